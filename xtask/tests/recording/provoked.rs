//! A document that lists only errors, as `infer` writes it.

use super::*;

const AS_JSON: [&str; 2] = ["--format", "json"];

fn inferred(is_complete: bool) -> Fixture {
    let coded = |code| json!({"type": "object", "required": ["code"], "properties": {"code": {"type": "integer", "enum": [code]}}});
    let any_of = |names: &[&str]| {
        let members = names
            .iter()
            .map(|name| json!({"$ref": format!("#/components/schemas/{name}")}));
        json!({"schema": {"anyOf": Value::from_iter(members), "x-note": true}})
    };
    let document = json!({
        "openapi": "3.1.0",
        "paths": {
            "/health": {"get": {"x-errors-complete": true}},
            "/pears/{id}": {"get": {
                "x-errors-complete": is_complete,
                "parameters": [{"name": "id", "in": "path", "schema": {"type": "integer"}}],
                "responses": {
                    "400": {"content": {"text/plain": any_of(&["BadPath", "Bruised", "Vague"])}},
                    "404": {"content": {"application/json": any_of(&["NoPear", "NoShelf"]), "text/plain": any_of(&["Gone"])}},
                    "500": {"content": {"application/json": any_of(&["Disk", "Network"]), "*/*": any_of(&["Disk", "Network"])}},
                },
            }},
        },
        "components": {"schemas": {
            "BadPath": {"type": "string", "x-axum-rejection": true},
            "Bruised": {"type": "string", "enum": ["bruised"]},
            "Vague": {"type": "string"},
            "Gone": {"type": "string", "enum": ["no such pear"]},
            "NoPear": coded(40401),
            "NoShelf": coded(40402),
            "Disk": {},
            "Network": {},
        }},
    });
    let fixture = with_requests("GET /pears/1\n###\nGET /pears/2\n###\nGET /pears/3");
    fixture.write("openapi.json", document.to_string());
    fixture
}

/// `third` is the status of `/pears/3`.
fn orchard(third: u16) -> Mock {
    Mock::start(move |request| match request.line.as_str() {
        "GET /pears/987654321" => Reply::json(404, json!({"code": 40401})),
        "GET /pears/not-a-number" => Reply::text(400, "Invalid URL: Cannot parse it"),
        "GET /pears/1" => Reply::text(404, "no such pear"),
        "GET /pears/2" => Reply::json(500, json!({"what": "ever"})),
        "GET /pears/3" => Reply::text(third, "three"),
        "GET /health" => Reply::text(200, "fine"),
        _ => Reply::text(405, ""),
    })
}

#[test]
fn both_commands_end_with_the_errors_that_were_provoked() {
    let (fixture, service) = (inferred(true), orchard(200));
    for output in [
        fixture.record(&service, &AS_JSON),
        fixture.replay(&service, &AS_JSON),
    ] {
        let json = output.exits(0).json();
        let missed = [
            ("400", "Bruised"),
            ("400", "Vague"),
            ("404", "NoShelf"),
            ("500", "Disk or Network"),
        ];
        let missed = missed.map(
            |(status, case)| json!({"endpoint": "GET /pears/{id}", "status": status, "case": case}),
        );
        assert_eq!(
            json["documented_errors"],
            json!({"total": 7, "provoked": 3, "not_provoked": missed})
        );
        assert_eq!(
            json["axum_rejections"],
            json!({"total": 1, "provoked": 1, "not_provoked": []})
        );
        let rules = json["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|finding| &finding["rule"]);
        assert_eq!(Vec::from_iter(rules), ["never-seen"]);
    }
    (fixture.replay(&service, &[]))
        .says("`GET /pears/{id}` never answered 400 `Bruised`, `Vague`; 404 `NoShelf`; 500 `Disk or Network`")
        .says("Provoked 3 of 7 documented errors, and 1 of 1 rejection by axum itself.");
}

#[test]
fn a_status_outside_a_complete_list_fails() {
    let service = orchard(403);
    assert_eq!(
        inferred(true)
            .record(&service, &AS_JSON)
            .exits(1)
            .messages("status-ruled-out"),
        [
            "`GET /pears/3` (your own request) answered 403, which is not among the errors of `GET /pears/{id}`"
        ]
    );
    inferred(false)
        .record(&service, &["--fail-on", "warning"])
        .exits(0);
}

#[test]
fn a_text_outside_a_complete_list_does_not_fit() {
    let service = orchard(404);
    inferred(true)
        .record(&service, &[])
        .says("answered 404, and the body is not \"no such pear\"");
    inferred(false)
        .record(&service, &["--fail-on", "warning"])
        .exits(0);
}
