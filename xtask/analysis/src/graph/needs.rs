//! What each item of the graph waits on.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Graph, Kind, Node};
use crate::legacy::error_of;
use crate::resolve::{Def, Type};
use crate::source::*;

pub(super) type NamesakeCache<'a> =
    RefCell<FxHashMap<(CrateId, &'a str, Option<usize>), Rc<Namesakes>>>;

/// The unfinished functions that a call by one name may reach.
#[derive(Default)]
pub(super) struct Namesakes {
    all: Vec<Node>,
    in_traits: Vec<Node>,
    by_owner: BTreeMap<TypeId, Vec<Node>>,
    /// It may also reach one that needs no work.
    has_others: bool,
}

/// Types are not inferred, so a method is known by its name, if only one fits.
fn only<'n>(nodes: impl IntoIterator<Item = &'n Node>) -> Option<Node> {
    let mut nodes = nodes.into_iter().copied();
    nodes.next().filter(|_| nodes.next().is_none())
}

impl<'a> Graph<'a> {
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
            let from_trait = || only(&self.namesakes(function.module, path.last(), None).in_traits);
            let Some((def, owner)) = resolver.value(function.scope, path, &bindings) else {
                // `Self::name` or `T::name`, which a trait gives.
                needs.extend((path.segments.len() == 2).then(from_trait).flatten());
                continue;
            };
            named_types.extend(owner.as_ref().and_then(Type::local));
            needs.extend(match def {
                Def::Function(callee) => self.movable(Node::Function(callee)),
                Def::Type(ty) => self.movable(Node::Type(ty)),
                // A derive may be what gives the type this function, from a trait.
                Def::Member(ty, _) => self.movable(Node::Type(ty)).or_else(from_trait),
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
            let callees = self.namesakes(function.module, &method.name, method.arguments);
            let of_named_types = named_types.iter().filter_map(|ty| callees.by_owner.get(ty));
            let callee = only(of_named_types.flatten())
                .or(only(&callees.in_traits))
                .or(only(&callees.all).filter(|_| !callees.has_others));
            needs.extend(callee);
        }
        needs
    }

    /// The functions of that name that `module` can call; with `arguments`, the methods that take
    /// so many. Names such as `load` recur all over a service, so each is searched once.
    fn namesakes(
        &self,
        module: ModuleId,
        name: &'a str,
        arguments: Option<usize>,
    ) -> Rc<Namesakes> {
        let (resolver, program) = (self.systems.resolver, self.systems.resolver.program);
        let search = || {
            let mut found = Namesakes::default();
            for id in resolver.functions_named(name) {
                let callee = &program[*id];
                let fits =
                    arguments.is_none_or(|n| callee.has_self && callee.parameters.len() == n);
                if !fits || !resolver.can_see(module, callee.module) {
                    continue;
                }
                found.has_others |= !self.kinds.contains_key(&Node::Function(*id));
                let Some(node) = self.movable(Node::Function(*id)) else {
                    continue;
                };
                found.all.push(node);
                match callee.owner.map(|owner| resolver.self_type(owner)) {
                    Some(Some(Type::Local(ty, _))) => {
                        found.by_owner.entry(ty).or_default().push(node)
                    }
                    Some(None) => found.in_traits.push(node),
                    _ => {}
                }
            }
            Rc::new(found)
        };
        let mut cache = self.namesakes.borrow_mut();
        cache
            .entry((program[module].krate, name, arguments))
            .or_insert_with(search)
            .clone()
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
