//! Gives rustc a probe's flags for some packages alone, so that nothing else is built again. Cargo has no
//! stable way to, so this program stands between the two.

use std::collections::BTreeSet;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use view_error_analysis::workspace::Workspace;

/// The folders of those packages, while cargo calls this program in place of rustc.
const PROBED: &str = "VIEW_ERROR_PROBED";
/// What `RUSTC_WRAPPER` was, such as sccache.
const OUTER: &str = "VIEW_ERROR_OUTER_WRAPPER";
/// No lint stops a probe or hides a use, and types are printed whole, with their paths.
const PROBE_FLAGS: [&str; 4] = [
    "--cap-lints=warn",
    "--force-warn=deprecated",
    "-Ztrim-diagnostic-paths=no",
    "-Zwrite-long-types-to-disk=no",
];

pub(super) struct Wrapper {
    /// It has no name any more once it is replaced, as by `cargo install`.
    program: Option<PathBuf>,
    /// Each folder, with its package's name.
    packages: Vec<(PathBuf, String)>,
}

impl Wrapper {
    pub(super) fn new(workspace: &Workspace, folders: &BTreeSet<&Path>) -> Self {
        let named = |folder: &&Path| {
            (
                folder.to_path_buf(),
                workspace.packages[*folder].name.clone(),
            )
        };
        Self {
            program: env::current_exe().ok(),
            packages: folders.iter().map(named).collect(),
        }
    }

    pub(super) fn add_to(&self, cargo: &mut Command) -> Result<()> {
        let folders = self.packages.iter().map(|(folder, _)| real(folder));
        let outer = env::var_os("RUSTC_WRAPPER").filter(|outer| !outer.is_empty());
        cargo
            .env(
                "RUSTC_WRAPPER",
                self.program.as_ref().context("cannot find this program")?,
            )
            .env(
                PROBED,
                env::join_paths(folders)
                    .context("a package's folder has a separator of paths in its name")?,
            )
            .envs(outer.map(|outer| (OUTER, outer)));
        // A check ignores this, but it gives the probes artifacts and warnings apart from the user's.
        for (_, name) in &self.packages {
            cargo.arg(format!(
                "--config=profile.dev.package.{name:?}.codegen-units=251"
            ));
        }
        Ok(())
    }
}

/// If cargo has called this program in place of rustc, compiles.
pub fn run_as_rustc() -> Option<ExitCode> {
    let probed = env::var_os(PROBED)?;
    let mut words = env::var_os(OUTER).into_iter().chain(env::args_os().skip(1));
    let (mut command, arguments) = (
        Command::new(words.next()?),
        Vec::<OsString>::from_iter(words),
    );
    command.args(&arguments);
    let own = env::var_os("CARGO_MANIFEST_DIR").map(|folder| real(folder.as_ref()));
    if env::split_paths(&probed).any(|folder| Some(folder) == own)
        && arguments
            .iter()
            .any(|argument| argument == "--error-format=json")
    {
        command.args(PROBE_FLAGS).env("RUSTC_BOOTSTRAP", "1");
    }
    let code = command.status().ok().and_then(|status| status.code());
    Some(ExitCode::from(
        code.and_then(|code| u8::try_from(code).ok()).unwrap_or(1),
    ))
}

fn real(folder: &Path) -> PathBuf {
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}
