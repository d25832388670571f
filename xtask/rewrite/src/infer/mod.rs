//! `infer`: migrates a copy, and reads each endpoint's errors from the unions that then compile.

mod documented;
mod endpoints;
pub mod model;
mod success;

use std::path::Path;

use anyhow::Result;
use view_error_analysis::files;
use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::Type;
use view_error_analysis::workspace::Workspace;

use crate::code::Context;
use crate::compiler::cargo::Cargo;
use crate::compiler::rounds::Rounds;
use crate::describe::Evaluator;
use crate::options::Service;
use crate::plan::Plan;
use crate::tree::copy::Copy;
use crate::tree::journal::Tree;
use crate::write::manifests::Origin;
use crate::{compiler, session};
use model::Inference;

pub fn infer(service: &Service) -> Result<Inference> {
    let original = Workspace::load(service.path.as_deref())?;
    let mut origin = Origin::find(&original, service.library.as_deref())?;
    let copy = Copy::place_for(&original.root)?;
    let mut tree = Tree::open(&copy.root, service.progress)?;
    (service.progress)(&format!(
        "Working on a copy, in {}",
        files::shown(&copy.root)
    ));
    copy.renew(&original.root)?;
    let scope = original
        .scope
        .strip_prefix(&original.root)
        .unwrap_or(Path::new(""));
    let workspace = Workspace::load(Some(&copy.root.join(scope)))?;
    // Cargo must be given the path by which the copy has the library already.
    origin = Origin::used_by(&workspace).unwrap_or(origin);
    let inference = session::read(&workspace, &service.legacy_types, |mut context| {
        add_other_errors(&mut context);
        let evaluator = Evaluator::new(&context);
        let mut plan = Plan::new(&context, &evaluator);
        plan.select(&[], |_| true)?;
        if plan.moving().next().is_some() {
            let packages = session::packages(&context, plan.units.iter().map(|unit| unit.module));
            let mut cargo = Cargo::new(
                context.workspace,
                &packages,
                service.features.as_deref(),
                service.progress,
            );
            cargo.target_folder = Some(copy.target_folder.clone());
            let mut rounds = Rounds::new(&context, &mut tree, cargo, origin, service.progress);
            compiler::settle(&mut plan, &mut rounds, &packages)?;
        }
        Ok(endpoints::read(&plan, &workspace.scope))
    });
    tree.restore()?;
    inference
}

/// Whatever else handlers and extractors fail with is followed as the catch-all is.
fn add_other_errors(context: &mut Context<'_>) {
    let functions = context
        .routes
        .handlers()
        .chain(context.routes.middleware.iter().copied());
    let errors = functions.flat_map(|id| {
        let rejections = context
            .extractors(id)
            .into_iter()
            .map(|extractor| extractor.rejection);
        rejections
            .chain([error_of(&context.resolver.output(id, &Vec::new()))])
            .flatten()
    });
    for error in errors.collect::<Vec<_>>() {
        let can_be_followed = match &error {
            Type::Local(_, arguments) => {
                arguments.is_empty() && !context.systems.is_view_error(&error)
            }
            Type::Tuple(parts) => parts.first().and_then(Type::external_name) == Some("StatusCode"),
            _ => error.external_name() == Some("StatusCode"),
        };
        if can_be_followed && context.as_catch_all(&error).is_none() {
            context.catch_alls.push(error);
        }
    }
}
