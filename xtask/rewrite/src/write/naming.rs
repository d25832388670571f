//! Names what a migration adds, from wherever it is used, and makes it visible there.

use view_error_analysis::resolve::Type;
use view_error_analysis::source::ModuleId;

use super::edits::Changes;
use super::{Style, Writer};
use crate::code::paths::Reach;
use crate::code::sources::Role;
use crate::code::{Context, Extent, Scope};
use crate::plan::cases::CaseId;
use crate::plan::group::{FunctionGroup, GroupId};

/// In a probe, a new union has a name that no other type has, so that rustc's errors show it.
pub(crate) fn probe_name(group: &FunctionGroup) -> String {
    match group.declared {
        Some(_) => group.name.clone(),
        None => format!("{}_{}_", group.name, group.id.number()),
    }
}

impl Writer<'_, '_> {
    pub(super) fn union_name(&self, union: GroupId) -> String {
        match self.style {
            Style::Probe => probe_name(&self.plan[union]),
            Style::Finished => self.plan[union].name.clone(),
        }
    }

    pub(super) fn union_path(&mut self, union: GroupId, from: &Scope) -> String {
        let (group, name) = (&self.plan[union], self.union_name(union));
        if let Some(given) = &group.callers_error {
            return given.parameter.clone();
        }
        if self.unions.is_shortened
            && group.reach == Reach::Everywhere
            && group.module != self.context.named_module(from.module)
            && let Some(path) = self.context.path_by_globs(group.module, &name, from)
        {
            return path;
        }
        if !self.context.reaches(group.reach, group.module, from) {
            match self.context.is_same_crate(group.module, from) {
                true => self.widen_reach(union, Reach::Crate),
                false => self.widen_reach(union, Reach::Everywhere),
            }
        }
        self.open(group.module, from);
        self.context
            .short_path(group.module, &name, from)
            .unwrap_or(name)
    }

    pub(super) fn widen_reach(&mut self, union: GroupId, at_least: Reach) {
        let reach = self.reaches.entry(union).or_insert(at_least);
        *reach = at_least.max(*reach);
    }

    /// `at` is where it is written.
    pub(super) fn case_path(&mut self, case: CaseId, from: &Scope, at: Extent) -> String {
        let (table, name) = (self.plan.cases.table_of(case), &self.plan.cases[case].name);
        self.used_cases.insert(case);
        self.open(table.module, from);
        let path = self
            .context
            .full_path(table.module, &table.name, from)
            .unwrap_or_default();
        let module = self.context.named_module(from.module);
        let is_own = |(_, case): (_, &crate::plan::cases::Case)| {
            let other = &self.plan.cases[case.table];
            other.module == module && other.name == table.name
        };
        match self.plan.cases.iter().any(is_own) {
            true => format!("{path}::{name}"),
            false => format!(
                "{}::{name}",
                import(self.context, &mut self.changes, &path, from, at)
            ),
        }
    }

    pub(super) fn catch_all_path(&mut self, catch_all: &Type, from: &Scope, at: Extent) -> String {
        let path = self.context.path_to_catch_all(catch_all, from);
        let path = path.unwrap_or_else(|| self.context.resolver.describe(catch_all));
        import(self.context, &mut self.changes, &path, from, at)
    }

    /// `AppError::from`.
    pub(super) fn conversion(&mut self, catch_all: &Type, from: &Scope, at: Extent) -> String {
        match self.catch_all_path(catch_all, from, at) {
            path if path.contains(['(', '<']) => format!("<{path}>::from"),
            path => format!("{path}::from"),
        }
    }

    /// Makes the private modules around `home` visible in their crate.
    fn open(&mut self, home: ModuleId, from: &Scope) {
        let hidden = self.context.hidden_modules(home, from).into_iter();
        for module in hidden.filter(|_| self.context.is_same_crate(home, from)) {
            if let Some((keyword, item)) = self.context.module_declaration(module) {
                match &item.vis {
                    syn::Visibility::Inherited => {
                        self.changes.replace(keyword.before(), "pub(crate) ")
                    }
                    written => self
                        .changes
                        .replace(keyword.source.of(written), "pub(crate)"),
                }
            }
        }
    }
}

/// Imports `path` and gives its last segment, unless that would hide something, say too little, or
/// be unused in another build.
pub(super) fn import(
    context: &Context<'_>,
    changes: &mut Changes,
    path: &str,
    from: &Scope,
    at: Extent,
) -> String {
    let module = context.named_module(from.module);
    let name = path.rsplit_once("::").map(|(_, name)| name);
    let Some(name) = name.filter(|name| {
        from.role == Role::Service && !path.contains(['<', '(']) && *name != "Error"
    }) else {
        return path.to_owned();
    };
    let mut present = context.program.imports.iter();
    if let Some(present) =
        present.find(|import| import.module == module && import.name.as_deref() == Some(name))
    {
        return if present.path.to_string() == path && !present.is_conditional {
            name
        } else {
            path
        }
        .to_owned();
    }
    let imports = changes.imports.entry(module).or_default();
    let is_taken = imports
        .iter()
        .any(|other| other != path && other.ends_with(&format!("::{name}")));
    let is_always_used = context
        .end_of_module(module)
        .is_some_and(|end| end.source == at.source && context.exists_for(at, end));
    if is_taken || !is_always_used || context.lookup(from.module, name).is_some() {
        return path.to_owned();
    }
    imports.insert(path.to_owned());
    name.to_owned()
}
