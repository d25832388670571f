//! What this program does when cargo calls it in place of rustc. Cargo has no stable way to give flags to
//! some crates alone, and flags for all would build every dependency again.

use std::collections::BTreeSet;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::members::real_package;
use super::probe;
use crate::dump::{file, rustc};

const ORDERS: &str = "VIEW_ERROR_DUMP";
/// Starts a line that tells a failure of the wrapper from one of rustc.
pub(super) const FAILURE: &str = "cargo-view-error: ";

#[derive(Serialize, Deserialize)]
pub(super) enum Orders {
    /// Dump the crates of the packages in these folders.
    Members {
        folders: BTreeSet<PathBuf>,
        mark: String,
    },
    /// Dump this crate, and then fail.
    Dependency { krate: String, path: PathBuf },
}

impl Orders {
    pub(super) fn give(&self, cargo: &mut Command, scratch: &Path) -> Result<()> {
        cargo.env(
            ORDERS,
            serde_json::to_string(&(self, scratch)).context("a folder's name is not Unicode")?,
        );
        Ok(())
    }
}

/// If cargo has called this program in place of rustc, compiles.
pub fn run_as_rustc() -> Option<ExitCode> {
    let (orders, scratch): (Orders, PathBuf) =
        serde_json::from_str(&env::var(ORDERS).ok()?).ok()?;
    let mut words = env::args_os().skip(1);
    let rustc = words.next()?;
    // Ctrl-C ends rustc, and this lives on to remove what rustc wrote.
    let _ = ctrlc::set_handler(|| ());
    let arguments = words.collect();
    let work = || compile(&orders, &scratch, &rustc, arguments);
    Some(match view_error_analysis::source::on_deep_stacks(work) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("{FAILURE}{}", format!("{error:#}").replace('\n', " "));
            ExitCode::FAILURE
        }
    })
}

fn compile(
    orders: &Orders,
    scratch: &Path,
    rustc: &OsString,
    given: Vec<OsString>,
) -> Result<bool> {
    // Cargo puts a command that is too long in a file.
    let from_file =
        |argument: &OsString| std::fs::read_to_string(argument.to_str()?.strip_prefix('@')?).ok();
    let spelled = |argument: &OsString| {
        from_file(argument).map_or(vec![argument.clone()], |text| {
            text.lines().map(Into::into).collect()
        })
    };
    let mut arguments: Vec<_> = given.iter().flat_map(spelled).collect();
    let after = |flag: &str| {
        arguments
            .iter()
            .skip_while(|own| *own != flag)
            .nth(1)
            .and_then(|own| own.to_str())
    };
    let starting = |start: &str| {
        arguments
            .iter()
            .find_map(|own| own.to_str()?.strip_prefix(start))
    };
    let is_check = starting("--emit=")
        .is_some_and(|kinds| kinds.contains("metadata") && !kinds.contains("link"));
    let package = env::var_os("CARGO_MANIFEST_DIR").map(|folder| real_package(folder.as_ref()));
    let path = match (
        orders,
        after("--crate-name"),
        after("--out-dir"),
        starting("extra-filename="),
    ) {
        (Orders::Members { folders, mark }, Some(name), Some(folder), Some(suffix))
            if package.is_some_and(|own| folders.contains(&own)) =>
        {
            Some(file::beside(
                &Path::new(folder).join(format!("lib{name}{suffix}.rmeta")),
                mark,
            ))
        }
        (Orders::Dependency { krate, path }, Some(name), ..) if name == krate => Some(path.clone()),
        _ => None,
    };
    // A lint that the service denies does not change what it sends.
    if after("--crate-name").is_some()
        && after("--cap-lints").is_none()
        && starting("--cap-lints=").is_none()
    {
        arguments.push("--cap-lints=allow".into());
    }
    let Some(path) = path.filter(|_| is_check) else {
        return Ok(Command::new(rustc)
            .args(&arguments)
            .status()
            .as_ref()
            .is_ok_and(ExitStatus::success));
    };
    let checked = scratch.join("checked");
    if !checked.exists() {
        probe::check(rustc, scratch)?;
        std::fs::write(checked, "")?;
    }
    let status = rustc::dump(rustc, &arguments, scratch, &path)
        .with_context(|| format!("cannot keep the MIR in {}", path.display()))?;
    Ok(status.success() && matches!(orders, Orders::Members { .. }))
}
