//! What each endpoint can return, as text and as Markdown.

use std::collections::BTreeSet;

use view_error_rewrite::inference::{Endpoint, Error, Inference, Raised};

use crate::escape::{self, plain};
use crate::terminal::{BOLD, DIM, YELLOW, count, paint, put, wrap};

/// `next` is the command that makes the lists types.
pub(crate) fn text(found: &Inference, next: &str) -> String {
    let mut out = String::new();
    for endpoint in &found.handlers {
        put!(
            out,
            "{}  {}",
            paint(BOLD, plain(&route(endpoint))),
            paint(DIM, plain(&endpoint.handler))
        );
        list(&mut out, &endpoint.raised);
        faults(endpoint)
            .iter()
            .for_each(|fault| put!(out, "  {}", paint(YELLOW, fault)));
    }
    for middleware in &found.middleware {
        put!(
            out,
            "{}  {}",
            paint(BOLD, "Middleware"),
            paint(DIM, plain(&middleware.function))
        );
        list(&mut out, &middleware.raised);
    }
    found
        .gaps
        .iter()
        .for_each(|gap| put!(out, "{}", wrap(&format!("May hide a route: {gap}"), 0)));
    put!(out, "\n{}", wrap(&totals(found), 0));
    if !found.legacy_types.is_empty() {
        put!(
            out,
            "{}",
            wrap(&format!("Catch-all: {}.", found.legacy_types.join(", ")), 0)
        );
    }
    if found.can_migrate {
        put!(out, "{} {next}", paint(BOLD, "Next:"));
    }
    out
}

fn list(out: &mut String, raised: &Raised) {
    let widest = raised
        .errors
        .iter()
        .map(|error| error.case.chars().count())
        .max()
        .unwrap_or(0);
    for error in &raised.errors {
        let extractor = error
            .extractor
            .iter()
            .map(|name| format!("  ({name})"))
            .collect::<String>();
        let place = plain(&format!(
            "{}:{}{extractor}{}",
            error.file,
            error.line,
            doubt(error)
        ));
        put!(
            out,
            "  {} {:widest$}  {}",
            error.status,
            plain(&error.case),
            paint(DIM, place)
        );
    }
    for reason in &raised.reasons {
        put!(out, "{}", wrap(&format!("open-ended: {reason}"), 2));
    }
    if *raised == Raised::default() {
        put!(out, "  no error");
    }
}

fn doubt(error: &Error) -> &'static str {
    if error.perhaps { "  (perhaps)" } else { "" }
}

pub(crate) fn markdown(found: &Inference) -> String {
    let mut out = format!(
        "{}\n\n| Endpoint | Handler | Errors | Notes |\n|---|---|---|---|\n",
        totals(found)
    );
    let mut row = |name: &str, function: &str, raised: &Raised, faults: Vec<String>| {
        let errors = raised.errors.iter().map(|error| {
            format!(
                "{} {}{}",
                error.status,
                escape::markdown_code(&error.case),
                doubt(error)
            )
        });
        let reasons = raised
            .reasons
            .iter()
            .map(|reason| format!("open-ended: {reason}"));
        let notes = reasons.chain(faults).map(|note| escape::markdown(&note));
        let [errors, notes] =
            [errors.collect::<Vec<_>>(), notes.collect()].map(|lines| lines.join("<br>"));
        put!(
            out,
            "| {} | {} | {errors} | {notes} |",
            escape::markdown_code(name),
            escape::markdown_code(function)
        );
    };
    for endpoint in &found.handlers {
        row(
            &route(endpoint),
            &endpoint.handler,
            &endpoint.raised,
            faults(endpoint),
        );
    }
    for middleware in &found.middleware {
        row(
            "middleware",
            &middleware.function,
            &middleware.raised,
            Vec::new(),
        );
    }
    if !found.gaps.is_empty() {
        put!(out, "\nMay hide a route:\n");
    }
    found
        .gaps
        .iter()
        .for_each(|gap| put!(out, "- {}", escape::markdown(gap)));
    out
}

fn route(endpoint: &Endpoint) -> String {
    let (method, path) = (endpoint.method.as_deref(), endpoint.path.as_deref());
    format!(
        "{} {}",
        method.unwrap_or("?"),
        path.unwrap_or("(path not known)")
    )
}

fn faults(endpoint: &Endpoint) -> Vec<String> {
    let fault = |statuses: &BTreeSet<u16>, words: &str| {
        let statuses: Vec<_> = statuses.iter().map(u16::to_string).collect();
        (!statuses.is_empty()).then(|| format!("{words}: {}", statuses.join(", ")))
    };
    let faults = [
        fault(&endpoint.undocumented, "not documented"),
        fault(&endpoint.never_sent, "documented, but never raised"),
    ];
    faults.into_iter().flatten().collect()
}

fn totals(found: &Inference) -> String {
    let number = |is: fn(&Endpoint) -> bool| {
        found
            .handlers
            .iter()
            .filter(|endpoint| is(endpoint))
            .count()
    };
    let (open, wrong) = (
        number(|e| e.raised.open_ended),
        number(|e| !faults(e).is_empty()),
    );
    format!(
        "{}: {} with a complete list, {open} open-ended, and {wrong} documented otherwise. axum's own rejections are not listed.",
        count(found.handlers.len(), "endpoint"),
        found.handlers.len() - open,
    )
}
