//! A scratch service under git.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub struct Service {
    folder: tempfile::TempDir,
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

impl Service {
    /// `name` is unique among the tests, which share a target folder. `libraries` are this project's.
    pub fn new(name: &str, libraries: &[&str], files: &[(&str, &str)]) -> Self {
        let service = Self {
            folder: tempfile::Builder::new()
                .prefix("a service")
                .tempdir()
                .unwrap(),
        };
        let libraries = libraries
            .iter()
            .map(|library| format!("{library} = {{ path = {:?} }}\n", checkout().join(library)));
        let manifest = format!(
            "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\n[dependencies]\n\
             axum = {{ version = \"0.8\", default-features = false, features = [\"json\"] }}\n\
             inventory = \"0.3\"\nserde = {{ version = \"1\", features = [\"derive\"] }}\nserde_json = \"1\"\n\
             thiserror = \"2\"\n{}\n[lints.rust]\n\
             unexpected_cfgs = {{ level = \"warn\", check-cfg = ['cfg(target_os, values(\"qnx\"))'] }}\n",
            libraries.collect::<String>()
        );
        service.write("Cargo.toml", &manifest);
        service.write(".gitignore", "Cargo.lock\n");
        service.write(
            "Cargo.lock",
            &std::fs::read_to_string(checkout().join("Cargo.lock")).unwrap(),
        );
        files
            .iter()
            .for_each(|(path, text)| service.write(path, text));
        service.git(&["init"]);
        service.commit();
        service
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.folder.path());
        command.env(
            "CARGO_TARGET_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("migrate"),
        );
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

    /// What `cargo run` prints. It must build without a warning.
    #[track_caller]
    pub fn output(&self) -> String {
        let output = self.command("cargo", &["run", "--quiet"]).output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{}",
            said(&output)
        );
        said(&output)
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
