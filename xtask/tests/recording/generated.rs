//! The requests that are built from a document.

use std::sync::atomic::{AtomicBool, Ordering};

use super::*;

fn shop() -> Fixture {
    let fixture = Fixture::empty();
    fixture.write(
        "openapi.json",
        r##"
openapi: 3.0.3
servers: [{url: "http://shop.invalid"}]
paths:
  /pears/{id}:
    parameters: [{name: id, in: path, example: 1, schema: {type: integer, example: 1}}]
    get:
      parameters:
        - {name: ripe, in: query, schema: {type: boolean}}
        - {name: shelf name, in: query, required: true, schema: {type: string, example: a&b}}
    delete:
      requestBody: {content: {application/json: {schema: {type: array}}}}
  /orders:
    post:
      requestBody: {content: {application/json: {schema: {$ref: "#/components/schemas/Order"}}}}
  /logout: {get: {}}
  /reset: {post: {}}
components:
  schemas:
    Order:
      allOf:
        - {required: [pear_id], properties: {pear_id: {type: string, format: uuid}, note: {type: string}}}
        - {required: [tell], properties: {tell: {type: string, example: "http://shop.invalid"}}}
        - {required: [size], properties: {size: {type: integer, minimum: 3}}}
"##,
    );
    fixture
}

#[test]
fn only_safe_methods_are_sent_by_default() {
    let service = Mock::start(not_found);
    let output = shop().record(&service, &[]).exits(0);
    output
        .says("to 2 of 5 operations")
        .says("no request reached `POST /orders`");
    let expected = [
        "GET /logout",
        "OPTIONS /logout",
        "GET /orders",
        "GET /pears/987654321?shelf%20name=a%26b",
        "GET /pears/987654321?ripe=not-a-boolean&shelf%20name=a%26b",
        "GET /pears/987654321",
        "GET /pears/not-a-number?shelf%20name=a%26b",
        "OPTIONS /pears/987654321?shelf%20name=a%26b",
        "GET /reset",
    ];
    assert_eq!(first_round(&service), expected);
}

#[test]
fn all_methods_sends_only_what_should_fail() {
    let service = Mock::start(not_found);
    shop().record(&service, &["--all-methods"]).exits(0);
    let mut sent = first_round(&service);
    sent.retain(|line| !line.starts_with("GET") && !line.starts_with("TRACE"));
    let order =
        r#"{"pear_id":"98765432-1000-4000-8000-987654321000","size":3,"tell":"no-such-item"}"#;
    let expected = [
        &format!("POST /orders application/json {order}"),
        r#"POST /orders application/json {"broken":"#,
        r#"POST /orders application/json "the wrong type""#,
        r#"POST /orders application/json {"pear_id":12345,"size":3,"tell":"no-such-item"}"#,
        "POST /orders application/json {}",
        &format!("POST /orders text/plain {order}"),
        "DELETE /pears/987654321 application/json []",
        "DELETE /pears/not-a-number application/json []",
        r#"DELETE /pears/987654321 application/json {"broken":"#,
        r#"DELETE /pears/987654321 application/json "the wrong type""#,
        "DELETE /pears/987654321 text/plain []",
    ];
    assert_eq!(sent, expected);
}

#[test]
fn a_faulty_request_goes_with_the_headers_and_without_and_a_sound_one_only_without() {
    let (fixture, service) = (shop(), Mock::start(not_found));
    let flags = ["--all-methods", "--header", "Authorization: Bearer open"];
    fixture
        .record(&service, &flags)
        .exits(0)
        .says("to 5 of 5 operations");
    let recorded = service.take();
    let credentials = |line: &str| {
        let first = recorded[..recorded.len() / 2]
            .iter()
            .filter(|request| request.line == line);
        Vec::from_iter(first.map(|request| request.header("authorization")))
    };
    assert_eq!(credentials("GET /pears/987654321"), ["Bearer open", ""]);
    assert_eq!(credentials("GET /logout"), [""]);
    assert_eq!(credentials("POST /reset"), [""]);

    fixture.replay(&service, &flags[1..]).exits(0);
    assert_eq!(service.take(), recorded[..recorded.len() / 2]);
}

