//! Documents that `view_error` did not write.

use serde_json::{Value, json};

use crate::inputs::*;

const RESPONSES: &str = "/paths/~1a~1{id}/get/responses";

fn with_body(body: Value) -> Value {
    document(json!({}), json!({ "404": body }))
}

fn edited(document: &Value, edit: impl FnOnce(&mut Value)) -> Value {
    let mut document = document.clone();
    edit(document.pointer_mut(RESPONSES).unwrap());
    document
}

fn one_of(values: Value) -> Value {
    json!({ "enum": values })
}

#[test]
fn the_property_that_names_the_case_is_found() {
    let shapes: [fn(Value) -> Value; 6] = [
        |names| object(json!({"code": names, "severity": one_of(json!(["low"]))})),
        |names| {
            object(
                json!({"type": one_of(json!(["error"])), "error": object(json!({"type": names}))}),
            )
        },
        |names| {
            object(
                json!({"errors": {"type": "array", "items": object(json!({"errorCode": names}))}}),
            )
        },
        |names| object(json!({"type": names, "title": "string", "status": "integer"})),
        |names| object(json!({"fault": names})),
        |names| names,
    ];
    for shape in shapes {
        let with = |names| with_body(shape(one_of(names)));
        let old = with(json!(["gone", "hidden"]));
        Folder::of(&old).expect("check api.json", &[]);
        diff(&old, &with(json!(["gone"])), &["type-removed hidden"]);
        diff(
            &old,
            &with(json!(["gone", "secret"])),
            &["type-renamed hidden"],
        );
        let more = with(json!(["gone", "hidden", "late"]));
        diff(
            &old,
            &more,
            &["case-added late GET /a/{id}", "type-added late"],
        );
    }
}

#[test]
fn a_discriminator_names_the_heirs_of_a_base() {
    let with = |name: &str, key: &str| {
        let mut base = object(json!({"what": "string"}));
        base["discriminator"] = json!({"propertyName": "what", "mapping": {name: "Late"}});
        let late = json!({"allOf": [named("Base"), object(json!({key: "integer"}))]});
        let schemas = json!({"Base": base, "Late": late, "Full": {"allOf": [named("Base")]}});
        document(schemas, json!({"404": named("Base"), "409": named("Full")}))
    };
    let catalogue = Folder::of(&with("late", "by"))
        .run("check api.json --catalogue")
        .stdout;
    assert!(
        catalogue.contains("late") && catalogue.contains("Full"),
        "{catalogue}"
    );
    diff(
        &with("late", "by"),
        &with("delayed", "by"),
        &["type-renamed late"],
    );
    let renamed_key = ["body-key-dropped GET /a/{id}", "body-key-added GET /a/{id}"];
    diff(&with("late", "by"), &with("late", "minutes"), &renamed_key);
}

#[test]
fn any_body_is_compared() {
    let body = |code: Value| with_body(object(json!({"error": object(json!({"code": code}))})));
    let old = body(one_of(json!([40401, 40402])));
    for (new, rule) in [
        (body(one_of(json!([40401, 40403]))), "value-changed"),
        (body(one_of(json!([40401, 40402, 40403]))), "values-differ"),
        (body("integer".into()), "body-retyped"),
        (with_body(json!({"type": "string"})), "body-retyped"),
        (with_body(json!({})), "body-retyped"),
        (
            with_body(object(json!({"error": "object"}))),
            "body-key-dropped",
        ),
        (
            edited(&old, |r| {
                r["404"]["content"]["application/json"]["schema"]["required"] = json!([])
            }),
            "body-key-optional",
        ),
        (
            edited(&old, |r| r["404"] = json!({"description": "No"})),
            "media-type-dropped",
        ),
    ] {
        diff(&old, &new, &[&format!("{rule} GET /a/{{id}}")]);
    }
}

#[test]
fn statuses_are_compared_whatever_the_body() {
    let under = |keys: &[&str]| {
        edited(&components(&[]), |responses| {
            keys.iter()
                .for_each(|key| responses[key] = json!({"description": "No"}));
        })
    };
    for (old, new, rule) in [
        (&["404"][..], &["410"][..], "status-changed"),
        (&["4XX"], &["5XX"], "status-changed"),
        (&["404"], &["4XX"], "status-added"),
        (&["404", "409"], &["404"], "status-removed"),
    ] {
        diff(
            &under(old),
            &under(new),
            &[&format!("{rule} GET /a/{{id}}")],
        );
    }
    diff(&under(&["4XX"]), &under(&["404"]), &[]);
    let mut error = exact("A", 404, json!({}));
    error["properties"]["status"] = json!({"type": "integer"});
    let [client, server] = ["4XX", "5XX"].map(|key| document(json!({}), json!({key: error})));
    diff(&client, &server, &["status-changed A GET /a/{id}"]);
}

#[test]
fn a_name_that_moves_to_another_status() {
    let names = |names| object(json!({"code": one_of(names)}));
    let with = |missing, conflict| {
        document(
            json!({}),
            json!({"404": names(missing), "409": names(conflict)}),
        )
    };
    let old = with(json!(["a", "b"]), json!(["c"]));
    diff(
        &old,
        &with(json!(["a"]), json!(["b", "c"])),
        &["status-changed b GET /a/{id}"],
    );
    diff(
        &old,
        &with(json!(["a", "b"]), json!(["b", "c"])),
        &["case-added b GET /a/{id}"],
    );
}

