//! Documents in several files, and in git.

use serde_json::json;

use crate::inputs::*;

const ROOT: &str = "\
openapi: 3.0.3
paths:
  /a: {$ref: 'paths/a.yaml'}
components:
  schemas:
    Text: {type: string}
";
const PATH: &str = "get: {responses: {404: {$ref: '../shared%20parts/errors.yaml#/default'}}}";

fn errors(codes: &str) -> String {
    format!(
        "default: {{content: {{application/json: {{schema: {{$ref: '#/Error'}}}}}}}}\n\
         Error:\n  properties:\n    code: {{enum: [{codes}]}}\n    cause: {{$ref: 'errors.yaml#/Error'}}\n    \
         message: {{$ref: '../api.yaml#/components/schemas/Text'}}\n"
    )
}

fn split(folder: Folder, under: &str, codes: &str) -> Folder {
    (folder.with(&format!("{under}/api.yaml"), ROOT))
        .with(&format!("{under}/paths/a.yaml"), PATH)
        .with(&format!("{under}/shared parts/errors.yaml"), errors(codes))
}

#[test]
fn references_lead_into_local_files_and_back() {
    let folder = split(split(Folder::new(), "old", "gone, late"), "new", "gone");
    folder.expect("check old/api.yaml", &[]);
    folder.expect("diff old/api.yaml ./old/api.yaml", &[]);
    folder.expect("diff old/api.yaml new/api.yaml", &["type-removed late"]);
    let folder = folder.with("new/shared parts/errors.yaml", "a: [");
    folder.refuses(
        "check new/api.yaml",
        &["errors.yaml", "in new/paths/a.yaml", "not valid YAML"],
    );
}

#[test]
fn a_component_in_another_file_is_read_under_its_name() {
    let with = |status| {
        Folder::of(&components(&[
            json!({"$ref": "a.json"}),
            exact("A", 404, json!({})),
        ]))
        .json("a.json", &exact("A", status, json!({})))
    };
    with(404).expect("check api.json", &[]);
    assert!(
        with(400)
            .run("check api.json")
            .stdout
            .contains("400 in `E0`")
    );
}

#[test]
fn a_revision_is_read_with_the_files_that_it_had() {
    let folder = split(Folder::new(), "docs", "gone, late");
    for line in ["init -q", "add .", "commit -qm first"] {
        folder.git(line);
    }
    let folder = split(folder, "docs", "gone");
    for old in ["HEAD:docs/api.yaml", "HEAD:./docs/api.yaml"] {
        folder.expect(&format!("diff {old} docs/api.yaml"), &["type-removed late"]);
    }
    folder.refuses(
        "diff v9:docs/api.yaml docs/api.yaml",
        &["v9:docs/api.yaml", "git says"],
    );
    folder.refuses(
        "diff HEAD:api.yaml docs/api.yaml",
        &["HEAD:api.yaml", "does not exist"],
    );
    folder.refuses("diff -- --help:a docs/api.yaml", &["git says"]);
}

#[test]
fn a_name_is_no_extension_and_an_extension_may_be_referred_to() {
    const API: &str = "\
openapi: 3.1.0
x-shared: {Body: {properties: {default: {$ref: 'kind.yaml'}}}}
paths:
  /a:
    get:
      x-samples: {$ref: 'missing.yaml'}
      responses:
        404:
          headers: {x-wait: {$ref: 'header.yaml'}}
          content: {a/b: {schema: {$ref: '#/x-shared/Body'}}}
";
    let with = |folder: Folder, under: &str, kind: &str| {
        (folder.with(&format!("{under}/api.yaml"), API))
            .with(&format!("{under}/header.yaml"), "schema: {$ref: kind.yaml}")
            .with(&format!("{under}/kind.yaml"), format!("type: {kind}"))
    };
    let folder = with(with(Folder::new(), "old", "integer"), "new", "string");
    folder.expect(
        "diff old/api.yaml new/api.yaml",
        &["body-retyped GET /a", "header-changed GET /a"],
    );
}
