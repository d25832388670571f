//! What each item of the graph waits on.

use std::collections::BTreeSet;

use super::graph::{Graph, Node};
use super::model::Kind;
use crate::legacy::error_of;
use crate::resolve::{Def, Type};
use crate::source::*;

impl Graph<'_> {
    fn movable(&self, node: Node) -> Option<Node> {
        self.kinds
            .get(&node)
            .is_some_and(|kind| kind.moves())
            .then_some(node)
    }

    /// The extractors among a function's parameters that reject with a legacy error.
    pub(crate) fn extractors(&self, id: FunctionId) -> BTreeSet<Node> {
        let resolver = self.systems.resolver;
        let (function, bindings) = (&resolver.program[id], resolver.bindings(id));
        let mut found = BTreeSet::new();
        let parameters = function.parameters.iter();
        let mut pending: Vec<_> = parameters
            .map(|ty| resolver.ty(function.module, ty, &bindings))
            .collect();
        while let Some(ty) = pending.pop() {
            // These reject as what is in them does.
            if matches!(ty, Type::Tuple(_))
                || matches!(ty.external_name(), Some("Option" | "Cached"))
            {
                pending.extend_from_slice(ty.parts());
            }
            let impls = resolver
                .impls_of(&ty)
                .iter()
                .map(|block| Node::Impl(*block));
            found.extend(impls.filter(|node| self.kinds.get(node) == Some(&Kind::Extractor)));
        }
        found
    }

    pub(super) fn needs(&self, id: FunctionId) -> BTreeSet<Node> {
        let resolver = self.systems.resolver;
        let (function, bindings) = (&resolver.program[id], resolver.bindings(id));
        let is_handler = self.kinds.get(&Node::Function(id)) == Some(&Kind::Handler);
        let mut needs = if is_handler {
            self.extractors(id)
        } else {
            BTreeSet::new()
        };
        let error = error_of(&resolver.output(id, &Vec::new()));
        needs.extend(error.and_then(|error| self.movable(Node::Type(error.local()?))));
        let mut named_types = BTreeSet::new();
        for path in &function.uses.paths {
            let Some((def, owner)) = resolver.value(function.scope, path, &bindings) else {
                // `Self::name` or `T::name`, which a trait gives.
                let is_member = path.segments.len() == 2;
                needs.extend(
                    self.by_name(path.last(), |callee| is_member && self.is_in_trait(callee)),
                );
                continue;
            };
            named_types.extend(owner.as_ref().and_then(Type::local));
            needs.extend(match def {
                Def::Function(callee) => self.movable(Node::Function(callee)),
                Def::Type(ty) => self.movable(Node::Type(ty)),
                // A derive may be what gives the type this function, from a trait.
                Def::Member(ty, name) => (self.movable(Node::Type(ty)))
                    .or_else(|| self.by_name(&name, |callee| self.is_in_trait(callee))),
                _ => None,
            });
        }
        for ty in &function.parameters {
            let ty = resolver.ty(function.module, ty, &bindings);
            named_types.extend(
                ty.local()
                    .into_iter()
                    .chain(ty.parts().iter().filter_map(Type::local)),
            );
        }
        named_types.extend(
            function
                .owner
                .and_then(|owner| resolver.self_type(owner)?.local()),
        );
        for method in function
            .uses
            .methods
            .iter()
            .filter(|method| method.propagated)
        {
            let fits = |callee: &Placed<Function>| {
                callee.has_self
                    && Some(callee.parameters.len()) == method.arguments
                    && resolver.can_see(function.module, callee.module)
            };
            let owner = |callee: &Placed<Function>| resolver.self_type(callee.owner?)?.local();
            let all_legacy = (resolver.functions_named(&method.name).iter()).all(|other| {
                !fits(&resolver.program[*other]) || self.kinds.contains_key(&Node::Function(*other))
            });
            let of_named_type = self.by_name(&method.name, |c| {
                fits(c) && owner(c).is_some_and(|ty| named_types.contains(&ty))
            });
            needs.extend(of_named_type.or_else(|| {
                let of_trait = self.by_name(&method.name, |callee| {
                    fits(callee) && self.is_in_trait(callee)
                });
                of_trait.or_else(|| self.by_name(&method.name, fits).filter(|_| all_legacy))
            }));
        }
        needs
    }

    fn is_in_trait(&self, function: &Placed<Function>) -> bool {
        function
            .owner
            .is_some_and(|owner| self.systems.resolver.program[owner].self_type.is_none())
    }

    /// Types are not inferred, so a method is known by its name, if only one fits.
    fn by_name(&self, name: &str, fits: impl Fn(&Placed<Function>) -> bool) -> Option<Node> {
        let resolver = self.systems.resolver;
        let fitting = resolver
            .functions_named(name)
            .iter()
            .filter(|id| fits(&resolver.program[**id]));
        let mut legacy = fitting.filter_map(|id| self.movable(Node::Function(*id)));
        legacy.next().filter(|_| legacy.next().is_none())
    }

    pub(super) fn inner_errors(&self, id: TypeId) -> BTreeSet<Node> {
        let fields = self.systems.resolver.fields(id, &[]);
        fields
            .iter()
            .filter_map(|(_, ty)| {
                // Through a `Box`, a `Vec` or the like.
                let inner = ty.local().or_else(|| ty.parts().first()?.local())?;
                self.movable(Node::Type(inner))
            })
            .collect()
    }

    pub(super) fn needs_of_impl(&self, id: ImplId) -> BTreeSet<Node> {
        let methods = ["from_request_parts", "from_request"].into_iter();
        let methods = methods.filter_map(|name| self.systems.resolver.defined_in(id, name));
        let needs = methods.flat_map(|def| match def {
            Def::Function(method) => self.needs(method),
            _ => BTreeSet::new(),
        });
        needs.collect()
    }
}
