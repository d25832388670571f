//! What the answers say about the document.

use super::*;

const AS_JSON: [&str; 2] = ["--format", "json"];

fn response(schema: Value) -> Value {
    json!({"content": {"application/json": {"schema": schema}}})
}

fn case(error_type: &str) -> Value {
    json!({"properties": {"type": {"enum": [error_type]}, "status": {}, "message": {}}})
}

#[test]
fn both_commands_name_contradictions_and_errors_never_seen() {
    let fixture = Fixture::empty();
    let document = json!({
        "openapi": "3.1.0",
        "paths": {
            "/a": {"get": {"responses": {"200": {}}}},
            "/b": {"get": {"responses": {"4XX": response(json!({"required": ["detail"]}))}}},
            "/c": {"get": {"responses": {"404": {"content": {"text/plain": {}}}}}},
            "/d": {"get": {"responses": {
                "404": response(json!({"oneOf": [case("Missing"), case("Eaten")]})),
                "500": {},
            }}},
        },
        "components": {"schemas": {"Bruised": case("Bruised"), "Missing": case("Missing"), "Method": case("Method")}},
    });
    fixture.write("openapi.json", document.to_string());
    let service = Mock::start(|request| match request.line.starts_with("GET") {
        true => Reply::json(404, json!({"type": "Missing"})),
        false => Reply::json(405, json!({"type": "Method"})),
    });
    for output in [
        fixture.record(&service, &AS_JSON),
        fixture.replay(&service, &AS_JSON),
    ] {
        let output = output.exits(0);
        assert_eq!(
            output.messages("status-not-listed"),
            ["`GET /a` answered 404"]
        );
        let misfits = [
            "`GET /b` (nothing wrong) answered 404, and the body has no `detail`",
            "`GET /c` (nothing wrong) answered 404, and its media type is application/json, not text/plain",
        ];
        assert_eq!(output.messages("body-does-not-fit"), misfits);
        let unseen = [
            "`GET /d` never answered 404 `Eaten`; 500",
            "no operation answered `Bruised`",
        ];
        assert_eq!(output.messages("never-seen"), unseen);
        assert_eq!(
            output.messages("all-alike"),
            ["4 operations answered nothing but 404"]
        );
    }
    fixture.replay(&service, &["--fail-on", "warning"]).exits(1);
    std::fs::rename(fixture.path("openapi.json"), fixture.path("moved.json")).unwrap();
    fixture
        .replay(&service, &[])
        .exits(0)
        .says("openapi.json is gone");
    fixture
        .replay(&service, &["--openapi", "moved.json"])
        .says("`GET /a` answered 404");
}

#[test]
fn an_operation_and_its_parts_may_be_behind_references() {
    let to = |key: &str| json!({"$ref": format!("parts.json#/{key}")});
    let parts = json!({
        "operation": {"parameters": to("parameters"), "responses": to("responses")},
        "parameters": [{"name": "page", "in": "query", "schema": {"type": "integer"}}],
        "responses": {"404": {"content": to("content")}},
        "content": {"application/json": to("media")},
        "media": {"schema": {"required": ["code"]}},
    });
    let fixture = with_paths(json!({"/pears": {"get": to("operation")}}));
    fixture.write("parts.json", parts.to_string());
    let service = Mock::start(not_found);
    let output = fixture.record(&service, &AS_JSON);
    assert!(output.messages("status-not-listed").is_empty());
    output.says("the body has no `code`");
    assert!(first_round(&service).contains(&"GET /pears?page=not-a-number".to_owned()));
}

#[test]
fn each_keyword_takes_one_body_and_refuses_another() {
    let table = json!([
        [{"type": "integer"}, 2.0, 2.5],
        [{"type": ["string", "null"]}, null, 1],
        [{"type": "string", "nullable": true}, null, false],
        [{"const": 404}, 404.0, "404"],
        [{"enum": ["a", "b"]}, "b", "c"],
        [{"allOf": [{"minimum": 1}, {"maximum": 2}]}, 2, 3],
        [{"minimum": 1, "exclusiveMinimum": true}, 2, 1],
        [{"exclusiveMaximum": 2}, 1, 2],
        [{"anyOf": [{"minimum": 1}, {"minimum": 2}]}, 2, 0],
        [{"oneOf": [{"minimum": 1}, {"minimum": 2}]}, 1, 2],
        [{"not": {"type": "object"}}, [], {}],
        [{"maxLength": 1}, "é", "ab"],
        [{"pattern": "^a+$"}, "aa", "ab"],
        [{"minItems": 1}, [0], []],
        [{"uniqueItems": true}, [0, 1], [0, 0]],
        [{"prefixItems": [{"type": "string"}], "items": {"type": "integer"}}, ["a", 1], ["a", "b"]],
        [{"prefixItems": [{"type": "string"}]}, ["a", 1], [1]],
        [{"required": ["a", "b"], "properties": {"b": {"writeOnly": true}}}, {"a": 1}, {}],
        [{"properties": {"a": {"$ref": "#/openapi-type"}}}, {"a": "x"}, {"a": 1}],
        [{"properties": {"a": {}}, "additionalProperties": false}, {"a": 1}, {"b": 1}],
        [{"propertyNames": {"maxLength": 1}}, {"a": 1}, {"ab": 1}],
    ]);
    let rows = table.as_array().unwrap().clone();
    let path = |row: usize, column: usize| format!("/{row:02}/{column}");
    let mut paths = json!({});
    for (row, column) in (0..rows.len()).flat_map(|row| [(row, 1), (row, 2)]) {
        paths[path(row, column)] =
            json!({"get": {"responses": {"400": response(rows[row][0].clone())}}});
    }
    let fixture = with_paths(paths);
    fixture.edit(
        "openapi.json",
        r#""paths""#,
        r#""openapi-type": {"type": "string"}, "paths""#,
    );
    let service = Mock::start(move |request| {
        let mut numbers = request
            .line
            .split('/')
            .skip(1)
            .map(|n| n.parse::<usize>().unwrap());
        Reply::json(
            400,
            &table[numbers.next().unwrap()][numbers.next().unwrap()],
        )
    });
    let refused = fixture
        .record(&service, &AS_JSON)
        .messages("body-does-not-fit");
    let refused = Vec::from_iter(refused.iter().map(|message| &message[5..10]));
    assert_eq!(
        refused,
        Vec::from_iter((0..rows.len()).map(|row| path(row, 2)))
    );
}

#[test]
fn a_schema_that_cannot_be_used_is_named() {
    let own = "#/paths/~1a/get/responses/404/content/application~1json/schema";
    for (schema, cause) in [
        (
            json!({"$ref": "#/nowhere"}),
            "\"#/nowhere\" does not resolve",
        ),
        (
            json!({"anyOf": [{"$ref": own}, {"$ref": own}]}),
            "it includes itself",
        ),
        (json!({"if": {}}), "`if` is not checked"),
    ] {
        let fixture = with_paths(json!({"/a": {"get": {"responses": {"404": response(schema)}}}}));
        let output = fixture.record(&Mock::start(not_found), &[]).exits(0);
        output.says("warning[answers-not-checked]").says(cause);
    }
}
