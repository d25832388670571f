//! Whether a migrated handler's `responses(...)` tells the truth.

use std::collections::BTreeSet;

use super::model::Remark;
use crate::legacy::{State, Systems};
use crate::resolve::Type;
use crate::routes::{Handler, Routes};
use crate::source::FunctionId;
use crate::workspace::Workspace;

pub(super) fn check(workspace: &Workspace, systems: &Systems<'_>, routes: &Routes) -> Vec<Remark> {
    let program = systems.resolver.program;
    let remarks = routes.routes.iter().filter_map(|route| {
        let Handler::Function(id, _) = route.handler else {
            return None;
        };
        let package = &workspace.packages[&program.crate_of(program[id].module).folder];
        let fault = fault(systems, id).filter(|_| package.utoipa_is_supported() != Some(false))?;
        Some(Remark {
            file: program[program[id].file].name.clone(),
            line: Some(program[id].line),
            message: format!("the `responses(...)` of `{}` {fault}", program[id].name),
        })
    });
    Vec::from_iter(remarks.collect::<BTreeSet<_>>())
}

fn fault(systems: &Systems<'_>, id: FunctionId) -> Option<String> {
    let resolver = systems.resolver;
    let function = &resolver.program[id];
    let written = &function.operation.as_ref()?.response_types;
    let verdict = systems.judge(&resolver.output(id, &Vec::new()));
    let error = verdict
        .error
        .filter(|_| matches!(verdict.state, State::Migrated | State::Bridged))?;
    let is_merge = |ty: &Type| ty.is("view_error", "Merge");
    let mut listed: Vec<_> = written
        .iter()
        .map(|ty| resolver.ty(function.module, ty, &resolver.bindings(id)))
        .collect();
    listed.retain(|ty| systems.is_view_error(ty) || is_merge(ty) || *ty == error);

    let name = resolver.describe(&error);
    let names: Vec<_> = listed.iter().map(|ty| resolver.describe(ty)).collect();
    let is_subset = |ty: &Type| ty.local().and_then(|id| systems.catch_all_of(id)).is_some();
    let is_empty = (error.local()).is_some_and(|id| {
        resolver.program[id].union.is_some() && resolver.fields(id, &[]).is_empty()
    });
    match &names[..] {
        _ if is_empty => None,
        [] => Some(format!("omits its error type; add `{name}`")),
        _ if !listed.iter().any(|ty| contains(ty, &error)) => Some(format!(
            "names `{}`, but it returns `{name}`; list that instead",
            names.join("`, `")
        )),
        // `migrate` has merged those that share a status.
        _ if listed.iter().any(is_subset) => None,
        [a, b, ..] => Some(format!(
            "lists two error types, and utoipa keeps only the last for a status that both have; \
             write `view_error::openapi::Merge<{a}, {b}>`"
        )),
        [_] => None,
    }
}

fn contains(listed: &Type, error: &Type) -> bool {
    listed == error || listed.parts().iter().any(|part| contains(part, error))
}
