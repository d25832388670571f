//! The imports that a migration leaves unused.

use crate::review::snapshot;
use crate::service::{Service, said};

/// A module whose only function stops using `imports`, and whose test does not.
fn module(imports: &str, error: &str) -> String {
    format!(
        "{imports}

pub fn open() -> std::result::Result<(), {error}> {{
    Err(Closed::Line.into())
}}

#[cfg(test)]
mod tests {{
    use super::*;

    #[test]
    fn it_is_closed() {{
        assert_eq!({error}::from(open().unwrap_err()).status, 400);
    }}
}}
"
    )
}

#[test]
fn an_import_that_only_tests_still_use_is_kept_for_them() {
    let library = r#"pub mod alone;
pub mod grouped;
pub mod itself;

pub mod error {
    pub use legacy::InternalError;

    #[derive(Debug, thiserror::Error, legacy::EditoastError)]
    #[editoast_error(base_id = "closed")]
    pub enum Closed {
        #[error("the line is closed")]
        Line,
    }
}
"#;
    let alone = "use crate::error::Closed;\nuse legacy::InternalError; // Why.";
    let grouped = "use crate::error::{Closed, InternalError as Any}; // Why.";
    let itself = "use crate::error::{self, Closed};";
    let service = Service::new(
        "test_imports",
        &["legacy"],
        &[
            ("src/lib.rs", library),
            ("src/alone.rs", &module(alone, "InternalError")),
            ("src/grouped.rs", &module(grouped, "Any")),
            ("src/itself.rs", &module(itself, "error::InternalError")),
        ],
    );
    let summary = service.run("migrate fn --all", 0);
    assert!(summary.contains("Migrated 3 functions"), "{summary}");

    let files = ["alone", "grouped", "itself"].map(|name| service.read(&format!("src/{name}.rs")));
    let starts = files
        .each_ref()
        .map(|text| text.split("view_error::errors!").next().unwrap());
    snapshot("imports", &starts.join("---\n"));
    let arguments = ["check", "--quiet", "--all-targets"];
    assert_eq!(
        said(&service.command("cargo", &arguments).output().unwrap()),
        ""
    );
}