#[test]
fn a_report_serves_for_a_document() {
    let fixture = Fixture::new(
        r#"
        use axum::{Router, routing::put};
        async fn write(_: axum::Json<u8>) -> legacy::Result<()> { Ok(()) }
        async fn revoke() -> legacy::Result<()> { Ok(()) }
        pub fn app() -> Router {
            Router::new().route("/files/{*name}", put(write)).route("/revoke", put(revoke))
        }
        "#,
    );
    fixture.write(
        "openapi.json",
        fixture.run(&["report", "--format", "json"]).stdout,
    );
    let service = Mock::start(not_found);
    fixture
        .record(&service, &["--all-methods"])
        .exits(0)
        .says("1 of 2 operations, of which 8 got an error")
        .says("no request reached `PUT /revoke`; write one that should fail");
    let expected = [
        "PUT /files/no-such-item application/json {}",
        "PUT /files/987654321 application/json {}",
        "PUT /files/98765432-1000-4000-8000-987654321000 application/json {}",
        r#"PUT /files/no-such-item application/json {"broken":"#,
    ];
    assert_eq!(first_round(&service)[..4], expected);
}

#[test]
fn a_given_parameter_leads_to_what_is_below_it() {
    let fixture = with_paths(json!({"/{version}/pears/{id}": {"get": {}}}));
    let service = Mock::start(not_found);
    let made_up = fixture.record(&service, &["--format", "json"]).exits(0);
    assert_eq!(
        made_up.messages("left-out"),
        [
            "`{version}` gets a made-up value in 1 operation, so no request reaches the errors of what follows it in the path; give a value that exists with --param version=VALUE"
        ]
    );
    service.take();

    let given = fixture.record(&service, &["--param", "version=v1"]);
    given.exits(0).says("0 info");
    let expected = ["GET /v1/pears/no-such-item", "GET /v1/pears/987654321"];
    assert_eq!(first_round(&service)[..2], expected);

    let mistaken = fixture.record(&service, &["--param", "verison=v1"]);
    mistaken
        .exits(2)
        .says("no operation has a parameter of that name");
}

#[test]
fn nothing_is_recorded_once_a_request_has_signed_out() {
    let body = json!({"content": {"application/json": {}}});
    let fixture =
        with_paths(json!({"/pears/{id}": {"get": {}}, "/revoke": {"post": {"requestBody": body}}}));
    let start = || {
        let is_revoked = AtomicBool::new(false);
        Mock::start(move |request| {
            if request.header("authorization").is_empty() || is_revoked.load(Ordering::SeqCst) {
                return Reply::text(401, "sign in");
            }
            is_revoked.store(request.line == "POST /revoke", Ordering::SeqCst);
            match &*request.line {
                "POST /revoke" => Reply::text(200, "revoked"),
                _ => not_found(request),
            }
        })
    };
    let flags = [
        "--all-methods",
        "-H",
        "Authorization: Bearer open",
        "--format",
        "json",
    ];
    assert_eq!(
        fixture
            .record(&start(), &flags)
            .exits(1)
            .messages("signed-out"),
        [
            "the last request for which the credentials were accepted was `POST /revoke` (broken JSON)"
        ]
    );
    assert!(!fixture.path("answers").exists());

    let skipped = fixture.record(&start(), &[&flags[..], &["--skip", "/revoke"]].concat());
    assert_eq!(
        skipped.exits(0).messages("left-out"),
        ["`POST /revoke` is not sent, because of --skip"]
    );
}

#[test]
fn a_number_under_a_credentials_name_stays_a_number() {
    let fixture = with_requests("GET /pears/7\n\n###\nGET /cleanup\n");
    let service = Mock::start(|request| match &*request.line {
        "GET /cleanup" => Reply::json(200, json!({"deleted_tokens": request.number})),
        _ => not_found(request),
    });
    fixture.record(&service, &[]).exits(0);
    fixture.replay(&service, &[]).exits(0).says("no difference");
}

#[test]
fn a_schema_that_requires_itself_ends() {
    let own = "#/paths/~1trees/post/requestBody/content/application~1json/schema";
    let branches = json!({"type": "array", "minItems": 1_000_000, "items": {"$ref": own}});
    let schema = json!({"allOf": [{"$ref": own}], "required": ["branches"], "properties": {"branches": branches}});
    let body = json!({"content": {"application/json": {"schema": schema}}});
    let fixture = with_paths(json!({"/trees": {"post": {"requestBody": body}}}));
    fixture
        .record(&Mock::start(not_found), &["--all-methods"])
        .exits(0);
}
