//! `migrate error` describes each payload as the legacy derive sends it.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::service::Service;

/// A field's name, type and value.
const FIELDS: [(&str, &str, &str); 7] = [
    ("id", "i64", "-7"),
    ("r#type", "String", r#""é\"\n".into()"#),
    ("source", "Cause", "Cause(1)"),
    ("status", "Option<u16>", "None"),
    ("stops", "Vec<(u8, bool)>", "vec![(1, true)]"),
    ("slope", "f32", "0.1"),
    ("message", "char", "'x'"),
];

const PRELUDE: &str = r#"
use legacy::{EditoastError, InternalError};

#[derive(Debug, thiserror::Error, serde::Serialize)]
#[error("cause")]
pub struct Cause(pub u8);

impl EditoastError for Cause {
    fn get_status(&self) -> legacy::StatusCode { legacy::StatusCode::BAD_GATEWAY }
    fn get_type(&self) -> &str { "editoast:Cause" }
}

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "leaf")]
pub enum Leaf {
    #[error("leaf {id}")]
    #[editoast_error(status = 410)]
    Gone { id: u8 },
}
"#;

/// A variant's attributes and fields, and the fields of a value of it.
fn variant() -> impl Strategy<Value = (String, String, String)> {
    let statuses = [
        "",
        "status = 404,",
        "status = 400,",
        "status = 500,",
        "status = \"503\",",
    ];
    let named = (
        prop::sample::subsequence(FIELDS.to_vec(), 0..=4),
        prop::sample::select(statuses.to_vec()),
        any::<bool>(),
    );
    let named = named.prop_map(|(fields, status, hidden)| {
        let declared: String = fields
            .iter()
            .map(|(name, ty, _)| format!("{name}: {ty}, "))
            .collect();
        let given: String = fields
            .iter()
            .map(|(name, _, value)| format!("{name}: {value}, "))
            .collect();
        let options = format!("{status}{}", if hidden { "no_context" } else { "" });
        let options = if options.is_empty() {
            options
        } else {
            format!("#[editoast_error({options})]")
        };
        (
            format!("#[error(\"named\")] {options}"),
            format!("{{ {declared}}}"),
            format!("{{ {given}}}"),
        )
    });
    let others = [
        ("#[error(\"unit\")]", "", ""),
        ("#[error(\"{0} {1}\")]", "(u8, String)", "(1, \"a\".into())"),
        (
            "#[error(transparent)]",
            "{ cause: Cause }",
            "{ cause: Cause(2) }",
        ),
        (
            "#[error(\"marked\")]",
            "{ #[source] cause: Cause, id: u8 }",
            "{ cause: Cause(2), id: 3 }",
        ),
        (
            "#[error(transparent)] #[editoast_error(forward)]",
            "(Leaf)",
            "(Leaf::Gone { id: 1 })",
        ),
        (
            "#[error(\"outer: {0}\")] #[editoast_error(forward)]",
            "(Leaf)",
            "(Leaf::Gone { id: 1 })",
        ),
        (
            "#[error(\"outer\")] #[editoast_error(forward)]",
            "(Cause)",
            "(Cause(1))",
        ),
        (
            "#[error(\"c\")] #[editoast_error(status = code.unwrap_or(500))]",
            "{ code: Option<u16> }",
            "{ code: Some(418) }",
        ),
        (
            "#[error(\"c\")] #[editoast_error(status = \"if *busy { 503 } else { 409 }\")]",
            "{ busy: bool }",
            "{ busy: false }",
        ),
    ];
    let others = prop::sample::select(others.to_vec())
        .prop_map(|(a, b, c)| (a.to_owned(), b.to_owned(), c.to_owned()));
    prop_oneof![named, others]
}

