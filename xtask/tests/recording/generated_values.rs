//! The ids and the parameters of generated requests.

use super::*;

/// The first request to an operation with this one parameter.
fn first_request(path: &str, mut parameter: Value) -> Request {
    (parameter["name"], parameter["required"]) = ("p".into(), true.into());
    let service = Mock::start(not_found);
    with_paths(json!({path: {"get": {"parameters": [parameter]}}}))
        .record(&service, &[])
        .exits(0);
    service.take().remove(0)
}

#[test]
fn a_parameter_is_spelled_in_its_style() {
    let object = json!({"type": "object", "required": ["a", "b"], "properties": {"a": {"const": 1}, "b": {"const": "x y"}}});
    let list = json!({"type": "array", "minItems": 2, "items": {"const": 3}});
    let optional = json!({"properties": {"a": {"const": 1}}});
    for (place, style, explode, schema, expected) in [
        ("query", None, None, &list, "/?p=3&p=3"),
        ("query", None, None, &object, "/?a=1&b=x%20y"),
        ("query", None, Some(false), &object, "/?p=a,1,b,x%20y"),
        ("query", Some("spaceDelimited"), None, &list, "/?p=3%203"),
        ("query", Some("pipeDelimited"), None, &list, "/?p=3%7C3"),
        (
            "query",
            Some("deepObject"),
            None,
            &object,
            "/?p%5Ba%5D=1&p%5Bb%5D=x%20y",
        ),
        (
            "query",
            Some("deepObject"),
            Some(true),
            &optional,
            "/?p%5Ba%5D=1",
        ),
        ("path", None, None, &list, "/3,3"),
        ("path", None, Some(true), &object, "/a=1,b=x%20y"),
        ("path", Some("label"), Some(true), &list, "/.3.3"),
        ("path", Some("matrix"), None, &list, "/;p=3,3"),
        ("path", Some("matrix"), Some(true), &object, "/;a=1;b=x%20y"),
    ] {
        let parameter = json!({"in": place, "style": style, "explode": explode, "schema": schema});
        let path = if place == "path" { "/{p}" } else { "/" };
        assert_eq!(
            first_request(path, parameter).line,
            format!("GET {expected}")
        );
    }
    assert_eq!(
        first_request("/", json!({"in": "header", "schema": object})).header("p"),
        "a,1,b,x y"
    );
    let as_json = json!({"in": "query", "content": {"application/json": {"schema": list}}});
    assert_eq!(first_request("/", as_json).line, "GET /?p=%5B3%2C3%5D");
}

#[test]
fn an_id_follows_its_pattern_and_its_format() {
    for (schema, expected) in [
        (
            json!({"type": "string", "format": "ObjectId"}),
            "987654321000abcdef987654",
        ),
        (json!({"type": "string", "format": "int64"}), "987654321"),
        (
            json!({"pattern": "^[0-9a-f]{24}$"}),
            "987654321000abcdef987654",
        ),
        (
            json!({"type": "string", "pattern": r"^(me|pear_[A-Z]{2}\d+)$"}),
            "pear_XX219876543",
        ),
        (
            json!({"type": "string", "pattern": "^[a-z]+$", "maxLength": 4}),
            "xxxx",
        ),
        (
            json!({"type": "string", "pattern": "^((|a){999}){999}b(?=c)"}),
            "no-such-item",
        ),
    ] {
        let request = first_request("/{p}", json!({"in": "path", "schema": schema}));
        assert_eq!(request.line, format!("GET /{expected}"));
    }
}

#[test]
fn an_id_that_is_refused_as_malformed_is_tried_in_the_common_shapes() {
    let text = |name| json!({"name": name, "in": "path", "schema": {"type": "string"}});
    let fixture = with_paths(json!({
        "/cats/{id}": {"get": {"parameters": [text("id")]}},
        "/names/{id}": {"get": {"parameters": [text("id")]}},
        "/shelves/{shelf}/{id}": {"get": {"parameters": [text("shelf"), text("id")]}},
    }));
    let service = Mock::start(
        |request| match Vec::from_iter(request.line.split('/'))[..] {
            [_, "cats", id] if id.len() != 24 => Reply::text(400, "malformed"),
            [_, "shelves", shelf, id] if (shelf.len(), id.len()) != (9, 36) => {
                Reply::text(422, "malformed")
            }
            _ => not_found(request),
        },
    );
    fixture.record(&service, &[]).exits(0);
    let recorded = first_round(&service);
    let under =
        |start: &str| Vec::from_iter(recorded.iter().filter_map(|line| line.strip_prefix(start)));
    let uuid = "98765432-1000-4000-8000-987654321000";
    assert_eq!(
        under("GET /cats/"),
        [
            "no-such-item",
            "987654321",
            uuid,
            "987654321000abcdef987654"
        ]
    );
    assert_eq!(under("GET /names/"), ["no-such-item"]);
    assert_eq!(
        under("GET /shelves/").pop().unwrap(),
        format!("987654321/{uuid}")
    );
    fixture.replay(&service, &[]).exits(0);
    assert_eq!(service.take().len(), recorded.len());
}
