//! Reads a service.

use anyhow::Result;
use view_error_analysis::legacy::Systems;
use view_error_analysis::resolve::Resolver;
use view_error_analysis::routes;
use view_error_analysis::source::{Expanded, Program};
use view_error_analysis::workspace::Workspace;

use crate::code::{Context, Sources};

/// The whole workspace is read, since any member can call a function that moves. So the catch-alls that are
/// meant are first found in `scope`, the part of it that the user named.
pub(crate) fn catch_alls_of(scope: &Workspace, legacy_types: &[String]) -> Result<Vec<String>> {
    if scope.scope == scope.root {
        return Ok(legacy_types.to_vec());
    }
    let mut names = read(scope, legacy_types, |context| Ok(context.systems.names()))?;
    names.retain(|name| name.contains("::") && !name.contains(['(', '<']));
    Ok(names)
}

pub(crate) fn read<T>(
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
