//! Runs `cargo check`, and reads what rustc says.

use std::io::{Read, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use view_error_analysis::files;

use crate::Progress;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Deserialize)]
struct Line {
    message: Diagnostic,
}

#[derive(Deserialize, Clone)]
pub(super) struct Diagnostic {
    pub(super) message: String,
    rendered: Option<String>,
    level: String,
    code: Option<Code>,
    spans: Vec<Span>,
    children: Vec<Diagnostic>,
}

#[derive(Deserialize, Clone)]
struct Code {
    code: String,
}

#[derive(Deserialize, Clone)]
struct Span {
    file_name: PathBuf,
    byte_start: usize,
    byte_end: usize,
    is_primary: bool,
    label: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize, Clone)]
struct Expansion {
    span: Span,
    macro_decl_name: String,
}

/// The errors and the warnings. One that two targets share is there twice.
pub(super) fn check(
    root: &Path,
    features: Option<&str>,
    progress: Progress,
) -> Result<Vec<Diagnostic>> {
    static HANDLER: Once = Once::new();
    // Without the handler, a signal is like a kill: the next run restores the files.
    HANDLER.call_once(|| {
        drop(ctrlc::set_handler(|| {
            INTERRUPTED.store(true, Ordering::Relaxed)
        }))
    });

    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut child = cargo_tool("cargo", root)
        .args([
            "check",
            "--workspace",
            "--all-targets",
            "--keep-going",
            "--message-format=json",
        ])
        .args(features.map(|features| format!("--features={features}")))
        .stdout(stdout.try_clone()?)
        .stderr(stderr.try_clone()?)
        .spawn()
        .context("cannot run cargo")?;
    let (start, mut reported) = (Instant::now(), 0);
    let status = loop {
        let status = child.try_wait()?;
        if INTERRUPTED.load(Ordering::Relaxed) {
            child.kill()?;
            child.wait()?;
            bail!("interrupted");
        }
        match (status, start.elapsed().as_secs() / 30) {
            (Some(status), _) => break status,
            (None, periods) if periods > reported => {
                reported = periods;
                progress(&format!("  still compiling, {} s", periods * 30));
            }
            _ => std::thread::sleep(Duration::from_millis(20)),
        }
    };
    let lines = read_back(&mut stdout)?;
    let diagnostics = lines
        .lines()
        .filter_map(|line| serde_json::from_str::<Line>(line).ok());
    let diagnostics: Vec<_> = diagnostics.map(|line| line.message).collect();
    if !status.success() && !diagnostics.iter().any(Diagnostic::is_error) {
        let said = read_back(&mut stderr)?;
        bail!(
            "`cargo check` cannot run:\n{}",
            &said[said.find("error").unwrap_or(0)..].trim_end()
        );
    }
    Ok(diagnostics)
}

/// `cargo xtask` runs us with its own toolchain named; the target's own choice must hold.
pub(super) fn cargo_tool(name: &str, folder: &Path) -> Command {
    let mut command = Command::new(name);
    command.current_dir(folder).env_remove("RUSTUP_TOOLCHAIN");
    command
}

fn read_back(file: &mut std::fs::File) -> Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl Diagnostic {
    pub(super) fn is_error(&self) -> bool {
        self.level.starts_with("error") && !self.message.starts_with("aborting due to")
    }

    /// An error, unless it is a denied lint about an import, which goes when imports are tidied.
    pub(super) fn is_blocking(&self) -> bool {
        self.is_error() && !self.is_unused_import()
    }

    /// As rustc prints it.
    pub(super) fn in_full(&self) -> &str {
        self.rendered.as_ref().unwrap_or(&self.message)
    }

    pub(super) fn is_unused_import(&self) -> bool {
        self.code
            .as_ref()
            .is_some_and(|code| code.code == "unused_imports")
    }

    /// The primary spans, taken out of macros to where the user called them.
    pub(super) fn places(&self, root: &Path) -> Vec<(PathBuf, Range<usize>)> {
        let place = |mut span: &Span| {
            let mut outermost = span;
            while let Some(expansion) = &span.expansion {
                span = &expansion.span;
                if !expansion.macro_decl_name.starts_with("desugaring") {
                    outermost = span;
                }
            }
            (
                files::normalize(&root.join(&outermost.file_name)),
                outermost.byte_start..outermost.byte_end,
            )
        };
        self.spans
            .iter()
            .filter(|span| span.is_primary)
            .map(place)
            .collect()
    }

    /// From "the trait `A` is not implemented for `B`".
    pub(super) fn missing_impl(&self) -> Option<(&str, &str)> {
        self.texts().find_map(|text| {
            let (name, rest) = text
                .split_once("the trait `")?
                .1
                .split_once("` is not implemented for `")?;
            Some((name, rest.split('`').next()?))
        })
    }

    /// The expected and the found type of a plain mismatch. The note has them in full where the
    /// label abbreviates.
    pub(super) fn mismatch(&self) -> Option<(&str, &str)> {
        let pair = |text| match str::split(text, '`').collect::<Vec<_>>()[..] {
            [a, expected, b, found, ..]
                if a.trim().starts_with("expected") && b.contains("found") =>
            {
                Some((expected, found))
            }
            _ => None,
        };
        let is_mismatch = self.code.as_ref().is_some_and(|code| code.code == "E0308");
        self.texts().filter(|_| is_mismatch).filter_map(pair).last()
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        let labels = self
            .spans
            .iter()
            .filter(|span| span.is_primary)
            .filter_map(|span| span.label.as_deref());
        labels.chain(self.children.iter().map(|child| child.message.as_str()))
    }
}

/// A type as rustc prints it: its path, and its arguments.
pub(super) fn split_type(printed: &str) -> (&str, Vec<&str>) {
    let Some((path, list)) = printed
        .strip_suffix('>')
        .and_then(|rest| rest.split_once('<'))
    else {
        return (printed, Vec::new());
    };
    let (mut depth, mut previous) = (0, ' ');
    let arguments = list.split(|c| {
        match c {
            '<' | '(' | '[' => depth += 1,
            '>' | ')' | ']' if previous != '-' => depth -= 1,
            _ => {}
        }
        previous = c;
        c == ',' && depth == 0
    });
    (path, arguments.map(str::trim).collect())
}

pub(super) fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}
