//! The command's manners, and the sample service.

use std::process::Stdio;

use crate::fixture::{Fixture, Output};
use crate::{list, service};

const ONE: &str = r#"$prelude fn app() { Router::new().route("/", get(old)); }"#;
const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

#[test]
fn the_sample_is_in_mid_migration() {
    let report = Fixture::new("")
        .run(&["report", REPOSITORY, "--format", "json"])
        .exits(0)
        .json();
    let count = |state: &str| {
        list(&report, "handlers")
            .filter(|row| row["state"] == state)
            .count()
    };
    assert!(
        count("legacy") >= 4 && count("bridged") >= 2 && count("migrated") >= 5,
        "{report:#}"
    );
    assert_eq!(count("unknown"), 0, "{report:#}");
    assert_eq!(
        list(&report, "gaps")
            .chain(list(&report, "warnings"))
            .next(),
        None
    );
}

#[test]
fn output_is_the_same_from_run_to_run() {
    let sample = format!("{REPOSITORY}/sample_service");
    for format in ["json", "html"] {
        let run = || {
            Fixture::new("")
                .run(&["report", &sample, "--format", format])
                .exits(0)
                .stdout
        };
        assert_eq!(run(), run());
    }
}

#[test]
fn the_workspace_is_found_by_folder_by_manifest_or_from_inside() {
    let fixture = service(ONE);
    let from_inside = Output::of(
        fixture
            .command(&["report", "--format", "json"])
            .current_dir(fixture.path("src")),
    );
    for path in [".", "Cargo.toml"] {
        assert_eq!(
            fixture.run(&["report", path, "--format", "json"]).json(),
            from_inside.json()
        );
    }
}

#[test]
fn what_cannot_run_exits_2_with_no_report() {
    let fixture = service(&format!(
        "{ONE} mod error {{ pub struct Oops; }}\n//- bare/Cargo.toml\npackage.name = 'bare'\nworkspace = {{}}"
    ));
    for (arguments, message) in [
        (&["report", "absent"][..], "cannot open absent"),
        (&["report", "src"], "there is no Cargo.toml in src"),
        (
            &["report", "src/lib.rs"],
            "neither a folder nor a Cargo.toml",
        ),
        (
            &["report", "bare"],
            "name your catch-all error with --legacy-type",
        ),
        (
            &["report", "--legacy-type", "app::Oops"],
            "perhaps: --legacy-type app::error::Oops",
        ),
        (&["report", "--format", "xml"], "invalid value"),
        (&["expand", "Typd"], "perhaps: app::Typed"),
    ] {
        assert_eq!(fixture.run(arguments).exits(2).says(message).stdout, "");
    }
}

#[test]
fn finding_no_handler_is_not_success() {
    let fixture = service("$prelude");
    fixture
        .run(&["report", "--check"])
        .exits(1)
        .says("No handler was found.");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Output::of(
        service(ONE)
            .command(&["report"])
            .stdout(Stdio::from(writer)),
    );
    assert_eq!(output.exits(0).stderr, "");
}

#[test]
fn colour_is_only_where_it_is_wanted() {
    let fixture = service(ONE);
    let is_coloured = |variables: &[&str]| {
        let variables = variables.iter().map(|name| (name, "1"));
        Output::of(fixture.command(&["report"]).envs(variables))
            .stdout
            .contains('\u{1b}')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn only_expanding_needs_a_tool() {
    let fixture = service(ONE);
    let without_tools =
        |arguments| Output::of(fixture.command(arguments).env("PATH", fixture.root()));
    without_tools(&["report"]).exits(0);
    for arguments in [&["expand", "Typed"], &["report", "--expand"]] {
        without_tools(arguments)
            .exits(2)
            .says("cargo install --locked cargo-expand");
    }
    assert_eq!(
        std::fs::read_dir(fixture.root()).unwrap().count(),
        2,
        "it wrote in the workspace"
    );
}
