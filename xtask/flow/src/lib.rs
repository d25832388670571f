//! Finds all that each route of an axum service can send, from the MIR that rustc builds for it.
//!
//! | Module | Job |
//! |---|---|
//! | `dump` | Has rustc write a crate's MIR, and keeps the part that is needed |
//! | `mir` | Reads dumps into types, items and bodies |
//! | `value` | What is known about a value: the set of things that it can be |
//! | `machine` | Runs bodies on such values, with models of the standard library, axum and tower |
//! | `build` | Runs cargo, with this program in place of rustc |
//! | `compiled` | The routes of the compiled code, each with what it sends |
//! | `endpoints` | Joins those with the routes that the source shows |
//! | `baseline` | Stores what is found, and says how it has changed |
//! | `document` | Puts it in an OpenAPI document, and compares it with one |
//!
//! Each uses only those above it. [`infer`] is the entry point.

#![allow(
    missing_docs,
    reason = "only the tool calls this crate, and nothing here is promised"
)]

pub mod baseline;
pub mod body;
mod build;
mod compiled;
mod dependencies;
pub mod document;
mod dump;
mod endpoints;
mod interned;
mod machine;
mod mir;
pub mod model;
mod value;

use anyhow::Result;
use view_error_analysis::files;
use view_error_analysis::legacy::{State, Systems};
use view_error_analysis::resolve::Resolver;
use view_error_analysis::routes::{self, Handler, Route};
use view_error_analysis::source::{Expanded, FunctionId, Program};
use view_error_analysis::workspace::Workspace;

use build::Build;
pub use build::Progress;
pub use build::wrapper::run_as_rustc;
use model::Inference;

pub struct Options<'a> {
    /// The catch-all, which is only reported.
    pub legacy_types: &'a [String],
    pub features: Option<&'a str>,
    /// Find the calls that lead to each error too.
    pub with_calls: bool,
    pub progress: Progress,
}

pub fn infer(workspace: &Workspace, options: &Options<'_>) -> Result<Inference> {
    let program = Program::load(workspace, &Expanded::new());
    let resolver = Resolver::new(workspace, &program);
    let found = routes::find(&resolver);
    // The source may show no handler, and the compiled code have some.
    let systems = match Systems::with_routes(workspace, &resolver, options.legacy_types, &found) {
        Err(_) if found.routes.is_empty() && options.legacy_types.is_empty() => None,
        systems => Some(systems?),
    };
    let written: Vec<_> = found.routes.iter().collect();
    let folders = written.iter().map(|route| {
        program
            .crate_of(program[function(route)].module)
            .folder
            .as_path()
    });
    let mut build = Build::new(
        workspace,
        &folders.collect(),
        options.features,
        options.progress,
    )?;
    let layers = workspace.settings.layers.iter();
    let layers = layers.map(|(name, statuses)| {
        (
            name.clone(),
            statuses.iter().map(|status| status.0).collect(),
        )
    });
    let compiled = compiled::routes(&mut build, &layers.collect(), options.with_calls)?;
    let mut endpoints = endpoints::join(&program, &written, &compiled);
    if workspace.scope != workspace.root {
        endpoints.retain(|own| {
            files::normalize(&workspace.root.join(&own.place.file)).starts_with(&workspace.scope)
        });
    }
    let returns_catch_all = |id| {
        systems
            .as_ref()
            .is_some_and(|own| own.judge(&resolver.output(id, &Vec::new())).state == State::Legacy)
    };
    let gaps = program
        .gaps
        .iter()
        .chain(&found.gaps)
        .filter(|gap| gap.hides_handlers || gap.unread);
    let folder = workspace
        .scope
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    Ok(Inference {
        name: workspace
            .packages
            .get(&workspace.scope)
            .map_or(folder.into_owned(), |package| package.name.clone()),
        endpoints,
        legacy_types: systems.as_ref().map(Systems::names).unwrap_or_default(),
        gaps: gaps
            .map(|gap| format!("{}: {}", files::place(&gap.file, gap.line), gap.reason))
            .collect(),
        can_migrate: found.handlers().any(returns_catch_all),
    })
}

/// The handler, or else the function that it is written in.
fn function(route: &Route) -> FunctionId {
    match &route.handler {
        Handler::Function(id, _) => *id,
        Handler::Closure(site, _) | Handler::Unresolved(site, _) => site.function,
    }
}
