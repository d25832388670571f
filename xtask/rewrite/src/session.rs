//! Reads a service, and sets up the compiler for it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use view_error_analysis::legacy::Systems;
use view_error_analysis::resolve::Resolver;
use view_error_analysis::routes;
use view_error_analysis::source::{Expanded, ModuleId, Program};
use view_error_analysis::workspace::Workspace;

use crate::code::{Context, Sources};
use crate::compiler::cargo;

/// The whole workspace is read, since any member can call a function that moves. `scope` is the part
/// of it whose catch-all is meant.
pub(crate) fn read<T>(
    scope: &Workspace,
    legacy_types: &[String],
    work: impl FnOnce(Context<'_>) -> Result<T>,
) -> Result<T> {
    if scope.scope == scope.root {
        return read_whole(scope, legacy_types, work);
    }
    let names = read_whole(scope, legacy_types, |context| Ok(context.systems.names()))?;
    let is_path = |name: &String| name.contains("::") && !name.contains(['(', '<']);
    let names: Vec<_> = names.into_iter().filter(is_path).collect();
    read_whole(&Workspace::load(Some(&scope.root))?, &names, work)
}

fn read_whole<T>(
    workspace: &Workspace,
    legacy_types: &[String],
    work: impl FnOnce(Context<'_>) -> Result<T>,
) -> Result<T> {
    let program = Program::load(workspace, &Expanded::new());
    let resolver = Resolver::new(workspace, &program);
    let routes = routes::find(&resolver);
    let systems = Systems::with_routes(workspace, &resolver, legacy_types, &routes)?;
    let sources = Sources::load(workspace, &program);
    work(Context::new(workspace, &routes, &systems, &sources))
}

/// The packages that can be affected by changes to these modules.
pub(crate) fn packages<'a>(
    context: &Context<'a>,
    modules: impl Iterator<Item = ModuleId>,
) -> BTreeSet<&'a Path> {
    let folders = modules.map(|module| &context.program.crate_of(module).folder);
    let folders = folders.filter(|folder| context.workspace.packages[*folder].ours);
    cargo::with_dependents(context.workspace, folders.map(PathBuf::as_path))
}
