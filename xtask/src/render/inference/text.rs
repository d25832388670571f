//! For a terminal.

use view_error_flow::model::{Endpoint, Error};

use super::{Listing, SETTING_ADVICE, own_errors, remarks, setting};
use crate::escape::{no_commands, plain};
use crate::terminal::{BOLD, DIM, YELLOW, count, paint, put, wrap};

/// `next` has what the user may want to do next, each with its command.
pub(crate) fn text(listing: &Listing<'_>, next: &[(&str, String)]) -> String {
    let (mut out, shared) = (String::new(), listing.shared());
    for (endpoint, faults) in listing.rows() {
        heading(&mut out, endpoint);
        let (errors, layers) = own_errors(endpoint, &shared);
        list(&mut out, &errors, true);
        if !layers.is_empty() {
            put!(
                out,
                "{}",
                wrap(&format!("and the errors of: {}", layers.join(", ")), 2)
            );
        }
        reasons(&mut out, endpoint);
        faults
            .iter()
            .for_each(|fault| put!(out, "  {}", paint(YELLOW, fault)));
    }
    for (layer, shared) in &shared {
        put!(
            out,
            "{}  {}",
            paint(BOLD, plain(&format!("Layer {layer}"))),
            paint(DIM, format!("around {} endpoints", shared.endpoints))
        );
        list(&mut out, &shared.errors, false);
    }
    for route in &listing.comparison.only_documented {
        put!(
            out,
            "{}",
            paint(YELLOW, wrap(&format!("Only in the document: {route}"), 0))
        );
    }
    for gap in &listing.found.gaps {
        put!(out, "{}", wrap(&format!("May hide a route: {gap}"), 0));
    }
    put!(
        out,
        "\n{}",
        wrap(
            &format!("{} axum's own rejections are not listed.", listing.totals()),
            0
        )
    );
    let unknown = listing.unknown_layers();
    if !unknown.is_empty() {
        put!(
            out,
            "\n{}",
            wrap(&format!("Some layers are not known. {SETTING_ADVICE}"), 0)
        );
        for (layer, endpoints) in unknown {
            put!(
                out,
                "  {}  {}",
                plain(&setting(layer)),
                paint(DIM, format!("# around {}", count(endpoints, "endpoint")))
            );
        }
        put!(out);
    }
    for (purpose, command) in next {
        put!(out, "{} {command}", paint(BOLD, purpose));
    }
    no_commands(&out)
}

/// Each error of some endpoints, with the calls that lead to it.
pub(crate) fn why(endpoints: &[&Endpoint]) -> String {
    let mut out = String::new();
    for endpoint in endpoints {
        heading(&mut out, endpoint);
        for error in &endpoint.sent.errors {
            put!(
                out,
                "  {} {}",
                error.status,
                plain(&format!("{}{}", error.case, remarks(error, true)))
            );
            let steps: Vec<_> = error
                .calls
                .iter()
                .map(|step| (step.place.to_string(), &step.function))
                .collect();
            let widest = steps
                .iter()
                .map(|(place, _)| place.chars().count())
                .max()
                .unwrap_or(0);
            for (place, function) in &steps {
                put!(
                    out,
                    "      {:widest$}  {}",
                    plain(place),
                    paint(DIM, plain(&format!("in {function}")))
                );
            }
            if steps.is_empty() {
                put!(out, "      {}", plain(&error.place.to_string()));
            }
        }
        reasons(&mut out, endpoint);
    }
    no_commands(&out)
}

fn heading(out: &mut String, endpoint: &Endpoint) {
    put!(
        out,
        "{}  {}",
        paint(BOLD, plain(&endpoint.route())),
        paint(DIM, plain(&endpoint.handler))
    );
}

fn reasons(out: &mut String, endpoint: &Endpoint) {
    for reason in &endpoint.sent.reasons {
        put!(out, "{}", wrap(&format!("open-ended: {reason}"), 2));
    }
    if endpoint.sent.errors.is_empty() && !endpoint.sent.is_open_ended() {
        put!(out, "  no error");
    }
}

fn list(out: &mut String, errors: &[&Error], with_layer: bool) {
    let widest = errors
        .iter()
        .map(|error| error.case.chars().count())
        .max()
        .unwrap_or(0);
    for error in errors {
        let place = plain(&format!("{}{}", error.place, remarks(error, with_layer)));
        put!(
            out,
            "  {} {:widest$}  {}",
            error.status,
            plain(&error.case),
            paint(DIM, place)
        );
    }
}
