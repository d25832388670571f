use serde_json::json;

use crate::inputs::*;

const YAML: &str = "\
openapi: 3.0.3
x-payload: &payload
  message: {type: string}
  status: {type: integer, enum: [500]}
paths:
  /a:
    get:
      responses:
        400:
          content:
            application/json:
              schema:
                properties:
                  <<: *payload
                  status: {type: integer, enum: [404]}
                  type:
                    enum:
                    - editoast:Brûlé
components:
  schemas:
    Operator:
      enum:
      - =
      - no
";

fn with(text: impl AsRef<[u8]>) -> Folder {
    Folder::new().with("api", text)
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let clean = with(YAML).run("check api").stdout;
    assert!(
        clean.contains("`editoast:Brûlé` has status 404 but sits under the 400"),
        "{clean}"
    );
    for saved in [
        format!("\u{feff}{YAML}").into_bytes(),
        format!("%YAML 1.2\n---\n{YAML}...\n").into_bytes(),
        YAML.replace('\n', "\r\n").into_bytes(),
        YAML.replace("400:", "'400':").into_bytes(),
        YAML.replace("[404]", "[404.0]").into_bytes(),
        YAML.replace("[404]", "[\n'404'\n]").into_bytes(),
        YAML.replace("[404]", "['404']").into_bytes(),
        YAML.replace("3.0.3", "3.0").into_bytes(),
        utf16(YAML, u16::to_le_bytes),
        utf16(YAML, u16::to_be_bytes),
    ] {
        let folder = with(saved).with("clean.yaml", YAML);
        assert_eq!(folder.run("check api").stdout, clean);
        folder.expect("diff clean.yaml api", &[]);
    }
}

#[test]
fn a_refusal_names_the_file_the_cause_and_the_place() {
    let twice = "openapi: 3.1.0\npaths:\n  404: a\n  '404': b\n";
    let outside = document(json!({"A": {"$ref": "other.yaml#/A"}}), json!({})).to_string();
    for (text, words) in [
        ("swagger: '2.0'", &["Swagger 2", "convert"][..]),
        ("openapi: 4.0.0", &["version is `4.0.0`"]),
        ("", &["empty"]),
        ("[1, 2]", &["no OpenAPI document"]),
        ("<html></html>", &["no OpenAPI document"]),
        ("openapi: 3.1.0\npaths: []", &["`#/paths` is not a mapping"]),
        (twice, &["duplicate key `404`", "line 4"]),
        ("{\"a\": 1,\n\"a\": 2}", &["duplicate key `a`", "line 2"]),
        ("{\"openapi\":\n", &["not valid JSON", "line 2"]),
        ("a: b\n c: d", &["not valid YAML", "line 2"]),
        ("a: 1\n---\nb: 2", &["second YAML document", "line 3"]),
        ("a: &a [*a]", &["its own anchor"]),
        ("a: 1\n<<<<<<< HEAD\nb: 2\n=======\n", &["api:2", "merge"]),
        (
            &outside,
            &["other.yaml#/A", "components > schemas > A", "bundle"],
        ),
    ] {
        let folder = with(text).with("clean.yaml", YAML);
        for line in ["check api", "diff clean.yaml api", "diff api clean.yaml"] {
            folder.refuses(line, &[words, &["api"]].concat());
        }
    }
    Folder::new().refuses("check nowhere.yaml", &["nowhere.yaml"]);
}

#[test]
fn limits_are_stated() {
    for deep in [
        "[".repeat(100_000),
        format!("a: {}", "[".repeat(100_000)),
        "- ".repeat(100_000),
    ] {
        with(deep).refuses("check api", &["limit of 127 levels"]);
    }
    let aliases = |count: usize, levels| {
        let level = |n: usize| format!("a{}: &a{0} [{}]\n", n + 1, format!("*a{n},").repeat(count));
        format!("a0: &a0 x\n{}", (0..levels).map(level).collect::<String>())
    };
    with(aliases(9, 30)).refuses("check api", &["aliases expand past the limit of 64 MiB"]);
    with(aliases(1, 200)).refuses("check api", &["limit of 127 levels"]);
}

#[test]
fn tiny_values_are_refused_before_they_fill_the_memory() {
    let mappings = |count| format!("[{}{{}}]", "{},".repeat(count));
    let limit = &["limit of 512 MiB"];
    with(mappings(1_100_000)).refuses("check api", limit);
    let in_two_files = format!(
        r#"{{"openapi": "3.1.0", "paths": {{"$ref": "more.yaml"}}, "x": {}}}"#,
        mappings(1_040_000)
    );
    with(in_two_files)
        .with("more.yaml", format!("x: {}", mappings(10_000)))
        .refuses("check api", limit);
}

#[test]
fn a_large_union_in_each_response_is_refused_at_once() {
    let document = |responses, schema: serde_json::Value| {
        let response = json!({"content": {"application/json": {"schema": schema}}});
        let item = json!({"get": {"responses": {"400": response}}});
        let paths = (0..responses).map(|n| (format!("/{n}"), item.clone()));
        let members = (0..5_000).map(|n| json!({"const": n}));
        let schemas = json!({"All": {"oneOf": serde_json::Value::from_iter(members)}});
        let paths = serde_json::Value::from_iter(paths);
        Folder::of(&json!({"openapi": "3.1.0", "paths": paths, "components": {"schemas": schemas}}))
    };
    document(201, json!({"anyOf": [named("All"), {"type": "string"}]}))
        .refuses("check api.json", &["limit of 1000000", "refer to it"]);
    document(4_001, named("All")).refuses("diff api.json api.json", &["limit of 20000000"]);
}

#[test]
fn a_bad_locale_is_refused_and_left_as_it_is() {
    for (text, words) in [
        ("{\"a\": 1,\n\"a\": 2}", "duplicate key `a` at line 2"),
        ("[]", "not a JSON object"),
        ("{,", "not valid JSON"),
    ] {
        let folder = with(YAML).with("fr.json", text);
        folder.refuses(
            "check api --locales fr.json --add-stubs",
            &["fr.json", words],
        );
        assert_eq!(folder.read("fr.json"), text.as_bytes());
    }
    with(YAML)
        .with("l/README", "")
        .refuses("check api --locales l", &["no .json file"]);
    with(YAML).refuses("check api --locales gone", &["gone"]);
    with(YAML).refuses("check api --source .", &["no Cargo.toml"]);
}

#[test]
fn a_file_is_refused_in_the_terms_of_its_own_format() {
    let folder = Folder::of(&components(&[]))
        .with(
            "commented.json",
            "// Generated\n{\n\"openapi\": \"3.1.0\"\n}",
        )
        .with("fenced.yaml", "```yaml\nopenapi: 3.1.0\n```")
        .with("fr.json", "\n");
    folder.refuses("check commented.json", &["not valid JSON", "line 1"]);
    folder.refuses("check fenced.yaml", &["line 1", "character: ``'"]);
    folder.refuses(
        "check api.json --locales fr.json",
        &["fr.json: it is empty; write `{}` in it"],
    );
}