#[test]
fn generated_enums_send_the_same_payloads() {
    let defaults =
        prop::sample::select(vec!["", ", default_status = 500", ", default_status = 422"]);
    let enums = prop::collection::vec((defaults, prop::collection::vec(variant(), 1..7)), 40);
    let enums = enums
        .new_tree(&mut TestRunner::deterministic())
        .unwrap()
        .current();

    let (mut code, mut values) = (PRELUDE.to_owned(), Vec::new());
    for (number, (default, variants)) in enums.iter().enumerate() {
        code += "\n#[derive(Debug, thiserror::Error, EditoastError)]\n";
        code += &format!(
            "#[editoast_error(base_id = \"e{number}\"{default})]\npub enum E{number} {{\n"
        );
        for (index, (attributes, fields, value)) in variants.iter().enumerate() {
            code += &format!("    {attributes}\n    V{index}{fields},\n");
            values.push(format!("E{number}::V{index}{value}"));
        }
        code += "}\n";
    }
    // The macro hides the old form from the tool, so one build holds both.
    let list = |method: &str| {
        values
            .iter()
            .map(|value| format!("{value}.{method},"))
            .collect::<String>()
    };
    let old = format!(
        "macro_rules! old {{ () => {{ {code}\npub fn all() -> Vec<InternalError> {{ vec![{}] }} }} }}\nold!();",
        list("into()")
    );
    let main = "mod new;\nmod old;\nfn main() { println!(\"{}\", old::all().len()); }";
    let new = format!("#![allow(dead_code, unused_imports)]\n{code}");
    let service = Service::new(
        "generated",
        &["legacy"],
        &[
            ("src/main.rs", main),
            ("src/old.rs", &old),
            ("src/new.rs", &new),
        ],
    );

    let said = service.run("migrate error --all", 0);
    assert!(
        said.contains("Migrated 41 error types, and left 0"),
        "{said}"
    );
    let compare = format!(
        "mod new;\nmod old;\nuse new::*;\nuse view_error::ViewError;\nfn main() {{
            let direct = [{}];
            let collapsed: Vec<legacy::InternalError> = vec![{}];
            assert_eq!(collapsed, old::all());
            for (old, new) in old::all().iter().zip(&direct) {{
                let old: serde_json::Value = serde_json::from_str(&serde_json::to_string(old).unwrap()).unwrap();
                assert_eq!(old, serde_json::from_str::<serde_json::Value>(new).unwrap());
            }}
            print!(\"{{}}\", direct.len());
        }}",
        list("view().to_json()"),
        list("into()")
    );
    service.write("src/main.rs", &compare);
    assert_eq!(service.output(), values.len().to_string());
}

#[test]
fn the_text_around_an_edit_survives_and_what_cannot_move_is_left() {
    let code = r#"use legacy::EditoastError; // dérive

pub fn   odd ( )  { }

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "moved")]
pub enum Moved {
    #[error("moved")]
    #[editoast_error(status = 301)]
    Elsewhere,
}

/// Où ?
#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "gare", default_status = 500)]
pub enum Gare {
    // fermée
    #[error("é")]
    Closed { id: u8 }, // why
} // end
"#;
    let as_saved = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let service = Service::new("spliced", &["legacy"], &[("src/lib.rs", &as_saved(code))]);
    let said = service.run("migrate error Gare Moved", 1);
    assert!(
        said.contains(
            "spliced::Moved  src/lib.rs:7     it can send a status that is neither 4xx nor 5xx"
        ),
        "{said}"
    );

    let expected = code
        .replace("// dérive\n", "// dérive\nuse view_error::ViewError;\n")
        .replace(
            "EditoastError)]\n#[editoast_error(base_id = \"gare\", default_status = 500)]",
            "EditoastError, ViewError)]\n#[editoast_error(base_id = \"gare\", default_status = 500)]\n\
             #[view_error(base_id = \"gare\", own_response)]",
        )
        .replace("    Closed", "    #[view_error(context)]\n    Closed");
    assert_eq!(service.read("src/lib.rs"), as_saved(&expected));

    service.commit();
    service.run("migrate error Gare", 0);
    assert_eq!(service.changes(), "");
}
