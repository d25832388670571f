use serde_json::json;

use crate::inputs::*;

fn each_format(folder: &Folder, line: &str, formats: &[&str]) -> String {
    let run = |format| {
        format!(
            "--- {format}\n{}",
            folder.run(&format!("{line} --format {format}")).stdout
        )
    };
    formats.iter().map(run).collect()
}

fn folder() -> Folder {
    let mut found = exact("a:NotFound", 404, json!({"id": "integer"}));
    found["description"] = "No | such\n<b>thing</b>".into();
    let schemas =
        json!({"Found": found, "Odd": heap("<i>|*x*\n::error::\u{1b}[2J", 500, json!({}))});
    Folder::of(&document(schemas, json!({"400": named("Found")})))
}

#[test]
fn findings_keep_text_as_text() {
    let folder = folder().json("fr.json", &json!({"editoast.a.NotFound": "Texte"}));
    let formats = ["text", "json", "markdown", "github"];
    insta::assert_snapshot!(each_format(
        &folder,
        "check api.json --locales fr.json",
        &formats
    ));
}

#[test]
fn the_catalogue() {
    let formats = ["text", "json", "markdown"];
    insta::assert_snapshot!(each_format(
        &folder(),
        "check api.json --catalogue",
        &formats
    ));
}
