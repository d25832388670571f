//! What becomes of a result that compiles: its diff, and the one write to the user's files.

use std::path::PathBuf;

use anyhow::{Result, bail};
use view_error_analysis::files;

use super::Step;
use crate::cargo::lock::Lock;
use crate::compiler::rounds::Compiled;
use crate::summary::Note;
use crate::tree::copy::Copy;
use crate::tree::journal::Tree;
use crate::tree::read;

impl Step<'_> {
    pub(super) fn describe_result(&mut self, compiled: &Compiled, copy: &Copy) {
        for (path, text) in &compiled.texts {
            let name = files::relative(path, &self.context.workspace.root);
            self.summary.diff += &similar::TextDiff::from_lines(copy.original(path), text)
                .unified_diff()
                .header(&format!("a/{name}"), &format!("b/{name}"))
                .to_string();
        }
        let warnings = compiled.new_warnings.iter().map(|warning| Note {
            reason: "rustc has a new warning.",
            item: warning.clone(),
            place: String::new(),
            detail: String::new(),
        });
        self.summary.caveats.extend(warnings);
        let upgrades =
            Lock::read(copy.original(&copy.lock)).upgrades_to(&Lock::read(&compiled.lock));
        if !upgrades.is_empty() {
            self.summary.notices.push(format!(
                "Adding view_error raises these versions in Cargo.lock, so what uses them is built again: {}.",
                upgrades.join(", ")
            ));
        }
    }

    /// All of it or none: its edits to one file do not compile without those to the others.
    pub(super) fn write_result(
        &mut self,
        compiled: Compiled,
        copy: &Copy,
        tree: &Tree,
    ) -> Result<()> {
        let (root, mut texts) = (&self.context.workspace.root, compiled.texts);
        let is_changed =
            |path: &&PathBuf| read(path).ok() != Some(copy.originals.get(*path).cloned());
        let names = |paths: Vec<&PathBuf>| {
            Vec::from_iter(paths.iter().map(|path| files::relative(path, root))).join(", ")
        };
        let (edited, others): (Vec<_>, Vec<_>) = copy
            .originals
            .keys()
            .filter(is_changed)
            .partition(|path| texts.contains_key(*path));
        if !edited.is_empty() {
            let patch = copy.beside("patch");
            files::write(&patch, self.summary.diff.as_bytes())?;
            bail!(
                "{} changed while `migrate` was running, so nothing was written. Run it again, or apply \
                 its result yourself: the diff is in {}",
                names(edited),
                patch.display()
            );
        }
        if !others.is_empty() {
            self.summary.notices.push(format!(
                "{} changed while `migrate` was running, and stayed as you saved it. The result was \
                 compiled with the earlier text, so run `cargo check`.",
                names(others)
            ));
        }
        // Without this, cargo adds the library to the lock file at its next run.
        if !is_changed(&&copy.lock) && compiled.lock != copy.original(&copy.lock) {
            texts.insert(copy.lock.clone(), compiled.lock);
        }
        tree.write(&texts, &copy.originals)
    }
}
