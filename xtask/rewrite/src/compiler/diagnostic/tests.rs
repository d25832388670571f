//! What is read of rustc's errors, against the rustc that is installed.

use std::process::Command;

use super::*;
use crate::compiler::wrapper::PROBE_FLAGS;

const TYPES: &str = "pub struct AppError; pub struct FindError; pub struct LendError;
    pub fn find() -> Result<u8, FindError> { Ok(1) }";

/// The first thing that a probe of this code is told.
fn said_of(code: &str, flags: &[&str]) -> Diagnostic {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lib.rs"), format!("{TYPES}\n{code}")).unwrap();
    let output = Command::new("rustc")
        .args([
            "lib.rs",
            "--crate-type=lib",
            "--edition=2021",
            "--emit=metadata",
            "--error-format=json",
        ])
        .args(PROBE_FLAGS)
        .args(flags)
        .env("RUSTC_BOOTSTRAP", "1")
        .current_dir(&folder)
        .output();
    let said = String::from_utf8(output.unwrap().stderr).unwrap();
    serde_json::from_str(said.lines().next().unwrap()).unwrap()
}

#[test]
fn a_missing_conversion_gives_its_target_and_its_source() {
    for body in [
        "Ok(find()?)",
        "Err(FindError.into())",
        "find().map_err(Into::into)",
    ] {
        let error = said_of(
            &format!("pub fn lend() -> Result<u8, LendError> {{ {body} }}"),
            &[],
        );
        assert!(error.is_error());
        assert_eq!(
            error.missing_conversion(),
            Some(("LendError", "FindError")),
            "{}",
            error.in_full()
        );
    }
}

#[test]
fn a_foreign_error_has_its_whole_path() {
    let error = said_of(
        "pub fn lend() -> Result<u8, LendError> { Ok(\"\".parse::<u8>()?) }",
        &[],
    );
    assert_eq!(
        error.missing_conversion(),
        Some(("LendError", "std::num::ParseIntError"))
    );
}

#[test]
fn a_mismatch_gives_both_errors() {
    let error = said_of("pub fn lend() -> Result<u8, AppError> { find() }", &[]);
    let (expected, found) = error.mismatch().unwrap();
    assert_eq!(
        [error_in(expected), error_in(found)],
        [("AppError", true), ("FindError", true)]
    );
}

#[test]
fn any_other_error_names_the_types_that_it_is_about() {
    let error = said_of("pub fn lend() { find().unwrap_err().status(); }", &[]);
    assert_eq!((error.missing_conversion(), error.mismatch()), (None, None));
    assert!(error.paths().contains(&"FindError"), "{}", error.in_full());
    assert!(said_of("pub fn lend() { let _ = Ok(1); }", &[]).is_about_inference());
}

#[test]
fn a_wrong_associated_type_gives_its_owner() {
    let code = "pub struct Isbn;
        impl std::str::FromStr for Isbn { type Err = FindError; fn from_str(_: &str) -> Result<Self, FindError> { Ok(Self) } }
        pub fn lend(text: Result<&str, AppError>) { let _: Result<Isbn, _> = text.and_then(|text| text.parse()); }";
    let error = said_of(code, &[]);
    assert_eq!(error.projected(), Some("Isbn"), "{}", error.in_full());
}

#[test]
fn a_place_leads_out_of_its_macro() {
    let code = "macro_rules! found { () => { find() } }\npub fn lend() -> u8 { found!() }";
    let (text, places) = (
        format!("{TYPES}\n{code}"),
        said_of(code, &[]).places(Path::new("/")),
    );
    let chain = places[0].iter().map(|(_, range)| &text[range.clone()]);
    assert_eq!(Vec::from_iter(chain), ["find()", "found!()"]);
}

#[test]
fn a_lint_that_the_user_denies_is_told_from_a_warning() {
    let unused = "use std::fmt;";
    let plain = said_of(unused, &[]);
    assert!(plain.is(UNUSED_IMPORTS) && !plain.may_be_denied());
    assert!(said_of(unused, &["-Dwarnings"]).may_be_denied());
    assert!(said_of(unused, &["--deny=unused_imports"]).may_be_denied());
    assert!(said_of(&format!("#[deny(warnings)] {unused}"), &[]).may_be_denied());
}

#[test]
fn the_error_of_a_result_is_its_last_argument() {
    let printed = "std::result::Result<fn(u8, u8) -> Vec<u8>, (u16, String)>";
    assert_eq!(error_in(printed), ("(u16, String)", true));
}
