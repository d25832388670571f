//! Asks cargo about a workspace, where reading its manifests would only be a guess.

pub(crate) mod lock;
pub(crate) mod metadata;

use std::env;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};

/// A program of the toolchain that the user's own cargo would take in `folder`. It runs there, and so
/// finds the same configuration, even when it is given a manifest somewhere else.
pub(crate) fn tool(name: &str, folder: &Path) -> Command {
    let mut command = Command::new(name);
    command.current_dir(folder);
    // rustup hands its choice down to us. One that it made for another folder must not hold here.
    let is_for_another_folder = match env::var("RUSTUP_TOOLCHAIN_SOURCE") {
        Ok(source) => !matches!(&*source, "cli" | "env"),
        Err(_) => {
            env::var_os("RUST_RECURSION_COUNT").is_some()
                && env::current_dir().is_ok_and(|own| !folder.starts_with(own))
        }
    };
    if is_for_another_folder {
        command.env_remove("RUSTUP_TOOLCHAIN");
    }
    command
}

/// What a cargo command prints.
fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().context("cannot run cargo")?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        bail!("cargo cannot read this workspace:\n{}", from_error(&said));
    }
    Ok(output.stdout)
}

/// Without the lines of progress before it.
pub(crate) fn from_error(said: &str) -> &str {
    said[said.find("error").unwrap_or(0)..].trim_end()
}
