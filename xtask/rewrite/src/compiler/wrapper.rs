//! Gives rustc a probe's flags for some packages alone, so that nothing else is built again. Cargo has no
//! stable way to, so this program stands between the two, as cargo's `RUSTC_WRAPPER`.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

/// The folders of those packages, while cargo calls this program in place of rustc.
const PROBED: &str = "VIEW_ERROR_PROBED";
/// The user's own wrapper, such as sccache.
const OUTER: &str = "VIEW_ERROR_OUTER_WRAPPER";
const SKIPPED: &str = "VIEW_ERROR_SKIPPED";
/// No lint stops a probe or hides a use, and types are printed whole, with their paths.
pub(super) const PROBE_FLAGS: [&str; 4] = [
    "--cap-lints=warn",
    "--force-warn=deprecated",
    "-Ztrim-diagnostic-paths=no",
    "-Zwrite-long-types-to-disk=no",
];

/// The targets that a probe leaves for later. The wrapper fails them at once, since asking cargo for
/// fewer targets would change the dependencies' features, and build those again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Skipped {
    Nothing,
    Tests,
    Programs,
}

impl Skipped {
    fn name(self) -> &'static str {
        match self {
            Self::Nothing => "nothing",
            Self::Tests => "tests",
            Self::Programs => "programs",
        }
    }
}

pub(super) struct Wrapper {
    /// It has no name any more once it is replaced, as by `cargo install`.
    program: Option<PathBuf>,
    outer: Option<PathBuf>,
    probed: Vec<PathBuf>,
}

impl Wrapper {
    /// `root` is where cargo reads its configuration from.
    pub(super) fn new(root: &Path, probed: impl Iterator<Item = PathBuf>) -> Self {
        let outer = match cargo_config2::Config::load_with_cwd(root) {
            Ok(config) => config.build.rustc_wrapper,
            Err(_) => env::var_os("RUSTC_WRAPPER").map(PathBuf::from),
        };
        Self {
            program: env::current_exe().ok(),
            outer: outer.filter(|outer| !outer.as_os_str().is_empty()),
            probed: probed.map(|folder| real(&folder)).collect(),
        }
    }

    pub(super) fn add_to(&self, cargo: &mut Command, skipped: Skipped) -> Result<()> {
        let program = self.program.as_ref().context("cannot find this program")?;
        let probed = env::join_paths(&self.probed)
            .context("a package's folder has a separator of paths in its name")?;
        cargo
            .env("RUSTC_WRAPPER", program)
            .env(PROBED, probed)
            .env(SKIPPED, skipped.name())
            .envs(self.outer.iter().map(|outer| (OUTER, outer)));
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
    let has = |flag: &str| arguments.iter().any(|argument| argument == flag);
    let own = env::var_os("CARGO_MANIFEST_DIR").map(|folder| real(folder.as_ref()));
    if env::split_paths(&probed).any(|folder| Some(folder) == own) && has("--error-format=json") {
        let kind = match has("--test") {
            true => Some(Skipped::Tests),
            false => env::var_os("CARGO_BIN_NAME").map(|_| Skipped::Programs),
        };
        if kind.is_some_and(|kind| env::var(SKIPPED).is_ok_and(|name| name == kind.name())) {
            return Some(ExitCode::FAILURE);
        }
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
