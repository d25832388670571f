//! The two runs of rustc that make a dump.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};

use anyhow::{Context, Result, ensure};

use super::file;
use super::outline::Outline;

const MIR_FLAGS: [&str; 6] = [
    // Before `async` becomes a state machine.
    "-Zdump-mir=built",
    "-Zdump-mir-exclude-pass-number",
    "-Zdump-mir-graphviz",
    "-Zmir-include-spans=on",
    "-Ztrim-diagnostic-paths=no",
    "-Zspan-free-formats",
];

/// Compiles as `arguments` say. If that succeeds, the dump is at `path`. rustc's own files, which are
/// many times larger, are in a folder of `scratch` for only as long as this takes.
pub(crate) fn dump(
    rustc: &OsString,
    arguments: &[OsString],
    scratch: &Path,
    path: &Path,
) -> Result<ExitStatus> {
    let folder = tempfile::tempdir_in(scratch)
        .with_context(|| format!("cannot write in {}", scratch.display()))?;
    let command = |left_out: &[&str]| {
        let mut command = Command::new(rustc);
        command
            .args(without(arguments, left_out))
            .env("RUSTC_BOOTSTRAP", "1");
        command
    };
    let mut flag = OsString::from("-Zdump-mir-dir=");
    flag.push(folder.path());
    // With its cache, rustc would not build the MIR of what has not changed.
    let status = command(&["incremental="])
        .args(MIR_FLAGS)
        .arg(flag)
        .status()?;
    if status.success() {
        let mut expand = command(&["incremental=", "--emit=", "--json=", "--error-format="]);
        let expanded = expand
            .arg("-Zunpretty=expanded")
            .stdin(Stdio::null())
            .output()?;
        let complaint = String::from_utf8_lossy(&expanded.stderr);
        ensure!(
            expanded.status.success(),
            "rustc could not expand the macros: {complaint}"
        );
        let outline = Outline::of(&String::from_utf8_lossy(&expanded.stdout));
        let outline = outline.context("cannot read the source that rustc expanded")?;
        file::write(folder.path(), outline, path)?;
    }
    Ok(status)
}

/// Leaves out the arguments that start so, each with the `-C` before it.
fn without<'a>(arguments: &'a [OsString], starts: &[&str]) -> Vec<&'a OsString> {
    let mut kept: Vec<&OsString> = Vec::new();
    for argument in arguments {
        let text = argument.to_string_lossy();
        match starts
            .iter()
            .any(|start| text.trim_start_matches("-C").starts_with(start))
        {
            true => drop(kept.pop_if(|last| *last == "-C")),
            false => kept.push(argument),
        }
    }
    kept
}
