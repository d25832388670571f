use serde_json::json;

use crate::inputs::*;

/// Adds the stubs twice, since the second time must change nothing.
#[track_caller]
fn stubbed(before: impl AsRef<[u8]>) -> Vec<u8> {
    let errors = ["a:B", "a:C", "d:E"].map(|name| exact(name, 400, json!({})));
    let folder = Folder::of(&components(&errors)).with("fr.json", before);
    let run = || {
        let output = folder.run("check api.json --locales fr.json --add-stubs");
        assert!(
            output.stdout.contains("missing-translation"),
            "{}",
            output.stderr
        );
        folder.read("fr.json")
    };
    let after = run();
    assert_eq!(run(), after);
    after
}

const BEFORE: &str = "{\n\t\"z\": \"\\u00e9\",\n\t\"editoast\": {\n\t\t\"a\": {\n\t\t\t\"C\": \"é\"\n\t\t}\n\t}\n}\n";
const AFTER: &str = "{\n\t\"z\": \"\\u00e9\",\n\t\"editoast\": {\n\t\t\"a\": {\n\t\t\t\"C\": \"é\",\n\t\t\t\"B\": null\n\t\t},\n\
                     \t\t\"d\": {\n\t\t\t\"E\": null\n\t\t}\n\t}\n}\n";

#[test]
fn order_layout_and_encoding_stay() {
    let forms: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    for form in forms {
        assert_eq!(stubbed(form(BEFORE)), form(AFTER));
    }
}

#[test]
fn stubs_follow_the_style_of_the_file() {
    for (before, after) in [
        (
            r#"{"editoast.a.B": "x"}"#,
            r#"{"editoast.a.B": "x", "editoast.a.C": null, "editoast.d.E": null}"#,
        ),
        (
            r#"{"editoast": {"a": {}, "d": "x"}}"#,
            r#"{"editoast": {"a": { "B": null, "C": null }, "d": "x", "d.E": null}}"#,
        ),
        (
            "{}",
            "{\n  \"editoast\": {\n    \"a\": {\n      \"B\": null,\n      \"C\": null\n    },\n    \"d\": {\n      \"E\": null\n    }\n  }\n}",
        ),
    ] {
        assert_eq!(String::from_utf8(stubbed(before)).unwrap(), after);
    }
}

#[test]
fn only_locale_files_are_written() {
    let others = [
        (
            "front/package.json",
            r#"{"name": "front", "editoast": {"url": "/api"}}"#,
        ),
        ("front/tsconfig.it.json", "{}"),
        ("front/settings.json", "{}"),
        ("front/data/stations.json", r#"{"Lyon": 69}"#),
    ];
    let folder = Folder::of(&components(&[exact("a:B", 400, json!({}))]));
    let folder = others
        .iter()
        .fold(folder, |folder, (name, text)| folder.with(name, text));
    let line = "check api.json --locales front --add-stubs";
    folder.refuses(line, &["front", "named after a language"]);
    let folder = folder.with("front/locales/fr.json", "{}");
    folder.expect(line, &["missing-translation a:B fr"]);
    assert_ne!(folder.read("front/locales/fr.json"), b"{}");
    for (name, text) in others {
        assert_eq!(folder.read(name), text.as_bytes());
    }
}
