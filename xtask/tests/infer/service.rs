//! A scratch service. All have the same dependencies and one target folder, so those are built once.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// A folder with the `bin/cargo` that compiles the services, if that is not the one on the `PATH`.
const TOOLCHAIN: &str = "SERVICE_RUST";

pub const AXUM: &str =
    r#"axum = { version = "0.8", default-features = false, features = ["json"] }"#;
const DEPENDENCIES: &str = r#"
anyhow = "1"
serde = { version = "1", features = ["derive"] }
serde_json = "1"
tokio = { version = "1", features = ["macros", "rt", "sync", "time"] }
tower = { version = "0.5", features = ["timeout", "util"] }
tower-http = { version = "0.6", features = ["catch-panic", "limit", "timeout"] }
"#;

pub struct Service {
    folder: tempfile::TempDir,
}

pub fn said(output: &Output) -> String {
    [&output.stdout, &output.stderr]
        .map(|bytes| String::from_utf8_lossy(bytes))
        .concat()
}

pub fn package(name: &str, dependencies: &str) -> String {
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[dependencies]\n{dependencies}\n"
    )
}

impl Service {
    /// `name` is unique among the tests. `more` has further lines of its manifest.
    pub fn new(name: &str, main: &str, more: &str) -> Self {
        let service = Self::of(&[
            (
                "Cargo.toml",
                &package(name, &format!("{AXUM}{DEPENDENCIES}{more}")),
            ),
            ("src/main.rs", main),
        ]);
        // It is out of date for this service, and keeps the versions that this repository is tested with.
        service.write("Cargo.lock", include_str!("../../../Cargo.lock"));
        service
    }

    /// The fixture `shop`, whose crate is `shop` whatever its package is named.
    pub fn shop(name: &str) -> Self {
        Self::new(
            name,
            include_str!("fixtures/shop.rs"),
            "\n[[bin]]\nname = \"shop\"\npath = \"src/main.rs\"\n",
        )
    }

    pub fn of(files: &[(&str, &str)]) -> Self {
        let service = Self {
            folder: tempfile::Builder::new()
                .prefix("a service")
                .tempdir()
                .unwrap(),
        };
        files
            .iter()
            .for_each(|(name, text)| service.write(name, text));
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

    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "{name} has no `{old}`");
        self.write(name, &self.read(name).replacen(old, new, 1));
    }

    /// The number of the first line of `src/main.rs` that has this text.
    pub fn line(&self, text: &str) -> usize {
        self.read("src/main.rs")
            .lines()
            .position(|line| line.contains(text))
            .unwrap()
            + 1
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let (mut command, mut target) = (Command::new(program), "infer");
        if let Some(toolchain) = std::env::var_os(TOOLCHAIN) {
            let (bin, rest) = (
                Path::new(&toolchain).join("bin"),
                std::env::var_os("PATH").unwrap(),
            );
            command.env(
                "PATH",
                std::env::join_paths([bin].into_iter().chain(std::env::split_paths(&rest)))
                    .unwrap(),
            );
            target = "infer-other-rust";
        }
        command
            .args(arguments)
            .current_dir(self.path(""))
            .env(
                "CARGO_TARGET_DIR",
                Path::new(env!("CARGO_TARGET_TMPDIR")).join(target),
            )
            .env("CARGO_PROFILE_DEV_DEBUG", "0")
            .env("CARGO_INCREMENTAL", "0")
            .env("XDG_CACHE_HOME", self.folder.path().join("cache"))
            .env("RUST_BACKTRACE", "0");
        command
    }

    pub fn tool(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_cargo-view-error"), arguments)
    }

    /// Runs the tool, checks its exit status, and gives its standard output and its standard error.
    #[track_caller]
    pub fn run(&self, arguments: &[&str], status: i32) -> (String, String) {
        let output = self.tool(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{}", said(&output));
        (
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    #[track_caller]
    pub fn json(&self, arguments: &[&str], status: i32) -> Value {
        serde_json::from_str(&self.run(arguments, status).0).unwrap()
    }

    /// Each row of `infer --format json`.
    #[track_caller]
    pub fn rows(&self) -> Vec<Value> {
        self.json(&["infer", "--format", "json"], 0)["handlers"]
            .as_array()
            .unwrap()
            .clone()
    }
}

#[track_caller]
pub fn row<'a>(rows: &'a [Value], route: &str) -> &'a Value {
    let (method, path) = route.split_once(' ').unwrap();
    rows.iter()
        .find(|row| row["method"] == method && row["path"] == path)
        .unwrap()
}

/// Each as `404 NotFound`.
pub fn errors(row: &Value) -> Vec<String> {
    let errors = row["errors"].as_array().unwrap().iter();
    errors
        .map(|error| format!("{} {}", error["status"], error["case"].as_str().unwrap()))
        .collect()
}
