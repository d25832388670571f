use serde_json::{Value, json};

use crate::inputs::*;

fn folder(name: &str, context: Value) -> Folder {
    Folder::of(&components(&[exact(name, 400, context)]))
}

fn nested(entries: Value) -> Value {
    json!({"default": "Something failed", "editoast": {"a": entries}})
}

#[track_caller]
fn check(name: &str, context: Value, locale: Value, expected: &[&str]) {
    (folder(name, context).json("fr.json", &locale))
        .expect("check api.json --locales fr.json", expected);
}

#[test]
fn each_locale_is_checked_in_any_layout() {
    for (english, french, arguments) in [
        ("l/en/errors.json", "l/fr/errors.json", "l"),
        ("l/en/api.json", "l/fr/api.json", "l/en --locales l/fr"),
        ("l/ui/en.json", "l/ui/fr.json", "l"),
        ("l/errors.en.json", "l/errors.fr.json", "l"),
        (
            "ui/en.json",
            "ui/fr.json",
            "ui/en.json --locales ui/fr.json",
        ),
    ] {
        let folder = folder("a:B", json!({}))
            .json(english, &nested(json!({"B": "Text"})))
            .with(french, "{}");
        folder.expect(
            &format!("check api.json --locales {arguments}"),
            &["missing-translation a:B fr"],
        );
    }
}

#[test]
fn other_namespaces_are_left_alone() {
    let folder = folder("a:B", json!({}))
        .json("l/en/errors.json", &nested(json!({"B": "Text"})))
        .with("l/en/home.json", "{ broken")
        .with("l/de/home.json", "{}");
    folder.expect("check api.json --locales l", &["untranslated-locale de"]);
}

#[test]
fn blank_texts_stubs_and_orphans() {
    check(
        "a:B",
        json!({}),
        nested(json!({"B": " "})),
        &["empty-translation a:B fr"],
    );
    check(
        "a:B",
        json!({}),
        nested(json!({"B": null})),
        &["missing-translation a:B fr"],
    );
    check(
        "a:B",
        json!({}),
        json!({"editoast.a.B": "Text", "editoast.a.B_description": "More"}),
        &[],
    );
    check(
        "a:B",
        json!({}),
        nested(json!({"B": "Text", "C": "Old"})),
        &["orphaned-translation a:C fr"],
    );
}

#[test]
fn plural_forms_need_a_count() {
    let forms = nested(json!({"B_one": "One", "B_other": "Many"}));
    check("a:B", json!({"count": "integer"}), forms.clone(), &[]);
    for context in [json!({}), json!({"count": "string"})] {
        check(
            "a:B",
            context,
            forms.clone(),
            &["unreachable-translation a:B fr"],
        );
    }
}

#[test]
fn a_double_colon_is_out_of_reach_when_nested() {
    check(
        "a::B",
        json!({}),
        nested(json!({"B": "Text"})),
        &["unreachable-translation a::B fr"],
    );
    check("a::B", json!({}), json!({"editoast.a..B": "Text"}), &[]);
}

#[test]
fn placeholders_come_from_the_context() {
    let context = json!({"id": "integer", "stop": object(json!({"name": "string"})), "any": {}});
    let good = "{{id}} {{- id}} {{ id, number }} {{stop.name}} {{any.thing}}";
    check("a:B", context.clone(), nested(json!({"B": good})), &[]);
    for bad in ["{{name}}", "{{stop.id}}", "{{id.name}}", "{{{id}}}"] {
        let locale = nested(json!({"B": "Text", "B_description": bad}));
        check(
            "a:B",
            context.clone(),
            locale,
            &["unknown-placeholder a:B fr"],
        );
    }
}

#[test]
fn a_context_key_that_is_an_option_is_reported_per_locale() {
    let locale = nested(json!({"B": "Text"}));
    let folder = folder("a:B", json!({"lng": "number"}))
        .json("l/en.json", &locale)
        .json("l/fr.json", &locale);
    folder.expect(
        "check api.json --locales l",
        &[
            "context-key-is-option a:B en",
            "context-key-is-option a:B fr",
        ],
    );
}

#[test]
fn a_reader_gets_one_line_for_a_key_in_all_locales() {
    let locale = nested(json!({"B": "Text", "Old": "Text"}));
    let folder = ["de", "en", "fr"]
        .iter()
        .fold(folder("a:B", json!({})), |folder, name| {
            folder.json(&format!("l/{name}.json"), &locale)
        });
    let text = folder.run("check api.json --locales l").stdout;
    let line = "l/de.json and 2 more files: each of `de`, `en` and `fr` has `editoast.a.Old`";
    assert!(
        text.contains(line) && text.contains("0 errors, 1 warning,"),
        "{text}"
    );
}
