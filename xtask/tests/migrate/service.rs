//! A scratch service under git.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::manifest::{self, AXUM};

/// A folder with the `bin/cargo` that compiles the services, if that is not the one on the `PATH`.
pub const TOOLCHAIN: &str = "SERVICE_RUST";

pub struct Service {
    folder: tempfile::TempDir,
}

/// All services share it.
pub fn target_folder() -> PathBuf {
    let name = match std::env::var_os(TOOLCHAIN) {
        Some(_) => "migrate-other-rust",
        None => "migrate",
    };
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .unwrap()
        .to_owned()
}

/// Both streams.
pub fn said(output: &Output) -> String {
    [&output.stdout, &output.stderr]
        .map(|bytes| String::from_utf8_lossy(bytes))
        .concat()
}

/// The files under a folder, by their paths from it.
fn files_in(folder: &Path) -> Vec<(String, String)> {
    let (mut pending, mut files) = (vec![folder.to_owned()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let name = path.strip_prefix(folder).unwrap().to_str().unwrap();
            files.push((name.to_owned(), std::fs::read_to_string(&path).unwrap()));
        }
    }
    files
}

impl Service {
    /// `name` is unique among the tests, which share a target folder. `libraries` are this project's.
    pub fn new(name: &str, libraries: &[&str], files: &[(&str, &str)]) -> Self {
        let libraries = libraries.iter().map(|name| manifest::library(name));
        let lines: Vec<_> = libraries.chain([AXUM.to_owned()]).collect();
        let manifest = manifest::package(name, &Vec::from_iter(lines.iter().map(String::as_str)));
        Self::of(&[&[("Cargo.toml", &*manifest)], files].concat())
    }

    /// A folder of `fixtures`, with more files, of which one is its manifest.
    pub fn fixture(folder: &str, more: &[(&str, &str)]) -> Self {
        let files = files_in(&checkout().join("xtask/tests/migrate/fixtures").join(folder));
        let files = files.iter().map(|(path, text)| (&**path, &**text));
        Self::of(&Vec::from_iter(files.chain(more.iter().copied())))
    }

    pub fn of(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("a service").tempdir();
        let service = Self {
            folder: folder.unwrap(),
        };
        let lock = std::fs::read_to_string(checkout().join("Cargo.lock")).unwrap();
        for (path, text) in [
            &[(".gitignore", "Cargo.lock\n"), ("Cargo.lock", &*lock)],
            files,
        ]
        .concat()
        {
            service.write(path, text);
        }
        service.git(&["init"]);
        service.commit();
        service
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("service").join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    /// In another process, since a thread that forks meanwhile would hold the file open for writing.
    #[cfg(unix)]
    pub fn write_script(&self, path: &Path, script: &str) {
        let write = r#"printf '#!/bin/sh\n%s\n' "$1" > "$0" && chmod +x "$0""#;
        let arguments = ["-c", write, path.to_str().unwrap(), script];
        assert!(self.command("sh", &arguments).status().unwrap().success());
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.path(""))
            .env("CARGO_TARGET_DIR", target_folder())
            .env("CARGO_PROFILE_DEV_DEBUG", "0")
            .env("XDG_CACHE_HOME", self.folder.path().join("cache"))
            .env("VIEW_ERROR_MISMATCH", "panic")
            .env("RUST_BACKTRACE", "0");
        if let Some(toolchain) = std::env::var_os(TOOLCHAIN) {
            let (bin, rest) = (
                Path::new(&toolchain).join("bin"),
                std::env::var_os("PATH").unwrap(),
            );
            let path = [bin.clone()]
                .into_iter()
                .chain(std::env::split_paths(&rest));
            command
                .env("PATH", std::env::join_paths(path).unwrap())
                .env("CARGO", bin.join("cargo"));
        }
        command
    }

    pub fn tool(&self, arguments: &str) -> Command {
        self.command(
            env!("CARGO_BIN_EXE_cargo-view-error"),
            &arguments.split(' ').collect::<Vec<_>>(),
        )
    }

    /// Runs the tool, checks its exit status, and gives what it said, unwrapped.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> String {
        let output = self.tool(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{}", said(&output));
        said(&output).replace("\n      ", " ")
    }

    /// The same, with only what it prints to standard output.
    #[track_caller]
    pub fn printed(&self, arguments: &str, status: i32) -> String {
        let output = self.tool(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{}", said(&output));
        String::from_utf8(output.stdout).unwrap()
    }

    /// What a cargo command prints. It must succeed without a warning.
    #[track_caller]
    pub fn cargo(&self, arguments: &[&str]) -> String {
        let output = self
            .command("cargo", &[&["--quiet"], arguments].concat())
            .output()
            .unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{}",
            said(&output)
        );
        said(&output)
    }

    /// What `cargo run` prints.
    #[track_caller]
    pub fn output(&self) -> String {
        self.cargo(&["run"])
    }

    /// What `driver::serve` prints for the routes that end in the parameter `n`.
    #[track_caller]
    pub fn answers(&self) -> String {
        self.answers_with(&[])
    }

    #[track_caller]
    pub fn answers_with(&self, options: &[&str]) -> String {
        let files = files_in(&self.path("src"));
        let texts = files.iter().flat_map(|(_, text)| text.split('"'));
        let paths: BTreeSet<_> = texts
            .filter_map(|text| text.strip_suffix("/{n}").or(text.strip_suffix("/:n")))
            .collect();
        self.cargo(&[&["run"], options, &["--"], &Vec::from_iter(paths)].concat())
    }

    pub fn git(&self, arguments: &[&str]) -> String {
        let settings = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "core.autocrlf=false",
            "-c",
            "commit.gpgsign=false",
        ];
        let output = self
            .command("git", &[&settings, arguments].concat())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", said(&output));
        said(&output)
    }

    pub fn commit(&self) {
        self.git(&["add", "--all"]);
        self.git(&["commit", "--message", "step"]);
    }

    pub fn changes(&self) -> String {
        self.git(&["status", "--porcelain"])
    }
}

/// A service whose test fails is kept, to be looked at.
impl Drop for Service {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.folder.disable_cleanup(true);
            eprintln!("the service is in {}", self.path("").display());
        }
    }
}
