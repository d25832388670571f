//! Where a case is stated. Most go into one `cases!` beside the catch-all; a type that cannot be
//! named there gets one beside itself, or beside the function that raises it.

use view_error_analysis::resolve::Type;
use view_error_analysis::source::{ModuleId, TypeId, name_of};

use super::group::FunctionGroup;
use super::names::snake_case;
use crate::code::paths::Reach;
use crate::code::sources::Role;
use crate::code::{Context, Extent, Scope, declared};

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) module: ModuleId,
    pub(crate) name: String,
    pub(crate) reach: Reach,
    pub(crate) catch_all: Type,
    /// It exists where this does.
    pub(crate) anchor: Extent,
    /// Where it goes; or, if it is there already, its closing brace.
    pub(crate) at: Extent,
    pub(crate) is_declared: bool,
    /// The type that it stands beside, if it is not the main one.
    pub(crate) subject: Option<TypeId>,
}

impl Table {
    pub(super) fn declared(table: &declared::Table) -> Self {
        Self {
            module: table.module,
            name: name_of(&table.syntax.name),
            reach: Reach::of(&table.syntax.vis),
            catch_all: table.catch_all.clone(),
            anchor: table.source.of(&table.syntax.name),
            at: table
                .source
                .extent(table.syntax.braces.span.close().byte_range())
                .before(),
            is_declared: true,
            subject: None,
        }
    }

    pub(super) fn main(context: &Context<'_>, group: &FunctionGroup) -> Option<Self> {
        let program = context.program;
        let named = context.catch_all_name(&group.catch_all);
        let named = named.filter(|id| program.crate_of(program[*id].module).ours);
        let module = named.map_or(program.crate_of(group.module).root, |id| program[id].module);
        let reach = named.map_or(Reach::Everywhere, |id| {
            context.reach_of(id).max(Reach::Crate)
        });
        let at = context.end_of_module(module)?;
        Self::new(context, group, module, "case".to_owned(), reach, at)
    }

    pub(super) fn beside_type(
        context: &Context<'_>,
        group: &FunctionGroup,
        id: TypeId,
    ) -> Option<Self> {
        let (name, module) = (&context.program[id].name, context.program[id].module);
        let stem = ["Error", "Kind", "Err"]
            .iter()
            .find_map(|end| name.strip_suffix(end));
        let stem = snake_case(stem.filter(|stem| !stem.is_empty()).unwrap_or(name));
        let (reach, at) = (context.reach_of(id), context.end_of_impls(id)?);
        Some(Self {
            anchor: context.data_extent(id)?,
            subject: Some(id),
            ..Self::new(context, group, module, format!("{stem}_case"), reach, at)?
        })
    }

    pub(super) fn beside_group(context: &Context<'_>, group: &FunctionGroup) -> Option<Self> {
        let is_conditional =
            !context.exists_for(group.anchor, context.end_of_module(group.module)?);
        let stem = match is_conditional {
            true => snake_case(&group.name),
            false => context.program[group.module].name.clone()?,
        };
        let at = context.end_of_module(group.module)?;
        Some(Self {
            anchor: if is_conditional { group.anchor } else { at },
            ..Self::new(
                context,
                group,
                group.module,
                format!("{stem}_case"),
                Reach::Crate,
                at,
            )?
        })
    }

    fn new(
        context: &Context<'_>,
        group: &FunctionGroup,
        module: ModuleId,
        name: String,
        reach: Reach,
        at: Extent,
    ) -> Option<Self> {
        let is_editable = context.sources[at.source].role == Role::Service
            && context.program[module].name.is_some();
        context
            .path_to_catch_all(&group.catch_all, &Scope::of(module))
            .filter(|_| is_editable)?;
        Some(Self {
            module,
            name,
            reach,
            catch_all: group.catch_all.clone(),
            anchor: at,
            at,
            is_declared: false,
            subject: None,
        })
    }

    pub(crate) fn scope(&self) -> Scope {
        Scope::of(self.module)
    }

    pub(crate) fn serves(&self, context: &Context<'_>, group: &FunctionGroup) -> bool {
        context.can_name(self.reach, self.module, &Scope::of(group.module))
            && context.exists_for(self.anchor, group.anchor)
    }
}
