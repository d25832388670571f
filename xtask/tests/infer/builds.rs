//! What `infer` does with cargo, with rustc and with the user's tree.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::service::{Service, package, said};

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = folder
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                [(path.clone(), std::fs::read(path).unwrap_or_default())].into()
            }
        })
        .collect()
}

/// Its `axum` is empty, so that it can have a target folder of its own at no cost.
fn tiny() -> Service {
    Service::of(&[
        (
            "Cargo.toml",
            &package("tiny", r#"axum = { path = "../axum" }"#),
        ),
        (
            "src/main.rs",
            "#![deny(warnings)]\nfn unused() {}\nfn main() {}\n",
        ),
        ("../axum/Cargo.toml", &package("axum", "")),
        ("../axum/src/lib.rs", ""),
    ])
}

#[test]
fn nothing_is_written_in_the_tree_and_nothing_is_built_twice() {
    let service = tiny();
    let infer = || {
        let output = service
            .tool(&["infer"])
            .env_remove("CARGO_TARGET_DIR")
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", said(&output));
        said(&output)
    };
    let before = files(&service.path(""));
    assert!(infer().contains("Checking tiny"));
    assert_eq!(files(&service.path("")), before);
    assert!(!service.path("target").exists());

    service.write("src/main.rs", "fn main() {}\n");
    let check = || {
        said(
            &service
                .command("cargo", &["check"])
                .env_remove("CARGO_TARGET_DIR")
                .output()
                .unwrap(),
        )
    };
    assert!(check().contains("Checking axum"));
    let first = infer();
    assert!(
        first.contains("Checking tiny") && !first.contains("axum v"),
        "{first}"
    );
    assert!(!infer().contains("Checking") && !check().contains("Checking"));

    // A dump that is gone is made again, though cargo holds its crate for fresh.
    let dumps = files(&service.path("target"))
        .into_keys()
        .filter(|path| path.extension().is_some_and(|own| own == "view-error-1"));
    assert_eq!(
        dumps
            .map(|path| std::fs::remove_file(path).unwrap())
            .count(),
        1
    );
    assert!(infer().contains("Checking tiny"));
}

#[test]
fn code_that_does_not_compile_gets_the_errors_of_rustc() {
    let service = tiny();
    service.write("src/main.rs", "fn main() { let _: u8 = \"a\"; }\n");
    let (printed, complaint) = service.run(&["infer"], 2);
    assert!(
        complaint.contains("error[E0308]: mismatched types")
            && complaint.contains("the service does not compile"),
        "{complaint}"
    );
    assert_eq!(printed, "");
}

/// Runs `infer` with a rustc that runs `after` each time that it has written MIR into `$dump`.
#[cfg(unix)]
fn with_rustc(service: &Service, after: &str) -> std::process::Output {
    use std::os::unix::process::CommandExt;
    let script = format!(
        "#!/bin/sh\nrustc \"$@\" || exit\nfor word; do case $word in -Zdump-mir-dir=*) dump=${{word#*=}}; {after};; esac; done\n"
    );
    // In another process, since a thread that forks meanwhile would hold the file open for writing.
    let write = [
        "-c",
        r#"printf %s "$0" > ../rustc && chmod +x ../rustc"#,
        &script,
    ];
    assert!(service.command("sh", &write).status().unwrap().success());
    let mut infer = service.tool(&["infer"]);
    infer
        .env("RUSTC", service.path("../rustc"))
        .env("CARGO_TARGET_DIR", service.path("../built"))
        .process_group(0);
    let output = infer.output().unwrap();
    assert_eq!(
        files(&service.path("../built/view-error/scratch")),
        BTreeMap::new()
    );
    output
}

#[cfg(unix)]
#[test]
fn a_compiler_whose_mir_has_changed_is_refused() {
    let output = with_rustc(
        &tiny(),
        r#"for file in "$dump"/*.mir; do sed 's/switchInt/choose/' "$file" > "$file.new"; mv "$file.new" "$file"; done"#,
    );
    assert_eq!(output.status.code(), Some(2));
    assert!(
        said(&output).contains("is not understood. Rust 1.85 to 1.95 is known to work"),
        "{}",
        said(&output)
    );
}

#[cfg(unix)]
#[test]
fn a_full_disk_and_ctrl_c_leave_no_dump() {
    let output = with_rustc(
        &tiny(),
        r#"for file in "$dump"/tiny.*.mir; do [ ! -f "$file" ] || : > "$file"; done"#,
    );
    assert_eq!(output.status.code(), Some(2));
    assert!(
        said(&output).contains("is the disk full?"),
        "{}",
        said(&output)
    );
    assert_eq!(
        with_rustc(&tiny(), "kill -INT 0; sleep 9").status.code(),
        Some(130)
    );
}
