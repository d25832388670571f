//! `infer`: migrates a copy, and reads each endpoint's errors from the unions that then compile.

mod documented;
mod endpoints;
mod followed;
pub mod model;
mod raised;
mod success;

use std::path::Path;

use anyhow::Result;
use view_error_analysis::files;
use view_error_analysis::workspace::Workspace;

use crate::compiler::cargo::Cargo;
use crate::compiler::rounds::Rounds;
use crate::describe::Evaluator;
use crate::options::Service;
use crate::plan::Plan;
use crate::tree::copy::Copy;
use crate::tree::journal::Tree;
use crate::write::origin::Origin;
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
        context.forget_other_code();
        followed::add(&mut context);
        let evaluator = Evaluator::new(&context);
        let mut plan = Plan::new(&context, &evaluator);
        plan.select(&[], |_| true)?;
        if plan.moving().next().is_some() {
            let packages = session::packages(&context, plan.units.iter().map(|unit| unit.module));
            let mut cargo = Cargo::new(
                &context,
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
