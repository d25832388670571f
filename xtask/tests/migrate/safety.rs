//! Nothing is ever lost.

use crate::service::{Service, said};

const CODE: &str = r#"pub mod a {
    #[derive(Debug, thiserror::Error, legacy::EditoastError)]
    #[editoast_error(base_id = "a")]
    pub enum Fault {
        #[error("m")]
        One,
    }
}

pub mod b {
    #[derive(Debug, thiserror::Error, legacy::EditoastError)]
    #[editoast_error(base_id = "b")]
    pub enum Fault {
        #[error("m")]
        Two,
    }
}
"#;

fn service(name: &str) -> Service {
    Service::new(name, &["legacy"], &[("src/lib.rs", CODE)])
}

#[test]
fn a_dry_run_prints_the_diff_that_a_real_run_makes() {
    let service = service("dry_run");
    let lock = service.read("Cargo.lock");
    let output = service
        .tool("migrate error a::Fault --dry-run")
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", said(&output));
    assert_eq!(
        (service.changes(), service.read("Cargo.lock")),
        (String::new(), lock)
    );

    service.run("migrate error a::Fault", 0);
    service.write("diff", &String::from_utf8(output.stdout).unwrap());
    service.git(&["apply", "--reverse", "diff"]);
    assert_eq!(service.changes(), "?? diff\n");
}

#[test]
fn it_refuses_what_it_could_not_undo_or_judge() {
    let service = service("refusals");
    assert!(
        service
            .run("migrate error Fault", 2)
            .contains("ambiguous; give one of:\n  refusals::a::Fault\n  refusals::b::Fault")
    );
    assert!(
        service
            .run("migrate error Fualt", 2)
            .contains("perhaps:\n  refusals::a::Fault")
    );

    let broken = format!("{CODE}const BROKEN: u8 = \"\";\n");
    service.write("src/lib.rs", &broken);
    assert!(
        service
            .run("migrate error --all", 2)
            .contains("--allow-dirty\n M src/lib.rs")
    );
    assert!(
        service
            .run("migrate error --all --allow-dirty", 2)
            .contains("must compile before")
    );
    std::fs::remove_dir_all(service.path(".git")).unwrap();
    assert!(
        service
            .run("migrate error --all", 2)
            .contains("--allow-no-vcs")
    );
    assert_eq!(service.read("src/lib.rs"), broken);
}

#[test]
fn another_catch_all_is_told_what_is_supported() {
    let service = Service::new("another", &[], &[("src/lib.rs", "pub struct AppError;")]);
    assert!(
        service
            .run("migrate fn --all", 2)
            .contains("\"Another catch-all\" in MIGRATION.md")
    );
}

/// Runs the tool with a `cargo` that sends it a signal as soon as the source is changed.
#[cfg(unix)]
fn interrupt(service: &Service, signal: &str) -> std::process::Output {
    use std::os::unix::fs::PermissionsExt;
    let bin = tempfile::tempdir().unwrap();
    let script = format!(
        "#!/bin/sh\nif grep -q ViewError src/lib.rs; then kill -{signal} $PPID; exec sleep 2; fi\n"
    );
    std::fs::write(bin.path().join("cargo"), script).unwrap();
    std::fs::set_permissions(bin.path().join("cargo"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!(
        "{}:{}",
        bin.path().display(),
        std::env::var("PATH").unwrap()
    );
    service
        .tool("migrate error --all")
        .env("PATH", path)
        .output()
        .unwrap()
}

#[cfg(unix)]
#[test]
fn ctrl_c_brings_the_originals_back() {
    let service = service("interrupted");
    let output = interrupt(&service, "INT");
    assert!(
        said(&output).contains("error: interrupted"),
        "{}",
        said(&output)
    );
    assert_eq!(service.changes(), "");
}

#[cfg(unix)]
#[test]
fn the_next_run_undoes_a_kill_and_spares_later_edits() {
    let service = service("killed");
    interrupt(&service, "KILL");
    assert!(service.changes().contains("M src/lib.rs"));
    assert!(
        service
            .run("migrate error Nothing", 2)
            .contains("restoring")
    );
    assert_eq!(service.changes(), "");

    interrupt(&service, "KILL");
    service.write("src/lib.rs", "// mine\n");
    service.run("migrate error Nothing", 2);
    assert_eq!(service.read("src/lib.rs"), "// mine\n");
    assert_eq!(service.read("src/lib.rs.orig1"), CODE);
}

#[test]
fn a_handler_on_another_axum_is_left_before_anything_is_compiled() {
    let code = "async fn show() -> legacy::Result<()> { Ok(()) }
pub fn app() -> axum::Router { axum::Router::new().route(\"/\", axum::routing::get(show)) }";
    let service = Service::new("old_axum", &["legacy"], &[("src/lib.rs", code)]);
    let manifest = service.read("Cargo.toml");
    for version in ["0.7", "=0.7.9", "0.7.*"] {
        service.write(
            "Cargo.toml",
            &manifest.replace("\"0.8\"", &format!("{version:?}")),
        );
        service.commit();
        let said = service.run("migrate fn show", 1);
        assert!(
            said.contains("is on axum 0.7") && said.contains("in 0 compiler rounds"),
            "{said}"
        );
        assert_eq!(service.changes(), "");
    }
}

#[test]
fn a_library_that_does_not_compile_is_not_blamed_on_the_service() {
    let handler = "async fn show() -> legacy::Result<()> { Err(a::Fault::One.into()) }
pub fn app() -> axum::Router { axum::Router::new().route(\"/\", axum::routing::get(show)) }";
    let code = format!("{CODE}{handler}");
    let service = Service::new("broken_library", &["legacy"], &[("src/lib.rs", &code)]);
    let libraries = tempfile::tempdir().unwrap();
    for path in ["view_error", "view_error/derive", "bridge"] {
        let (folder, name) = (libraries.path().join(path), path.replace('/', "_"));
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[features]\naxum = []\n"
        );
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
        std::fs::write(folder.join("lib.rs"), "pub const OLD: u8 = ();").unwrap();
    }
    for command in [
        "migrate error --all --library",
        "migrate fn --all --library",
    ] {
        let output = service
            .tool(command)
            .arg(libraries.path())
            .output()
            .unwrap();
        let said = said(&output);
        assert!(!output.status.success(), "{said}");
        assert!(
            said.contains("a dependency does not compile") && said.contains("OLD"),
            "{said}"
        );
        assert_eq!(service.changes(), "");
    }
}
