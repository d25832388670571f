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

/// Runs the tool with a `cargo` that runs this script in the service's folder before each check.
#[cfg(unix)]
fn with_script(service: &Service, arguments: &str, script: &str) -> std::process::Output {
    let (bin, path) = (tempfile::tempdir().unwrap(), std::env::var("PATH").unwrap());
    let mut command = service.tool(arguments);
    let own = command.get_envs().find(|(name, _)| *name == "PATH");
    let path = own.map_or(path, |(_, own)| own.unwrap().to_str().unwrap().to_owned());
    let script = format!("if [ $1 = check ]; then {script}; fi\nPATH='{path}' exec cargo \"$@\"");
    service.write_script(&bin.path().join("cargo"), &script);
    command.env("PATH", format!("{}:{path}", bin.path().display()));
    command.output().unwrap()
}

#[cfg(unix)]
#[test]
fn no_attempt_is_in_the_tree_and_a_kill_leaves_none() {
    let service = service("killed");
    let lock = service.read("Cargo.lock");
    let output = with_script(&service, "migrate error --all", "kill -KILL $PPID; exit");
    assert_eq!(output.status.code(), None, "{}", said(&output));
    assert_eq!(
        (service.changes(), service.read("Cargo.lock")),
        (String::new(), lock)
    );
}

#[cfg(unix)]
#[test]
fn a_file_that_is_saved_meanwhile_is_not_written_over() {
    let service = service("saved_meanwhile");
    let output = with_script(
        &service,
        "migrate error --all",
        "echo 'fn mine(' > src/lib.rs",
    );
    let said = said(&output);
    assert_eq!(output.status.code(), Some(2), "{said}");
    assert!(
        said.contains("src/lib.rs changed while `migrate` was running, so nothing was written"),
        "{said}"
    );
    assert_eq!(service.changes(), " M src/lib.rs\n");
    assert_eq!(service.read("src/lib.rs"), "fn mine(\n");

    service.git(&["checkout", "."]);
    service.git(&[
        "apply",
        said.trim_end().rsplit_once("the diff is in ").unwrap().1,
    ]);
    assert!(service.read("src/lib.rs").contains("ViewError"));
}

/// What a kill leaves: a journal of version 1, and "// attempt" in each of its files.
fn cut_short(name: &str) -> (Service, String) {
    const ATTEMPT: u64 = 5_434_830_865_395_279_570;
    let service = service(name);
    let lock = service.read("Cargo.lock");
    let journal = serde_json::json!({ "version": 1, "files": {
        "src/lib.rs": { "original": CODE, "written": [1, ATTEMPT] },
        "Cargo.lock": { "original": lock, "written": null, "seen": [ATTEMPT] },
    } });
    service.write(".view-error-journal.json", &journal.to_string());
    service.write("src/lib.rs", "// attempt");
    service.write("Cargo.lock", "// attempt");
    (service, lock)
}

#[test]
fn a_journal_is_named_first_and_taken_back() {
    let (service, lock) = cut_short("journal");
    let warning = String::from_utf8(service.tool("report").output().unwrap().stderr).unwrap();
    assert!(
        warning.starts_with("warning: a `migrate` was cut short"),
        "{warning}"
    );
    assert!(
        service
            .run("migrate error Nothing", 2)
            .starts_with("An earlier run was cut short")
    );
    assert_eq!(
        (service.changes(), service.read("Cargo.lock")),
        (String::new(), lock)
    );
}

#[test]
fn edits_after_a_kill_are_kept() {
    let (service, lock) = cut_short("journal_and_edits");
    service.write("src/lib.rs", "// mine\n");
    service.write("Cargo.lock", &format!("{lock}# mine\n"));
    service.run("migrate error Nothing", 2);
    assert_eq!(service.read("src/lib.rs"), "// mine\n");
    assert_eq!(service.read("src/lib.rs.orig1"), CODE);
    assert_eq!(service.read("Cargo.lock"), format!("{lock}# mine\n"));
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
        said.contains("not of your code") && said.contains("OLD") && !said.contains("Round 2"),
        "{said}"
    );
    assert_eq!(service.changes(), "");
}
