//! `migrate`: one step, tried in a copy, and written to the user's files only if it compiles.

mod errors;
mod functions;
mod outcome;

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;
use view_error_analysis::source::ModuleId;
use view_error_analysis::workspace::Workspace;

use crate::cargo::lock::Lock;
use crate::cargo::metadata::Metadata;
use crate::code::Context;
use crate::compiler::check::{self, Checker};
use crate::compiler::rounds::{Compiled, Rounds};
use crate::describe::Evaluator;
use crate::finish::Finish;
use crate::options::{Migration, What};
use crate::session;
use crate::summary::Summary;
use crate::tree::copy::Copy;
use crate::tree::journal::Tree;
use crate::tree::vcs;
use crate::write::origin::Origin;

pub fn migrate(options: &Migration) -> Result<Summary> {
    let service = &options.service;
    let root = Workspace::load(service.path.as_deref())?.root;
    let tree = Tree::open(&root, service.progress)?;
    // Opening the tree may have restored files, manifests among them.
    let named = Workspace::load(service.path.as_deref())?;
    let (scope, legacy_types) = (
        named.scope.clone(),
        session::catch_alls_of(&named, &service.legacy_types)?,
    );
    let mut workspace = if scope == root {
        named
    } else {
        Workspace::load(Some(&root))?
    };

    let metadata = Metadata::of(&root)?;
    let mut copy = Copy::new(&root, &metadata)?;
    if !Lock::read(&copy.locked()?).pin(&mut workspace, &metadata) {
        Lock::complete(&root, &copy.path_of(&root.join("Cargo.toml")))?;
        Lock::read(&copy.locked()?).pin(&mut workspace, &metadata);
    }
    session::read(&workspace, &legacy_types, |context| {
        let evaluator = Evaluator::new(&context);
        let payload = evaluator
            .payload
            .as_ref()
            .filter(|_| context.catch_alls.iter().any(|ty| ty.local().is_some()));
        let mut step = Step {
            options,
            metadata: &metadata,
            context: &context,
            evaluator: &evaluator,
            summary: Summary {
                scope,
                catch_alls: context.catch_all_names(),
                payload: payload
                    .map(|payload| (payload.key.names().join("` and `"), payload.prefix.clone())),
                ..Summary::default()
            },
        };
        let compiled = match options.what {
            What::Error => step.errors(&mut copy)?,
            What::Fn => step.functions(&mut copy)?,
            What::Finish => step.finish(&mut copy)?,
        };
        if step.summary.moved > 0 && !context.is_adopted() {
            step.summary.notices.push(FIRST_RUN.to_owned());
        }
        if let Some(compiled) = compiled.filter(|compiled| !compiled.texts.is_empty()) {
            step.describe_result(&compiled, &copy);
            if !options.dry_run {
                step.write_result(compiled, &copy, &tree)?;
            }
        }
        Ok(step.summary)
    })
}

const FIRST_RUN: &str = "The service now depends on view_error, which needs Rust 1.85 or later. Your own code still \
                         writes every response. If one is not what its case declares, a test fails, and \
                         production logs a warning under the target `view_error`.";

struct Step<'a> {
    options: &'a Migration,
    metadata: &'a Metadata,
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
    fn finish(&mut self, copy: &mut Copy) -> Result<Option<Compiled>> {
        let is_in_scope = |module| self.is_in_scope(module);
        let Some(mut finish) = Finish::plan(self.context, self.evaluator, is_in_scope) else {
            return Ok(None);
        };
        let mut compiled = None;
        if finish.obstacles.is_empty() {
            let mut rounds = self.rounds(copy, finish.modules())?;
            compiled = finish.compile(&mut rounds)?;
            self.summary.rounds = rounds.count;
        }
        match compiled {
            Some(_) => self.summary.caveats.extend(finish.caveats),
            None => self.summary.left.extend(finish.obstacles),
        }
        Ok(compiled)
    }

    /// For edits to these modules. It refuses a tree that is not committed.
    fn rounds<'c>(
        &mut self,
        copy: &'c mut Copy,
        modules: impl IntoIterator<Item = ModuleId>,
    ) -> Result<Rounds<'c>>
    where
        'a: 'c,
    {
        let (context, workspace, service) =
            (self.context, self.context.workspace, &self.options.service);
        let origin = Origin::find(workspace, service.library.as_deref())?;
        vcs::require_clean(&workspace.root, self.options)?;
        let crates = modules
            .into_iter()
            .map(|module| context.program.crate_of(module));
        let folders = crates.filter(|krate| krate.ours).map(|krate| &krate.folder);
        let edited = BTreeSet::from_iter(folders.map(PathBuf::as_path));
        let affected = check::with_dependents(workspace, self.metadata, edited);
        for member in &self.metadata.members {
            if member.depends_on(&affected) && !affected.contains(member.folder()) {
                self.summary.notices.push(format!(
                    "`{}` depends on the code that changes, and was not compiled, since the setting \
                     `exclude` names it. Check that it still builds.",
                    member.name
                ));
            }
        }
        let checker = Checker::new(workspace, self.metadata, service, affected, copy);
        Rounds::new(context, copy, checker, origin, service.progress)
    }
}