#[test]
fn headers_are_compared_by_name_without_case() {
    let with = |headers| {
        edited(&with_body(exact("A", 404, json!({}))), |r| {
            r["404"]["headers"] = headers
        })
    };
    let header = |required, kind| json!({"required": required, "schema": {"type": kind}});
    let old = with(json!({"Retry-After": header(true, "integer")}));
    diff(
        &old,
        &with(json!({"retry-after": header(true, "integer")})),
        &[],
    );
    diff(&old, &with(json!({})), &["header-dropped GET /a/{id}"]);
    diff(&with(json!({})), &old, &["header-added GET /a/{id}"]);
    for changed in [header(false, "integer"), header(true, "string")] {
        diff(
            &old,
            &with(json!({"Retry-After": changed})),
            &["header-changed GET /a/{id}"],
        );
    }
}

#[test]
fn the_rest_of_the_payload_is_compared() {
    let old = exact("A", 404, json!({}));
    for key in ["context", "message"] {
        let mut new = old.clone();
        new["required"]
            .as_array_mut()
            .unwrap()
            .retain(|name| name != key);
        diff(
            &with_body(old.clone()),
            &with_body(new),
            &["body-key-optional A"],
        );
    }
    let with = |kinds| with_body(exact("A", 404, json!({"kind": one_of(kinds)})));
    diff(
        &with(json!(["a"])),
        &with(json!(["a", "b"])),
        &["values-differ A"],
    );
    diff(&with(json!(["a", "b"])), &with(json!(["a"])), &[]);
}

#[test]
fn a_named_union_of_every_error_is_exact_unless_it_is_a_heap() {
    let under = |key: &str, second| {
        let all = json!({"oneOf": [named("A"), named("B")]});
        let schemas = json!({"All": all, "A": exact("A", 404, json!({})), "B": exact("B", second, json!({}))});
        document(schemas, json!({key: named("All")}))
    };
    let moved = [
        "status-changed A GET /a/{id}",
        "status-changed B GET /a/{id}",
    ];
    diff(&under("404", 404), &under("500", 404), &moved);
    Folder::of(&under("500", 404)).expect(
        "check api.json",
        &["status-mismatch A", "status-mismatch B"],
    );
    Folder::of(&under("400", 500)).expect("check api.json", &[]);
}

#[test]
fn listing_exact_cases_beside_a_services_own_body_is_a_faithful_step() {
    let body = || object(json!({"code": one_of(json!(["gone", "taken"]))}));
    let new = edited(
        &document(json!({}), json!({"404": body(), "409": body()})),
        |responses| {
            responses["404"]["x-error-cases"] = json!([{"name": "Gone", "error_type": "Gone"}]);
            responses["409"]["x-error-cases"] = json!([{"name": "Taken", "error_type": "Taken"}]);
        },
    );
    let listed = [
        "case-listed Gone GET /a/{id}",
        "case-listed Taken GET /a/{id}",
        "type-added Gone",
        "type-added Taken",
    ];
    diff(&with_body(body()), &new, &listed);
}

#[test]
fn what_is_not_understood_is_named() {
    let unless = |key: &str| with_body(json!({"type": "object", "not": {"required": [key]}}));
    diff(
        &unless("a"),
        &unless("b"),
        &["change-not-understood GET /a/{id}"],
    );
    let text = Folder::of(&unless("a"))
        .run("diff api.json api.json")
        .stdout;
    let ending = "Understood 0 of 1 error response.\n  - GET /a/{id} (404) uses `not`, which is not interpreted\n";
    assert!(text.ends_with(ending), "{text}");
    Folder::of(&unless("a")).expect("check api.json", &["response-not-read", "no-errors"]);
    for document in [
        with_body(json!({"$ref": "https://example.com/error.json"})),
        with_body(json!({"oneOf": "Error"})),
        edited(&components(&[]), |responses| {
            responses["404"] = "Not found".into()
        }),
        edited(&components(&[]), |responses| responses["40x"] = json!({})),
        edited(&components(&[]), |responses| *responses = json!([404])),
    ] {
        let folder = Folder::of(&document);
        folder.expect(
            "diff api.json api.json",
            &["response-not-compared GET /a/{id}"],
        );
        folder.expect(
            "check api.json",
            &["response-not-read GET /a/{id}", "no-errors"],
        );
    }
}

#[test]
fn comparing_nothing_is_no_pass() {
    Folder::of(&components(&[])).expect("diff api.json api.json", &["nothing-compared"]);
    let old = with_body(json!({"type": "string"}));
    let moved = old.to_string().replace("/a/", "/v2/a/");
    let folder = Folder::of(&old).with("new.json", moved);
    folder.expect("diff api.json new.json", &["nothing-compared"]);
    let text = folder.run("diff api.json new.json").stdout;
    assert!(
        text.contains("GET /a/{id} (404) is not in the new document"),
        "{text}"
    );
}

#[test]
fn unions_that_multiply_end() {
    let either = |n: usize| json!({"oneOf": [object(json!({format!("a{n}"): "string"})), object(json!({format!("b{n}"): "string"}))]});
    let wide = |count| with_body(json!({"allOf": Value::from_iter((0..count).map(either))}));
    let folder = Folder::of(&wide(40)).json("new.json", &wide(41));
    folder.expect(
        "diff api.json new.json",
        &["change-not-understood GET /a/{id}"],
    );
}

#[test]
fn an_excuse_can_name_its_endpoint() {
    let excuse = |endpoint| {
        format!(
            "[workspace]\n[[workspace.metadata.view_error.excuses]]\nrule = 'body-retyped'\nendpoint = '{endpoint}'\nreason = 'Unused'"
        )
    };
    let folder =
        Folder::of(&with_body(json!({"type": "string"}))).json("new.json", &with_body(json!({})));
    let folder = folder.with("Cargo.toml", excuse("GET /a/{id}"));
    folder.expect("diff api.json new.json", &[]);
    let expected = ["body-retyped GET /a/{id}", "spent-excuse GET /b"];
    (folder.with("Cargo.toml", excuse("GET /b"))).expect("diff api.json new.json", &expected);
}
