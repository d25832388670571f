//! Writes a plan as edits to the original text. Nothing here asks the compiler or touches a file.

mod bodies;
pub(crate) mod edits;
pub(crate) mod enums;
pub(crate) mod format;
pub(crate) mod imports;
pub(crate) mod manifests;
pub(crate) mod naming;
pub(crate) mod origin;
mod patterns;
mod responses;
pub(crate) mod settings;
mod signatures;
mod tables;
mod unions;
pub(crate) mod unused;

use std::collections::{BTreeMap, BTreeSet};

use crate::code::Context;
use crate::code::paths::Reach;
use crate::plan::Plan;
use crate::plan::cases::CaseId;
use crate::plan::group::GroupId;
use crate::plan::unions::Unions;
use edits::Changes;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    /// For rustc alone. Its unions have unique names, and can do less than the finished ones.
    Probe,
    Finished,
}

struct Writer<'w, 'a> {
    context: &'a Context<'a>,
    plan: &'w Plan<'a>,
    unions: &'w Unions,
    style: Style,
    changes: Changes,
    /// How far each union must be visible for what names it so far.
    reaches: BTreeMap<GroupId, Reach>,
    used_cases: BTreeSet<CaseId>,
}

pub(crate) fn functions(plan: &Plan<'_>, unions: &Unions, style: Style) -> Changes {
    let mut writer = Writer {
        context: plan.context,
        plan,
        unions,
        style,
        changes: Changes::default(),
        reaches: BTreeMap::new(),
        used_cases: BTreeSet::new(),
    };
    writer.signatures();
    writer.bodies();
    writer.patterns();
    if style == Style::Finished {
        writer.responses();
    }
    writer.unions();
    writer.tables();
    settings::add(plan.context, plan.evaluator, &mut writer.changes);
    writer.changes
}
