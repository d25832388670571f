//! One self-contained page, for those who write the service's clients. It reads whole without its script.

use std::collections::{BTreeMap, BTreeSet};

use view_error_flow::model::{Endpoint, Error};

use super::{Listing, remarks};
use crate::escape::html as text;
use crate::render::page;
use crate::terminal::{count, put};

/// What clients can tell apart: a status, a case and a body.
type Key<'a> = (u16, &'a str, String);

struct Case<'a> {
    number: usize,
    is_axums: bool,
    places: BTreeSet<String>,
    /// The number of each endpoint that sends it.
    senders: Vec<(usize, &'a Endpoint)>,
}

pub(crate) fn html(listing: &Listing<'_>, name: &str) -> String {
    let mut cases = BTreeMap::<Key<'_>, Case<'_>>::new();
    for (index, endpoint) in listing.found.endpoints.iter().enumerate() {
        for (is_axums, error) in errors(endpoint) {
            let number = cases.len();
            let case = cases.entry(key(error)).or_insert(Case {
                number,
                is_axums,
                places: BTreeSet::new(),
                senders: Vec::new(),
            });
            case.places
                .extend((!is_axums).then(|| error.place.to_string()));
            if case.senders.last().is_none_or(|(last, _)| *last != index) {
                case.senders.push((index, endpoint));
            }
        }
    }
    let mut out = String::new();
    put!(
        out,
        r#"<p class="headline">{}</p>"#,
        text(&listing.totals())
    );
    put!(
        out,
        "<p><small>An endpoint with a complete list sends no other error. One that is open-ended may, and says why. \
        An error that is marked “perhaps” is one of all that some value can be. Choose an endpoint to see its errors.</small></p>"
    );
    let notes = listing
        .comparison
        .only_documented
        .iter()
        .map(|route| format!("Only in the document: {route}"));
    for note in notes.chain(
        listing
            .found
            .gaps
            .iter()
            .map(|gap| format!("May hide a route: {gap}")),
    ) {
        put!(out, r#"<p class="fault">{}</p>"#, text(&note));
    }
    put!(
        out,
        r##"<div class="filters"><input id="search" type="search" aria-label="Search" placeholder="Search routes, statuses, cases (press /)">
<a href="#cases">Cases</a><output id="shown" aria-live="polite"></output></div>"##
    );
    endpoints(&mut out, listing, &cases);
    put!(out, r#"<h2 id="cases">Cases</h2>"#);
    for ((status, name, body), case) in &cases {
        let routes = case.senders.iter().map(|(index, endpoint)| {
            format!(
                r##"<li><a href="#endpoint-{index}"><code>{}</code></a> "##,
                route(endpoint)
            )
        });
        let places = match case.is_axums {
            true => "axum sends it, before the handler runs.".to_owned(),
            false => format!(
                "Raised at {}",
                text(&Vec::from_iter(case.places.iter().map(String::as_str)).join(", "))
            ),
        };
        put!(
            out,
            r#"<section class="case" id="case-{}"><h3>{} <code>{}</code></h3> <pre>{}</pre> <small>{places}</small> <details><summary>Sent by {}</summary><ul class="errors">{}</ul></details></section>"#,
            case.number,
            badge(*status, ""),
            text(name),
            text(body),
            count(case.senders.len(), "endpoint"),
            String::from_iter(routes)
        );
    }
    page(
        &format!("Errors of {name}"),
        include_str!("page.css"),
        &out,
        include_str!("page.js"),
    )
}

fn endpoints(out: &mut String, listing: &Listing<'_>, cases: &BTreeMap<Key<'_>, Case<'_>>) {
    let statuses: BTreeSet<_> = cases.keys().map(|(status, ..)| *status).collect();
    let heads: String = statuses
        .iter()
        .map(|status| format!("<span>{status}</span>"))
        .collect();
    put!(
        out,
        r#"<div id="endpoints"><div class="head" aria-hidden="true"><b>Endpoint</b><span class="statuses">{heads}</span></div>"#
    );
    for (index, (endpoint, faults)) in listing.rows().enumerate() {
        let cell = |status: &u16| match errors(endpoint)
            .filter(|(_, error)| error.status == *status)
            .map(|(is_axums, _)| is_axums)
            .min()
        {
            Some(is_axums) => badge(*status, if is_axums { "axums" } else { "" }) + " ",
            None => "<span></span>".to_owned(),
        };
        let marks = [
            endpoint.sent.is_open_ended().then_some("open-ended"),
            (!faults.is_empty()).then_some("documented otherwise"),
        ];
        let marks: String = marks
            .iter()
            .flatten()
            .map(|mark| format!(r#" <small class="fault">{mark}</small>"#))
            .collect();
        put!(
            out,
            r#"<details class="endpoint" id="endpoint-{index}"><summary><span><code>{}</code>{marks}</span> <span class="statuses">{}</span></summary><small>{} {}</small><ul class="errors">"#,
            route(endpoint),
            String::from_iter(statuses.iter().map(cell)),
            text(&endpoint.handler),
            text(&endpoint.place.to_string())
        );
        for (is_axums, error) in errors(endpoint) {
            let (status, case, body) = key(error);
            let place = if is_axums {
                "axum".to_owned()
            } else {
                error.place.to_string()
            };
            put!(
                out,
                r##"<li>{} <a href="#case-{}">{}</a> <small>{}</small> <code>{}</code>"##,
                badge(status, if is_axums { "axums" } else { "" }),
                cases[&key(error)].number,
                text(case),
                text(&(place + &remarks(error, true))),
                text(&body)
            );
        }
        for note in endpoint
            .sent
            .reasons
            .iter()
            .map(|reason| format!("open-ended: {reason}"))
            .chain(faults)
        {
            put!(out, r#"<li class="fault">{}"#, text(&note));
        }
        put!(out, "</ul></details>");
    }
    put!(
        out,
        r#"</div><p id="none" hidden>No endpoint matches. Escape clears the search.</p>"#
    );
}

/// Each with whether it is axum's own.
fn errors(endpoint: &Endpoint) -> impl Iterator<Item = (bool, &Error)> {
    let own = endpoint.sent.errors.iter().map(|error| (false, error));
    own.chain(endpoint.sent.rejections.iter().map(|error| (true, error)))
}

fn key(error: &Error) -> Key<'_> {
    (
        error.status,
        &error.case,
        error
            .body
            .as_ref()
            .map_or("The body is not known.".to_owned(), ToString::to_string),
    )
}

fn badge(status: u16, class: &str) -> String {
    format!(
        r#"<span class="status s{} {class}">{status}</span>"#,
        status / 100
    )
}

fn route(endpoint: &Endpoint) -> String {
    text(&endpoint.route()).replace('/', "<wbr>/")
}
