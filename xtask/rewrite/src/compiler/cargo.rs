//! Runs `cargo check`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use tempfile::NamedTempFile;
use view_error_analysis::text::count;
use view_error_analysis::workspace::Workspace;

use super::diagnostic::Diagnostic;
use super::wrapper::Wrapper;
use crate::code;
use crate::options::Progress;
use crate::write::Style;
use crate::write::format::cargo_tool;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(Debug)]
pub(crate) struct Interrupted;

impl std::fmt::Display for Interrupted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

pub(crate) struct Cargo {
    root: PathBuf,
    arguments: Vec<String>,
    wrapper: Wrapper,
    pub(crate) target_folder: Option<PathBuf>,
    progress: Progress,
}

#[derive(Deserialize)]
struct Line {
    message: Diagnostic,
}

impl Cargo {
    /// It checks `packages`, or the whole workspace if that builds nothing more.
    pub(crate) fn new(
        context: &code::Context<'_>,
        packages: &BTreeSet<&Path>,
        features: Option<&str>,
        progress: Progress,
    ) -> Self {
        let workspace = context.workspace;
        let mut built: Vec<&Path> = packages.iter().copied().collect();
        let mut next = 0;
        while let Some(package) = built
            .get(next)
            .map(|folder| workspace.packages.get(*folder))
        {
            let dependencies = package
                .into_iter()
                .flat_map(|package| package.dependencies.values());
            let new: BTreeSet<_> = dependencies
                .filter_map(|d| d.folder.as_deref())
                .filter(|f| !built.contains(f))
                .collect();
            built.extend(new);
            next += 1;
        }
        let mut members = workspace
            .packages
            .iter()
            .filter(|(_, package)| package.ours);
        let mut arguments = match members.all(|(folder, _)| built.contains(&&**folder)) {
            true => vec!["--workspace".to_owned()],
            false => (packages.iter())
                .map(|folder| format!("--package={}", workspace.packages[*folder].name))
                .collect(),
        };
        arguments.push("--all-targets".to_owned());
        arguments.extend(features.map(|features| format!("--features={features}")));
        Self {
            root: workspace.root.clone(),
            arguments,
            wrapper: Wrapper::new(workspace, packages),
            target_folder: None,
            progress,
        }
    }

    /// The errors and the warnings. One that two targets share is there twice.
    pub(crate) fn check(&self, style: Style) -> Result<Vec<Diagnostic>> {
        static HANDLER: Once = Once::new();
        // Without the handler, a signal is like a kill: the next run restores the files.
        HANDLER.call_once(|| {
            drop(ctrlc::set_handler(|| {
                INTERRUPTED.store(true, Ordering::Relaxed)
            }))
        });

        let (stdout, stderr) = (NamedTempFile::new()?, NamedTempFile::new()?);
        let mut command = cargo_tool("cargo", &self.root);
        command
            .args(["check", "--keep-going", "--message-format=json"])
            .args(&self.arguments)
            .envs(
                self.target_folder
                    .iter()
                    .map(|folder| ("CARGO_TARGET_DIR", folder)),
            )
            .stdout(stdout.reopen()?)
            .stderr(stderr.reopen()?);
        if style == Style::Probe {
            self.wrapper.add_to(&mut command)?;
        }
        let mut child = command.spawn().context("cannot run cargo")?;
        let (start, mut reported) = (Instant::now(), 0);
        let status = loop {
            let status = child.try_wait()?;
            if INTERRUPTED.load(Ordering::Relaxed) {
                child.kill()?;
                child.wait()?;
                return Err(Interrupted.into());
            }
            match (status, start.elapsed().as_secs() / 30) {
                (Some(status), _) => break status,
                (None, periods) if periods > reported => {
                    reported = periods;
                    let built = read_back(&stdout)?
                        .matches(r#""compiler-artifact""#)
                        .count();
                    (self.progress)(&format!(
                        "  still compiling: {} after {} s",
                        count(built, "target"),
                        periods * 30
                    ));
                }
                _ => std::thread::sleep(Duration::from_millis(20)),
            }
        };
        let lines = read_back(&stdout)?;
        let lines = lines
            .lines()
            .filter_map(|line| serde_json::from_str::<Line>(line).ok());
        let diagnostics: Vec<_> = lines.map(|line| line.message).collect();
        if !status.success() && !diagnostics.iter().any(Diagnostic::is_error) {
            let said = read_back(&stderr)?;
            bail!(
                "`cargo check` cannot run:\n{}",
                &said[said.find("error").unwrap_or(0)..].trim_end()
            );
        }
        Ok(diagnostics)
    }
}

/// The packages of the workspace that are among these, or depend on one of them.
pub(crate) fn with_dependents<'w>(
    workspace: &'w Workspace,
    changed: impl IntoIterator<Item = &'w Path>,
) -> BTreeSet<&'w Path> {
    let mut found: BTreeSet<&Path> = changed.into_iter().collect();
    loop {
        let depends = |folder: &Path| {
            let Some(manifest) = code::settings::manifest(folder) else {
                return false;
            };
            let for_tests = manifest
                .get("dev-dependencies")
                .and_then(|table| table.as_table_like());
            let is_for_tests = |other: &&Path| {
                for_tests.is_some_and(|table| table.contains_key(&workspace.packages[*other].name))
            };
            let mut dependencies = workspace.packages[folder].dependencies.values();
            found.iter().any(is_for_tests)
                || dependencies.any(|d| d.folder.as_deref().is_some_and(|f| found.contains(f)))
        };
        let mut members = workspace
            .packages
            .iter()
            .filter(|(_, package)| package.ours)
            .map(|(folder, _)| &**folder);
        match members.find(|folder| !found.contains(folder) && depends(folder)) {
            Some(folder) => found.insert(folder),
            None => return found,
        };
    }
}

fn read_back(file: &NamedTempFile) -> Result<String> {
    Ok(String::from_utf8_lossy(&std::fs::read(file)?).into_owned())
}
