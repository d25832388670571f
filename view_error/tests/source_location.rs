//! Settings are per process, so this is a test binary of its own.

use view_error::{Settings, ViewError};

view_error::settings!(
    Settings::new()
        .with_source_links("https://example.org/rail.git", "v1 rc")
        .with_workspace_folder("backend")
);

#[derive(Debug, thiserror::Error, ViewError)]
enum Inner {
    #[error("m")]
    DefinedHere,
}

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
struct Outer(#[view_error] Inner);

#[test]
fn the_link_leads_to_the_case_from_the_root_of_the_repository() {
    let source = include_str!("source_location.rs");
    let line = 1 + source
        .lines()
        .position(|line| line.trim() == "DefinedHere,")
        .unwrap();
    let payload = Outer(Inner::DefinedHere).view().to_json();
    let payload: serde_json::Value = serde_json::from_str(&payload).unwrap();
    let file = "backend/view_error/tests/source_location.rs";
    assert_eq!(
        payload["source_location"],
        format!("https://example.org/rail/blob/v1%20rc/{file}#L{line}")
    );
}
