//! `Accept`.

use axum::Router;
use axum::routing::get;
use proptest::prelude::*;
use serde_json::json;
use view_error::layer::ErrorLayer;

use super::{app, fetch, missing, seeded};

#[test]
fn the_format_follows_the_weights() {
    let (json, problem) = ("application/json", "application/problem+json");
    for (accept, expected) in [
        ("*/*", json),
        ("application/json, text/plain, */*", json),
        ("application/problem+json, */*", problem),
        ("application/json;q=0.5, Application/Problem+JSON", problem),
        ("application/json;q=0, application/*", problem),
        ("text/html,application/xhtml+xml,*/*;q=0.8", "text/html"),
        ("text/*", "text/plain"),
        (
            "text/*;q=0.9, text/plain; charset=utf-8; q=0.1",
            "text/html",
        ),
        ("text/html;q=2, text/plain;q=0.1", "text/plain"),
        ("é, text/plain", "text/plain"),
        ("image/png", json),
        ("*/*;q=0", json),
        ("text/html;q=NaN,;;=,/", json),
    ] {
        for path in ["/missing", "/legacy", "/nowhere"] {
            let response = fetch(&app(), path, &[("accept", accept)]);
            let headers = response.headers();
            assert!(
                headers["content-type"].starts_with(expected),
                "{accept}: {response}"
            );
            assert_eq!(headers["vary"], "accept");
        }
    }
    let two_lines = [("accept", "text/html;q=0.1"), ("accept", problem)];
    assert_eq!(
        fetch(&app(), "/missing", &two_lines).headers()["content-type"],
        problem
    );
}

#[test]
fn problem_details_hold_the_whole_payload() {
    let problem = |path| fetch(&app(), path, &[("accept", "application/problem+json")]);
    assert_eq!(
        *problem("/busy").body(),
        json!({
            "type": "https://example.org/busy", "title": "Too Many Requests", "status": 429,
            "detail": "the depot is busy", "details": "Wait.", "error_type": "editoast:depot:Busy",
            "code": "RESOURCE_EXHAUSTED", "context": {},
        })
    );
    assert_eq!(problem("/busy").headers()["retry-after"], "30");
    assert_eq!(
        *problem("/legacy").body(),
        json!({
            "type": "about:blank", "title": "Internal Server Error", "status": 500, "detail": "row 9",
            "error_type": "editoast:old:Broken", "code": "INTERNAL", "context": { "row": 9 },
        })
    );
}

#[test]
fn a_users_text_stays_text() {
    let handler = async || ([("vary", "Origin, Accept")], missing("<script>\"&\u{1b}"));
    let app = Router::new()
        .route("/", get(handler))
        .layer(ErrorLayer::new());
    let page = fetch(&app, "/", &[("accept", "text/html")]);
    let html = page.body().as_str().unwrap();
    assert!(
        html.contains("<p>no such depot: &lt;script&gt;&quot;&amp;"),
        "{html}"
    );
    assert!(!html.contains("<script"), "{html}");
    assert_eq!(page.headers()["vary"], "Origin, Accept");

    let text = fetch(&app, "/", &[("accept", "text/plain")]);
    assert_eq!(text.headers()["x-content-type-options"], "nosniff");
    assert_eq!(
        text.body(),
        "404 Not Found\n\nno such depot: <script>\"&\u{fffd}\n\nerror_type: editoast:depot:Missing\n\
         context: {\"name\":\"<script>\\\"&\\u001b\"}\n"
    );
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn no_header_breaks_the_response(header in "(text|html|fr|q=|[*/,;=. 0-9é\"-]){0,20}") {
        let app = super::presentation::translated();
        let response = fetch(&app, "/missing", &[("accept", &header), ("accept-language", &header)]);
        prop_assert_eq!(response.status(), 404);
        prop_assert!(response.to_string().contains("editoast:depot:Missing"));
    }
}
