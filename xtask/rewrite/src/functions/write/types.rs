//! How types are named, and how visible they must be.

use view_error_analysis::resolve::Type;

use super::Writer;
use crate::Context;
use crate::functions::plan::{Kind, Need, Plan};
use crate::functions::variants;
use crate::syntax::range_of;

impl Writer<'_> {
    /// As the slot's module writes it, imported if need be.
    pub(super) fn type_name(&mut self, need: &Need) -> String {
        let context = self.context;
        let path = match need {
            Need::Slot(index) => context.opened_path(
                self.changes,
                variants::module_of(context, &self.plan.slots[*index]),
                &self.enums[*index],
                self.module,
                self.index,
            ),
            Need::Typed(ty) | Need::Plain(ty, _) | Need::Wrapped(ty, _) | Need::Carried(ty) => {
                self.widen(ty);
                context.path_to(ty, self.module)
            }
        };
        let path = path.unwrap_or_else(|| "_".to_owned());
        let is_new_here =
            |index: usize| variants::module_of(context, &self.plan.slots[index]) == self.module;
        let clashes = self.plan.active().any(|(index, _)| {
            is_new_here(index) && path.ends_with(&format!("::{}", self.enums[index]))
        });
        let is_foreign = matches!(
            need,
            Need::Plain(Type::External(..), _) | Need::Wrapped(Type::External(..), _)
        );
        if clashes || is_foreign {
            path
        } else {
            context.import(self.changes, self.module, &path, self.index)
        }
    }

    /// That of the function, and at least what the enums that hold this one need.
    pub(super) fn visibility(&self) -> Option<String> {
        visibility_of(self.context, self.plan, self.index, &mut Vec::new())
    }

    /// A private error that now shows in a wider signature must be as visible.
    fn widen(&mut self, ty: &Type) {
        let program = self.context.program;
        let Some(id) = ty.local().filter(|id| !program[*id].public) else {
            return;
        };
        let keyword = match self.context.syntax.data(id) {
            Some(syn::Item::Enum(item)) => range_of(&item.enum_token).start,
            Some(syn::Item::Struct(item)) => range_of(&item.struct_token).start,
            _ => return,
        };
        let is_inside = program
            .ancestors(self.module)
            .any(|module| module == program[id].module);
        let needed = self
            .visibility()
            .or((!is_inside).then(|| "pub(crate)".to_owned()));
        let edits = self.changes.edits.entry(program[id].file).or_default();
        let earlier = edits
            .iter()
            .position(|edit| edit.range == (keyword..keyword) && edit.text.starts_with("pub"));
        let earlier = earlier.map(|index| edits.remove(index).text);
        if needed.is_some() || earlier.is_some() {
            let is_public = needed.as_deref() == Some("pub") || earlier.as_deref() == Some("pub ");
            self.changes.insert(
                program[id].file,
                keyword,
                if is_public { "pub " } else { "pub(crate) " },
                self.index,
            );
        }
    }
}

fn visibility_of(
    context: &Context<'_>,
    plan: &Plan<'_>,
    index: usize,
    above: &mut Vec<usize>,
) -> Option<String> {
    let slot = &plan.slots[index];
    let (file, written) = match &slot.kind {
        Kind::New(_) => (context.program[slot.function].file, slot.syntax.visibility),
        Kind::Reopened(reopened) => (context.program[reopened.id].file, &reopened.item.vis),
    };
    let own = (!matches!(written, syn::Visibility::Inherited))
        .then(|| context.program[file].text[range_of(written)].to_owned());
    above.push(index);
    let holders: Vec<_> = plan
        .active()
        .filter(|(holder, slot)| !above.contains(holder) && slot.needs.contains(&Need::Slot(index)))
        .collect();
    let wider: Vec<_> = holders
        .into_iter()
        .filter_map(|(holder, _)| visibility_of(context, plan, holder, above))
        .collect();
    match own {
        _ if wider.iter().any(|visibility| visibility == "pub") => Some("pub".to_owned()),
        Some(own) if own == "pub" || wider.is_empty() => Some(own),
        _ => (!wider.is_empty()).then(|| "pub(crate)".to_owned()),
    }
}
