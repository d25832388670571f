//! `--format openapi` and `--openapi`.

use serde_json::{Value, json};

use crate::service::Service;

const OWN: &str = r##"
openapi: 3.0.3
info: { title: Shop, version: "2" }
servers: [{ url: "https://shop.example/books" }]
x-team: books
paths:
  /{book}:
    get:
      summary: Read a book
      responses:
        "200": { description: The book }
        "404": { $ref: "#/components/responses/Missing" }
        "402": { description: Pay first }
  /retired:
    delete:
      responses: { "204": { description: Done } }
components:
  responses:
    Missing:
      description: No such thing
      content: { application/json: { schema: { $ref: "#/components/schemas/NotFound" } } }
  schemas:
    NotFound: { type: object }
"##;

#[test]
fn a_document_of_its_own_and_the_teams() {
    let service = Service::shop("documents");
    let inferred = service.run(&["infer", "--format", "openapi"], 0).0;
    service.write("old.json", &inferred);
    let document: Value = serde_json::from_str(&inferred).unwrap();
    insta::assert_snapshot!(
        "operation",
        serde_json::to_string_pretty(&document["paths"]["/books/{id}"]).unwrap()
    );
    assert_eq!(
        document["components"]["schemas"]["NotFound"]["properties"]["code"],
        json!({"type": "integer", "enum": [40004]})
    );
    assert_eq!(document["paths"]["/health"]["get"].get("responses"), None);
    service.run(&["check", "old.json"], 0);
    service.run(&["diff", "old.json", "old.json"], 0);

    service.write("own.yaml", OWN);
    let found = service.json(&["infer", "--openapi", "own.yaml", "--format", "json"], 0);
    let faults = |row: &Value| {
        json!([
            row["undocumented"],
            row["never_sent"],
            row["absent_from_document"]
        ])
    };
    let faults = Vec::from_iter(found["handlers"].as_array().unwrap().iter().map(faults));
    assert_eq!(
        json!(faults),
        json!([[[429, 500], [402], false], [[], [], true], [[], [], true]])
    );
    assert_eq!(found["only_documented"], json!(["DELETE /retired"]));

    let (merged, notes) = service.run(
        &["infer", "--openapi", "own.yaml", "--format", "openapi"],
        0,
    );
    assert!(notes.contains("GET /health is left out"), "{notes}");
    service.write("merged.json", &merged);
    assert_eq!(
        service
            .run(
                &["infer", "--openapi", "merged.json", "--format", "openapi"],
                0
            )
            .0,
        merged
    );
    let document: Value = serde_json::from_str(&merged).unwrap();
    let read = &document["paths"]["/{book}"]["get"];
    assert_eq!(
        json!([document["openapi"], document["x-team"], read["summary"]]),
        json!(["3.0.3", "books", "Read a book"])
    );
    assert_eq!(
        Vec::from_iter(read["responses"].as_object().unwrap().keys()),
        ["200", "400", "402", "404", "429", "500"]
    );
    assert_eq!(read["responses"]["404"]["description"], "No such thing");
    assert_eq!(
        read["responses"]["404"]["content"]["application/json"]["schema"]["anyOf"],
        json!([{"$ref": "#/components/schemas/NotFoundCase"}, {"$ref": "#/components/schemas/NotFound"}])
    );
    assert_eq!(
        document["components"]["schemas"]["NotFound"],
        json!({"type": "object"})
    );
    assert_eq!(
        document["components"]["schemas"]["NotFoundCase"]["example"]["code"],
        40004
    );

    // A later run takes out what is no longer sent, and `diff` sees a constant that changes.
    service.replace("src/main.rs", "\n        .layer(from_fn(limit))", "");
    service.replace("src/main.rs", "40004", "40404");
    let again = service
        .run(
            &["infer", "--openapi", "merged.json", "--format", "openapi"],
            0,
        )
        .0;
    assert!(
        !again.contains("429") && !again.contains("40004") && again.contains("40404"),
        "{again}"
    );
    service.write(
        "new.json",
        &service.run(&["infer", "--format", "openapi"], 0).0,
    );
    assert!(
        service
            .run(&["diff", "old.json", "new.json"], 1)
            .0
            .contains("40404")
    );

    service.write("own.yaml", "openapi: 3.0.3\npaths:\n  /a: [\n");
    let refusal = service.run(&["infer", "--openapi", "own.yaml"], 2).1;
    assert!(
        refusal.contains("own.yaml") && refusal.contains("line"),
        "{refusal}"
    );
}
