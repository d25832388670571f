//! Runs `cargo check` on the copy, from the user's folder and with the user's built dependencies.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use tempfile::NamedTempFile;
use view_error_analysis::text::count;
use view_error_analysis::workspace::Workspace;

use super::diagnostic::Diagnostic;
use super::wrapper::{Skipped, Wrapper};
use crate::cargo::metadata::Metadata;
use crate::cargo::{from_error, tool};
use crate::options::Service;
use crate::tree::copy::Copy;
use crate::write::Style;

const SECONDS_BETWEEN_NOTES: u64 = 30;

pub(crate) struct Checker<'a> {
    workspace: &'a Workspace,
    metadata: &'a Metadata,
    service: &'a Service,
    /// The folders of the packages that edits can affect.
    affected: BTreeSet<&'a Path>,
    wrapper: Wrapper,
}

#[derive(Deserialize)]
pub(super) struct Message {
    pub(super) manifest_path: PathBuf,
    #[serde(rename = "message")]
    pub(super) diagnostic: Diagnostic,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(
        workspace: &'a Workspace,
        metadata: &'a Metadata,
        service: &'a Service,
        affected: BTreeSet<&'a Path>,
        copy: &Copy,
    ) -> Self {
        let probed = affected.iter().map(|folder| copy.path_of(folder));
        Self {
            wrapper: Wrapper::new(&workspace.root, probed),
            workspace,
            metadata,
            service,
            affected,
        }
    }

    pub(super) fn affected(&self) -> &BTreeSet<&'a Path> {
        &self.affected
    }

    /// The errors and the warnings. One that two targets share is there twice.
    pub(super) fn check(
        &self,
        copy: &Copy,
        style: Style,
        skipped: Skipped,
        keeps_going: bool,
    ) -> Result<Vec<Message>> {
        let (stdout, stderr) = (NamedTempFile::new()?, NamedTempFile::new()?);
        let mut command = self.command(copy, style);
        command
            .args(keeps_going.then_some("--keep-going"))
            .stdout(stdout.reopen()?)
            .stderr(stderr.reopen()?);
        if style == Style::Probe {
            self.wrapper.add_to(&mut command, skipped)?;
        }
        let status = self.wait(command.spawn().context("cannot run cargo")?, &stdout)?;
        let lines = copy.with_original_paths(&read_back(&stdout)?);
        let messages = lines
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok());
        let messages: Vec<Message> = messages.collect();
        let is_explained =
            skipped != Skipped::Nothing || messages.iter().any(|own| own.diagnostic.is_error());
        if !status.success() && !is_explained {
            let said = copy.with_original_paths(&read_back(&stderr)?);
            bail!("`cargo check` cannot run:\n{}", from_error(&said));
        }
        Ok(messages)
    }

    fn command(&self, copy: &Copy, style: Style) -> Command {
        let (root, metadata) = (&self.workspace.root, self.metadata);
        let mut command = tool("cargo", root);
        command
            .args([
                "check",
                "--workspace",
                "--all-targets",
                "--message-format=json",
            ])
            // A member's name is unique here, where after `--package` it could be a dependency's too.
            .args(self.left_out().map(|name| format!("--exclude={name}")))
            .args(
                self.service
                    .features
                    .iter()
                    .map(|list| format!("--features={list}")),
            )
            .arg("--manifest-path")
            .arg(copy.path_of(&root.join("Cargo.toml")))
            .env("CARGO_TARGET_DIR", &metadata.target_directory)
            .envs(
                metadata
                    .build_directory
                    .iter()
                    .map(|own| ("CARGO_BUILD_BUILD_DIR", own)),
            );
        // Cargo would take what it builds from the copy for the user's own packages. A setting that a check
        // ignores keeps the two apart, and a probe's artifacts and warnings apart from both.
        for (folder, name) in &copy.packages {
            let is_probed = style == Style::Probe && self.affected.contains(&**folder);
            let units = if is_probed { 251 } else { 252 };
            let setting =
                |name| format!("--config=profile.dev.package.{name:?}.codegen-units={units}");
            command.args(name.as_ref().map(setting));
        }
        command
    }

    /// The members that are not checked. If the affected ones need all the others, none is left out, so
    /// that the dependencies have the features which the user has built.
    fn left_out(&self) -> impl Iterator<Item = &str> {
        let packages = &self.workspace.packages;
        let (mut pending, mut built) = (Vec::from_iter(self.affected.clone()), BTreeSet::new());
        while let Some(folder) = pending.pop() {
            let package = packages.get(folder).filter(|_| built.insert(folder));
            let dependencies = package.iter().flat_map(|own| own.dependencies.values());
            pending.extend(dependencies.filter_map(|own| own.folder.as_deref()));
        }
        let builds_all =
            (packages.iter()).all(|(folder, own)| !own.ours || built.contains(&**folder));
        let members = self.metadata.members.iter().filter(move |member| {
            self.workspace.settings.exclude.contains(&member.name)
                || !(builds_all || self.affected.contains(member.folder()))
        });
        members.map(|member| &*member.name)
    }

    fn wait(&self, mut child: Child, stdout: &NamedTempFile) -> Result<ExitStatus> {
        let (start, mut next_note) = (Instant::now(), SECONDS_BETWEEN_NOTES);
        loop {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            if start.elapsed().as_secs() >= next_note {
                let built = read_back(stdout)?.matches(r#""compiler-artifact""#).count();
                let built = count(built, "target");
                (self.service.progress)(&format!("  still compiling: {built} after {next_note} s"));
                next_note += SECONDS_BETWEEN_NOTES;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

/// These packages, and those that depend on one of them in any way. The members that the settings exclude
/// are not among them.
pub(crate) fn with_dependents<'w>(
    workspace: &'w Workspace,
    metadata: &'w Metadata,
    mut found: BTreeSet<&'w Path>,
) -> BTreeSet<&'w Path> {
    loop {
        let members = metadata.members.iter().filter(|member| {
            member.depends_on(&found) && !workspace.settings.exclude.contains(&member.name)
        });
        // A package inside the workspace's folder need not be a member.
        let others = workspace.packages.iter().filter(|(_, package)| {
            let mut folders = package.dependencies.values().flat_map(|own| &own.folder);
            package.ours && folders.any(|folder| found.contains(&**folder))
        });
        let mut dependents = (members.map(|own| own.folder())).chain(others.map(|(own, _)| &**own));
        match dependents.find(|folder| !found.contains(folder)) {
            Some(folder) => found.insert(folder),
            None => return found,
        };
    }
}

fn read_back(file: &NamedTempFile) -> Result<String> {
    Ok(String::from_utf8_lossy(&std::fs::read(file)?).into_owned())
}
