//! `migrate`: one step on the user's tree, which is kept only if it compiles.

mod errors;
mod functions;

use anyhow::{Result, anyhow};
use view_error_analysis::source::ModuleId;
use view_error_analysis::workspace::Workspace;

use crate::code::Context;
use crate::compiler::cargo::Cargo;
use crate::compiler::rounds::Rounds;
use crate::describe::Evaluator;
use crate::finish::Finish;
use crate::options::{Migration, What};
use crate::session;
use crate::summary::{Note, Summary};
use crate::tree::journal::Tree;
use crate::tree::vcs;
use crate::write::origin::Origin;

pub fn migrate(options: &Migration) -> Result<Summary> {
    let service = &options.service;
    let mut tree = Tree::open(
        &Workspace::load(service.path.as_deref())?.root,
        service.progress,
    )?;
    // Opening the tree may have restored files, manifests among them.
    let workspace = Workspace::load(service.path.as_deref())?;
    let mut summary = session::read(&workspace, &service.legacy_types, |context| {
        let evaluator = Evaluator::new(&context);
        let payload = evaluator
            .payload
            .as_ref()
            .filter(|_| context.catch_alls.iter().any(|ty| ty.local().is_some()));
        let mut step = Step {
            options,
            context: &context,
            evaluator: &evaluator,
            summary: Summary {
                scope: workspace.scope.clone(),
                catch_alls: context.systems.names(),
                payload: payload
                    .map(|payload| (payload.key.names().join("` and `"), payload.prefix.clone())),
                ..Summary::default()
            },
        };
        match options.what {
            What::Error => step.errors(&mut tree)?,
            What::Fn => step.functions(&mut tree)?,
            What::Finish => step.finish(&mut tree)?,
        }
        if step.summary.moved > 0 && !context.is_adopted() {
            step.summary.notices.push(FIRST_RUN.to_owned());
        }
        Ok(step.summary)
    })?;
    summary.diff = tree.diff(&workspace.root);
    match options.dry_run || summary.diff.is_empty() {
        true => tree.restore()?,
        false => tree.keep()?,
    }
    Ok(summary)
}

const FIRST_RUN: &str = "The service now depends on view_error, which needs Rust 1.85 or later. Your own code still \
                         writes every response. If one is not what its case declares, a test fails, and \
                         production logs a warning under the target `view_error`.";

struct Step<'a> {
    options: &'a Migration,
    context: &'a Context<'a>,
    evaluator: &'a Evaluator<'a>,
    summary: Summary,
}

impl<'a> Step<'a> {
    fn is_in_scope(&self, module: ModuleId) -> bool {
        let krate = self.context.program.crate_of(module);
        krate.ours
            && (self.summary.scope == self.context.workspace.root
                || krate.folder.starts_with(&self.summary.scope))
    }

    /// All or nothing.
    fn finish(&mut self, tree: &mut Tree) -> Result<()> {
        let is_in_scope = |module| self.is_in_scope(module);
        let Some(mut finish) = Finish::plan(self.context, self.evaluator, is_in_scope) else {
            return Ok(());
        };
        if finish.obstacles.is_empty() {
            let packages = session::packages(self.context, finish.modules());
            let mut rounds = self.rounds(tree, &packages)?;
            let warnings = finish.compile(&mut rounds)?;
            self.finished(&rounds, Ok(warnings))?;
        }
        if finish.obstacles.is_empty() {
            self.summary.caveats.extend(finish.caveats);
            return Ok(());
        }
        self.summary.left.extend(finish.obstacles);
        tree.restore()
    }

    /// Refuses a tree that is not committed.
    fn rounds<'t>(
        &self,
        tree: &'t mut Tree,
        packages: &std::collections::BTreeSet<&std::path::Path>,
    ) -> Result<Rounds<'t>>
    where
        'a: 't,
    {
        let (workspace, service) = (self.context.workspace, &self.options.service);
        let origin = Origin::find(workspace, service.library.as_deref())?;
        vcs::require_clean(&workspace.root, self.options)?;
        let cargo = Cargo::new(
            self.context,
            packages,
            service.features.as_deref(),
            service.progress,
        );
        Ok(Rounds::new(
            self.context,
            tree,
            cargo,
            origin,
            service.progress,
        ))
    }

    fn finished(
        &mut self,
        rounds: &Rounds<'_>,
        outcome: Result<Vec<String>, String>,
    ) -> Result<()> {
        let warnings = outcome.map_err(|error| {
            anyhow!("the finished code does not compile; migrate fewer, by name\n{error}")
        })?;
        self.summary.rounds = rounds.count;
        self.summary
            .caveats
            .extend(warnings.into_iter().map(|warning| Note {
                reason: "rustc has a new warning.",
                item: warning,
                place: String::new(),
                detail: String::new(),
            }));
        Ok(())
    }
}
