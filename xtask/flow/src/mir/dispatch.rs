//! Finds the bodies that an item names, by its types.

use super::body::BodyId;
use super::program::{Instance, Program};
use super::types::{Item, Member, Ty, Type};
use crate::interned::Text;

#[derive(Default, Clone)]
pub(crate) struct Targets {
    pub(crate) instances: Vec<Instance>,
    /// Code that is not dumped may run in their place.
    pub(crate) may_be_foreign: bool,
}

#[derive(Default)]
struct Comparison {
    bound: Vec<(Text, Ty)>,
    /// The header has parameters, whose bounds are not known here; or a type is hidden, or spelled otherwise.
    is_uncertain: bool,
}

impl Program {
    /// With `is_from_value`, the owner is the type of a value, which does not show references and boxes.
    pub(crate) fn targets(&self, item: Item, is_from_value: bool) -> Targets {
        let mut found = Vec::new();
        for (header, body) in self.candidates(item) {
            let mut comparison = Comparison::default();
            let owner = if is_from_value {
                header.owner.core()
            } else {
                header.owner
            };
            let traits = header.of_trait.zip(item.of_trait);
            let fits = comparison.fits(owner, item.owner)
                && traits.is_none_or(|(a, b)| a.is_like(b) && comparison.parts_fit(a, b));
            if fits {
                found.push((
                    !comparison.is_uncertain,
                    *header,
                    self.instance(*body, comparison.bound, item, header.owner),
                ));
            }
        }
        // Impls do not overlap, so one that is certain to apply rules out the others.
        if found.iter().any(|(is_certain, ..)| *is_certain) {
            found.retain(|(is_certain, ..)| *is_certain);
        }
        let mut instances: Vec<_> = found.iter().map(|(.., instance)| *instance).collect();
        let Some(of_trait) = item.of_trait else {
            return Targets {
                may_be_foreign: instances.is_empty(),
                instances,
            };
        };
        // An impl that leaves a method to its trait has no body for it, and so is not seen.
        let is_blanket = |(_, header, _): &(bool, Item, Instance)| header.owner.core().is_hidden();
        let may_be_other = item.owner.core().is_hidden() || found.iter().all(is_blanket);
        if may_be_other {
            let provided = Item::from(Member {
                owner: of_trait,
                of_trait: None,
                name: item.name,
                arguments: Vec::new(),
            });
            for (_, body) in self.candidates(provided) {
                let declared = self.declared_generics(*body).into_iter();
                let mut declared =
                    declared.filter(|generics| generics.owner.as_deref() == Some(of_trait.last()));
                let names = declared
                    .next()
                    .into_iter()
                    .flat_map(|generics| &generics.outer);
                let bound = names
                    .map(|name| name.as_str().into())
                    .zip(of_trait.parts().iter().copied());
                let bound = bound.chain([("Self".into(), item.owner)]).collect();
                instances.push(self.instance(*body, bound, item, of_trait));
            }
        }
        let is_uncertain =
            !item.owner.core().is_dumped() && found.iter().all(|(is_certain, ..)| !is_certain);
        let is_foreign_trait = !of_trait.is_dumped();
        Targets {
            may_be_foreign: instances.is_empty()
                || self.unnamed.contains(&item.name)
                || (may_be_other || is_uncertain) && is_foreign_trait,
            instances,
        }
    }

    fn instance(
        &self,
        body: BodyId,
        mut bound: Vec<(Text, Ty)>,
        call: Item,
        owner: Ty,
    ) -> Instance {
        let mut declared = self.declared_generics(body);
        declared.retain(|generics| (1..=call.arguments.len()).contains(&generics.own.len()));
        let is_owners = |generics: &&crate::dump::outline::Generics| match &generics.owner {
            Some(name) => name == owner.core().last(),
            None => !self.definition(body).contains("{impl#"),
        };
        if declared.iter().any(is_owners) {
            declared.retain(is_owners);
        }
        // Where the source does not say which function this is, its generics stay hidden.
        if let Some(first) = declared
            .first()
            .filter(|first| declared.iter().all(|other| other.own == first.own))
        {
            bound.extend(
                first
                    .own
                    .iter()
                    .map(|name| name.as_str().into())
                    .zip(call.arguments.iter().copied()),
            );
        }
        Instance {
            body,
            generics: bound.into(),
        }
    }
}

impl Comparison {
    fn fits(&mut self, header: Ty, ty: Ty) -> bool {
        let is_same_kind = match (header.get(), ty.get()) {
            (Type::Parameter(name), _) => {
                self.is_uncertain = true;
                return match self.bound.iter_mut().find(|(known, _)| known == name) {
                    Some((_, known)) if known.is_hidden() => {
                        *known = ty;
                        true
                    }
                    Some((_, known)) => Self::default().fits(*known, ty),
                    None => {
                        self.bound.push((*name, ty));
                        true
                    }
                };
            }
            _ if ty.is_hidden() || header.is_hidden() => {
                self.is_uncertain = true;
                // `impl Trait for dyn Other` is for no named type, but a projection in a header may be.
                return match (header.is_hidden(), ty.is_hidden()) {
                    (true, true) if !header.is_blank() && !ty.is_blank() => ty
                        .parts()
                        .iter()
                        .any(|bound| header.part(0).is_like(*bound)),
                    _ => ty.is_hidden() || header.is_blank(),
                };
            }
            (Type::Named(a, _), Type::Named(b, _)) => {
                self.is_uncertain |= a != b;
                header.is_like(ty)
            }
            (Type::Tuple(a), Type::Tuple(b)) => a.len() == b.len(),
            (Type::Reference { .. }, Type::Reference { .. }) => {
                header.is_exclusive() == ty.is_exclusive()
            }
            // The lengths of arrays are not kept.
            (Type::Slice(_), Type::Slice(_)) => {
                self.is_uncertain = true;
                true
            }
            _ => header == ty,
        };
        is_same_kind && self.parts_fit(header, ty)
    }

    fn parts_fit(&mut self, header: Ty, ty: Ty) -> bool {
        // An argument that has its default is not printed.
        self.is_uncertain |= header.parts().len() != ty.parts().len();
        header
            .parts()
            .iter()
            .zip(ty.parts())
            .all(|(a, b)| self.fits(*a, *b))
    }
}
