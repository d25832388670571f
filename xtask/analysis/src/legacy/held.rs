//! Looks for legacy inside a type, at any depth.

use rustc_hash::FxHashSet;

use super::state::Held;
use super::{Systems, VIEW_TRAIT};
use crate::resolve::Type;
use crate::source::{Field, TypeId};

pub(super) struct Search<'a> {
    systems: &'a Systems<'a>,
    seen: FxHashSet<(TypeId, bool)>,
    /// Why finding nothing proves nothing.
    pub(super) doubt: Option<String>,
}

impl<'a> Search<'a> {
    pub(super) fn new(systems: &'a Systems<'a>) -> Self {
        Self {
            systems,
            seen: FxHashSet::default(),
            doubt: None,
        }
    }

    /// `forwarded` says that the type decides the response.
    pub(super) fn held(&mut self, ty: &Type, forwarded: bool) -> Option<Held> {
        let systems = self.systems;
        if systems.is_legacy_value(ty)
            || ty.local().is_some_and(|id| systems.is_derived(id))
            || systems.is_legacy_object(ty)
            || ty.is("bridge", "Legacy")
            || ty.is("bridge", "Wrapped")
            || ty.is("view_error", "Untyped")
        {
            return Some(Held {
                variants: Vec::new(),
                ty: ty.clone(),
            });
        }
        let is_pointer = ty.pointee().is_some() || ty.is("bridge", "Carried");
        match ty {
            Type::Local(id, arguments) if self.seen.insert((*id, forwarded)) => {
                let definitions = [id]
                    .into_iter()
                    .chain(systems.resolver.other_definitions(*id));
                for (field, inner) in
                    definitions.flat_map(|id| systems.resolver.fields(*id, arguments))
                {
                    let found = match systems.resolver.program[*id].union {
                        Some(_) => self.in_union(*id, field, &inner, forwarded),
                        None => self.held(&inner, forwarded && field.forwarded),
                    };
                    if let Some(mut held) = found {
                        held.variants.insert(0, (*id, field.label.clone()));
                        return Some(held);
                    }
                }
            }
            Type::Local(..) => {}
            Type::Unresolved(_) | Type::Parameter(_) => self.doubt = systems.hides(ty),
            // It can be a `bridge::Legacy`.
            Type::Dyn(bounds)
                if bounds
                    .iter()
                    .any(|bound| bound.is("view_error", VIEW_TRAIT)) =>
            {
                self.doubt = systems.hides(ty)
            }
            _ if forwarded && !is_pointer && ty.package() != Some("view_error") => {
                let name = systems.resolver.describe(ty);
                self.doubt = Some(format!(
                    "it forwards to `{name}`, which is not defined in the workspace"
                ));
            }
            _ => {}
        }
        ty.parts()
            .iter()
            .find_map(|part| self.held(part, forwarded && is_pointer))
    }

    /// The compiler checks a union's members, so one that is not read leaves no doubt.
    fn in_union(
        &mut self,
        union: TypeId,
        field: &Field,
        member: &Type,
        forwarded: bool,
    ) -> Option<Held> {
        let systems = self.systems;
        if field.is_included {
            if member.local().is_none() {
                let name = systems.resolver.describe(member);
                self.doubt = Some(format!(
                    "it takes in `..{name}`, which is not found in the workspace"
                ));
                return None;
            }
            return self.held(member, forwarded);
        }
        let is_subset = systems.catch_all_of(union).is_some();
        match member {
            _ if systems.is_view_error(member) => self.held(member, forwarded),
            // These are cases of the catch-all, which respond as they always did.
            Type::Local(..) if is_subset && !systems.is_catch_all(member) => None,
            Type::Unresolved(_) if is_subset => None,
            _ => self.held(member, forwarded && member.is("bridge", "Carried")),
        }
    }
}
