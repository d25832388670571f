use serde_json::json;

use crate::inputs::*;

const CHECK: &str = "check api.json --locales l";

fn excusing(fields: &str) -> Folder {
    let settings =
        format!("[workspace.metadata.view_error]\nversion = 1\nexcuses = [{{ {fields} }}]");
    (Folder::of(&components(&[exact("A", 400, json!({}))])).with("Cargo.toml", settings))
        .with("l/en.json", "{}")
        .with("l/fr.json", "{}")
}

#[test]
fn an_excuse_covers_one_rule_and_one_error_type() {
    let fields = "rule = 'missing-translation', error-type = 'editoast:A', reason = 'Internal'";
    excusing(fields).expect(CHECK, &[]);
    assert!(
        excusing(fields)
            .run(&format!("{CHECK} --format markdown"))
            .stdout
            .contains("| Internal |")
    );
    excusing(&format!("{fields}, locale = 'fr'")).expect(CHECK, &["missing-translation A en"]);
    let other = excusing(&fields.replace(":A", ":B"));
    other.expect(
        CHECK,
        &[
            "missing-translation A en",
            "missing-translation A fr",
            "stale-excuse B",
        ],
    );
    // Its rule does not run here.
    other.expect("check api.json", &[]);
    other.expect("diff api.json api.json", &[]);
}

#[test]
fn an_excused_change_fails_nobody_once_merged() {
    let folder = excusing("rule = 'status-changed', error-type = 'editoast:A', reason = 'Agreed'")
        .json("old.json", &components(&[exact("A", 404, json!({}))]));
    folder.expect("diff old.json api.json", &[]);
    folder.expect("diff api.json api.json", &["spent-excuse A"]);
}

#[test]
fn a_bad_excuse_is_refused() {
    excusing("rule = 'missing-translations', reason = 'x'")
        .refuses(CHECK, &["Cargo.toml", "closest is `missing-translation`"]);
    excusing("rule = 'two-shapes', reason = ' '").refuses(CHECK, &["empty `reason`"]);
    excusing("rule = 'two-shapes'").refuses(CHECK, &["missing field `reason`"]);
}
