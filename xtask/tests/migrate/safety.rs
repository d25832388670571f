//! Nothing is ever lost.

use crate::manifest::{AXUM, package};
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
            .contains("must compile first")
    );
    std::fs::remove_dir_all(service.path(".git")).unwrap();
    assert!(
        service
            .run("migrate error --all", 2)
            .contains("--allow-no-vcs")
    );
    assert_eq!(service.read("src/lib.rs"), broken);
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

#[cfg(unix)]
#[test]
fn an_edit_of_the_lock_file_after_a_kill_is_kept() {
    let service = service("killed_lock");
    interrupt(&service, "KILL");
    let edited = service.read("Cargo.lock") + "# mine\n";
    service.write("Cargo.lock", &edited);
    service.run("migrate error Nothing", 2);
    assert_eq!(service.read("Cargo.lock"), edited);
    assert_eq!(service.read("src/lib.rs"), CODE);
}

fn without_our_crates(name: &str) -> Service {
    let manifest = package(name, &[AXUM]);
    let lines = manifest.lines().filter(|line| !line.starts_with("driver"));
    let manifest = Vec::from_iter(lines).join("\n");
    let main = include_str!("fixtures/own_trait/src/main.rs")
        .replace("driver::serve(app)", "drop::<axum::Router>(app)");
    Service::fixture(
        "own_trait",
        &[("Cargo.toml", &manifest), ("src/main.rs", &main)],
    )
}

#[test]
fn a_copied_program_asks_where_the_library_is() {
    let service = without_our_crates("copied");
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join("cargo-view-error");
    // In another process, since a thread that forks meanwhile would hold the copy open for writing.
    let copy = [
        env!("CARGO_BIN_EXE_cargo-view-error"),
        program.to_str().unwrap(),
    ];
    assert!(service.command("cp", &copy).status().unwrap().success());
    let mut command = service.command(copy[1], &["migrate", "fn", "--all"]);
    let output = command.env_remove("CARGO_MANIFEST_DIR").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(
        said(&output),
        "error: this program cannot tell where view_error is, and that is not on crates.io; \
         give its git URL or a checkout's folder with --library\n"
    );
    assert_eq!(service.changes(), "");
}

#[test]
fn a_library_that_does_not_compile_is_not_blamed_on_the_service() {
    let service = without_our_crates("broken_library");
    let library = tempfile::tempdir().unwrap();
    let folder = library.path().join("view_error");
    std::fs::create_dir_all(folder.join("derive")).unwrap();
    let manifest =
        "[package]\nname = \"view_error\"\n[lib]\npath = \"lib.rs\"\n[features]\naxum = []\n";
    for (path, text) in [
        ("Cargo.toml", manifest),
        ("derive/Cargo.toml", ""),
        ("lib.rs", "pub const OLD: u8 = ();"),
    ] {
        std::fs::write(folder.join(path), text).unwrap();
    }
    let mut command = service.tool("migrate fn --all --library");
    let said = said(&command.arg(library.path()).output().unwrap());
    assert!(
        said.contains("a dependency does not compile") && said.contains("OLD"),
        "{said}"
    );
    assert_eq!(service.changes(), "");
}
