use serde_json::json;

use crate::inputs::*;

const CHECK: &str = "check api.json";

#[test]
fn one_error_type_has_one_schema() {
    let with = |other| {
        Folder::of(&components(&[
            exact("a:B", 404, json!({"id": "integer"})),
            other,
        ]))
    };
    with(exact("a:B", 404, json!({"id": "integer"}))).expect(CHECK, &[]);
    with(heap("a:B", 404, json!({"id": "object"}))).expect(CHECK, &[]);
    with(exact("a:B", 400, json!({"id": "integer"}))).expect(CHECK, &["two-statuses a:B"]);
    let clash = with(exact("a:B", 404, json!({"id": "string"})));
    clash.expect(CHECK, &["two-shapes a:B"]);
    assert!(clash.run(CHECK).stdout.contains("`E0` and `E1`"));
}

#[test]
fn a_status_agrees_with_its_response() {
    let under = |key: &str| {
        Folder::of(&document(
            json!({}),
            json!({key: exact("B", 404, json!({}))}),
        ))
    };
    for key in ["404", "4XX", "default"] {
        under(key).expect(CHECK, &[]);
    }
    under("400").expect(CHECK, &["status-mismatch B"]);
}

#[test]
fn the_prefix_is_inferred_or_named() {
    let text = components(&[
        heap("A", 400, json!({})),
        heap("B", 400, json!({})),
        heap("C", 400, json!({})),
    ])
    .to_string();
    let shop = Folder::new().with("api.json", text.replace("editoast:", "shop:"));
    shop.expect(CHECK, &[]);
    shop.expect("check api.json --prefix=", &[]);
    assert_eq!(shop.run("check api.json --prefix editoast").code, 1);
    (Folder::new().with("api.json", text.replace("editoast:B", "B")))
        .expect(CHECK, &["missing-prefix B"]);
}

#[test]
fn references_resolve_and_cycles_end() {
    let schemas = json!({
        "A": named("B"),
        "B": named("A"),
        "Union": {"oneOf": [named("Union"), named("Tree")]},
        "Node": object(json!({"next": named("Node")})),
        "Tree": exact("Tree", 400, json!({"root": named("Node")})),
        "Data": {"example": {"$ref": "elsewhere.json"}},
    });
    let folder = Folder::of(&document(
        schemas.clone(),
        json!({"400": named("Union"), "500": named("A")}),
    ));
    folder.expect(CHECK, &[]);
    folder.expect("diff api.json api.json", &[]);
    Folder::of(&document(schemas, json!({"400": named("Gone")})))
        .expect(CHECK, &["unresolved-reference"]);
}

#[test]
fn a_document_without_errors_says_so() {
    Folder::of(&components(&[])).expect(CHECK, &["no-errors"]);
}

#[test]
fn no_prefix_is_asked_of_a_service_that_has_none() {
    for names in [
        ["NO_PEAR", "NO_PLUM", "a:B"],
        [
            "https://shop.invalid/a",
            "https://shop.invalid/b",
            "about:blank",
        ],
    ] {
        let errors = names.map(|name| heap(name, 404, json!({})));
        let text = components(&errors).to_string().replace("editoast:", "");
        Folder::new().with("api.json", text).expect(CHECK, &[]);
    }
}
