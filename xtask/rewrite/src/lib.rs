//! Rewrites the source, and lets rustc judge every step.
//!
//! Each command keeps a plan, writes it as edits to the original text, compiles, and amends the plan
//! from the errors, until there are none. What cannot be made to compile is dropped from the plan.

#![allow(
    missing_docs,
    reason = "only the tool calls this crate, and nothing here is promised"
)]

mod bridge;
mod compiler;
mod constant;
mod edits;
mod errors;
mod failure;
mod format;
mod functions;
mod imports;
mod lints;
mod manifests;
mod paths;
mod rounds;
mod set_up;
mod summary;
mod syntax;
mod tree;
mod unused;
mod vcs;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use view_error_analysis::legacy::Systems;
use view_error_analysis::naming;
use view_error_analysis::resolve::Resolver;
use view_error_analysis::source::{Expanded, FileId, Program};
use view_error_analysis::workspace::Workspace;

pub use summary::{Note, Summary};

pub struct Options {
    pub what: What,
    /// Short names or paths.
    pub names: Vec<String>,
    pub all: bool,
    pub path: Option<PathBuf>,
    pub dry_run: bool,
    pub allow_dirty: bool,
    pub allow_no_vcs: bool,
    pub features: Option<String>,
    /// A git URL, or a checkout's folder.
    pub library: Option<String>,
    pub progress: Progress,
}

/// Told what is going on, a line at a time.
pub type Progress = fn(&str);

#[derive(Clone, Copy, PartialEq)]
pub enum What {
    Error,
    Fn,
}

/// What every step reads.
struct Context<'a> {
    options: &'a Options,
    workspace: &'a Workspace,
    program: &'a Program,
    resolver: &'a Resolver<'a>,
    systems: &'a Systems<'a>,
    syntax: &'a syntax::Files<'a>,
    bridge: bridge::Bridge,
}

pub fn migrate(options: &Options) -> Result<Summary> {
    let mut tree = tree::Tree::open(
        &Workspace::load(options.path.as_deref())?.root,
        options.progress,
    )?;
    // Opening the tree may have restored files, manifests among them.
    let workspace = Workspace::load(options.path.as_deref())?;
    let program = Program::load(&workspace, &Expanded::new());
    let resolver = Resolver::new(&workspace, &program);
    let systems = Systems::find(&workspace, &resolver, &[]).ok();
    let Some(systems) = systems.filter(|s| s.is_editoast_style() || s.catch_alls.is_empty()) else {
        bail!(
            "found no `InternalError` that an `EditoastError` converts into, and `migrate` rewrites \
             only that system. With another catch-all, `report --legacy-type`, `check` and `diff` \
             work, and handlers move by hand: see \"Another catch-all\" in MIGRATION.md"
        );
    };
    let mut summary = Summary {
        scope: workspace.scope.clone(),
        ..Summary::default()
    };
    if systems.catch_alls.is_empty() {
        return Ok(summary);
    }
    let syntax = syntax::Files::new(&program);
    let context = Context {
        options,
        workspace: &workspace,
        program: &program,
        resolver: &resolver,
        systems: &systems,
        bridge: bridge::Bridge::find(&workspace, &systems, &syntax)?,
        syntax: &syntax,
    };
    let mut rounds = rounds::Rounds::new(&context, &mut tree);
    match options.what {
        What::Error => errors::migrate(&context, &mut rounds, &mut summary)?,
        What::Fn => functions::migrate(&context, &mut rounds, &mut summary)?,
    }
    summary.rounds = rounds.count();
    if summary.moved > 0 {
        summary.notices = context.first_run_notices();
    }
    let diff = tree.diff(&workspace.root);
    if options.dry_run || diff.is_empty() {
        tree.restore()?
    } else {
        tree.keep()?
    }
    Ok(Summary { diff, ..summary })
}

impl Context<'_> {
    /// `None` for a file that the report does not read, such as an integration test.
    fn file_at(&self, path: &Path) -> Option<FileId> {
        let mut files = FileId::all(self.program);
        files.find_map(|(id, file)| (file.path == path).then_some(id))
    }

    /// Every candidate under `--all`, and otherwise the named ones. A name that is among `done` has
    /// moved already, which is no mistake: a second run changes nothing.
    fn select<T: Copy + Ord>(
        &self,
        candidates: &[(String, T)],
        done: &[String],
        what: &str,
    ) -> Result<Vec<T>> {
        if self.options.all {
            return Ok(candidates.iter().map(|(_, id)| *id).collect());
        }
        let open = candidates
            .iter()
            .map(|(path, id)| (path.clone(), Some(*id)));
        let known: Vec<_> = open
            .chain(done.iter().map(|path| (path.clone(), None)))
            .collect();
        let picked = self
            .options
            .names
            .iter()
            .map(|name| naming::pick(name, &known, what));
        let picked = picked.collect::<Result<std::collections::BTreeSet<_>>>()?;
        Ok(picked.into_iter().flatten().collect())
    }
}
