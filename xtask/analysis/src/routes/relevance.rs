//! Which functions can lead to a router. The evaluator starts from these, and skips most others.
//!
//! ```text
//! fn api() -> Router { Router::new().route(..) }    relevant: it mentions routing
//! fn main() { serve(api()) }                        relevant: it calls one that is
//! fn job(stage: &dyn Stage) { stage.run() }         only if some `run` takes or gives a router
//! ```

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::vocabulary::{is_router_name, is_routing_method, is_routing_path, loco_builder};
use crate::resolve::{Def, Resolver, Type};
use crate::source::{Code, Function, FunctionId, Path, Program, Ty, TypeId};

pub(super) struct Relevance<'a> {
    /// Each relevant function, with those that may call it.
    callers: FxHashMap<FunctionId, Vec<FunctionId>>,
    /// The relevant methods that a call may reach when its receiver's type is not known.
    by_name: FxHashMap<&'a str, Vec<FunctionId>>,
    /// The relevant methods whose callers are not followed, though something may call them.
    called_unseen: FxHashSet<FunctionId>,
    /// The names of the workspace's macros that seem to make routes.
    pub(super) macros: BTreeSet<&'a str>,
}

impl<'a> Relevance<'a> {
    pub(super) fn find(resolver: &Resolver<'a>) -> Self {
        let program = resolver.program;
        let macros = program.macros_mentioning(|_, path| mentions_routing(path));
        let (mut pending, mut by_path) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        let mut by_method: FxHashMap<&str, Vec<_>> = FxHashMap::default();
        for (id, function) in FunctionId::all(program) {
            let mut is_routing = returns_router(function);
            let bindings = resolver.bindings(id);
            for path in &function.uses.paths {
                is_routing |= macros.contains(path.last());
                match resolver.value(function.scope, path, &bindings) {
                    Some((Def::Function(callee), _)) => by_path.entry(callee).or_default().push(id),
                    Some((Def::External(path), _)) => is_routing |= is_routing_path(&path),
                    _ => {}
                }
            }
            for method in &function.uses.methods {
                is_routing |= is_routing_method(&method.name) && method.arguments != Some(0);
                by_method
                    .entry(&method.name)
                    .or_default()
                    .push((id, method.arguments));
            }
            pending.extend(is_routing.then_some(id));
        }

        let mut relevance = Self {
            callers: FxHashMap::default(),
            by_name: FxHashMap::default(),
            called_unseen: FxHashSet::default(),
            macros,
        };
        let mut holders = RouterHolders {
            resolver,
            known: FxHashMap::default(),
        };
        while let Some(id) = pending.pop() {
            if relevance.contains(id) {
                continue;
            }
            let (function, mut callers) = (&program[id], by_path.remove(&id).unwrap_or_default());
            // `T::routes()` names the trait's function, and runs this one.
            callers.extend(declaration_of(resolver, id).filter(|_| holders.in_signature(id)));
            let is_only_one = || resolver.functions_named(&function.name).len() == 1;
            if function.has_self && (is_only_one() || holders.in_signature(id)) {
                relevance
                    .by_name
                    .entry(&function.name)
                    .or_default()
                    .push(id);
                let users = by_method.get(function.name.as_str()).into_iter().flatten();
                let users = users.filter(|(user, arguments)| {
                    arguments.is_none_or(|number| number == function.parameters.len())
                        && may_call(resolver, *user, id)
                });
                callers.extend(users.map(|(user, _)| *user));
            } else if function.has_self && by_method.contains_key(function.name.as_str()) {
                relevance.called_unseen.insert(id);
            }
            pending.extend(&callers);
            relevance.callers.insert(id, callers);
        }
        relevance
            .by_name
            .values_mut()
            .for_each(|methods| methods.sort_unstable());
        relevance
    }

    pub(super) fn contains(&self, id: FunctionId) -> bool {
        self.callers.contains_key(&id)
    }

    /// Whether it is taken to run in the service: a `main`, or a method that one may reach.
    pub(super) fn is_entry(&self, program: &Program, id: FunctionId) -> bool {
        let is_main = program[id].name == "main" && program[program[id].module].parent.is_none();
        is_main || self.called_unseen.contains(&id)
    }

    pub(super) fn has_method(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub(super) fn methods_named(&self, name: &str) -> &[FunctionId] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// Every relevant function, each after its callers as far as cycles allow.
    pub(super) fn callers_first(&self) -> Vec<FunctionId> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let all = BTreeSet::from_iter(self.callers.keys().copied());
        let mut pending = Vec::from_iter(all.into_iter().rev().map(|id| (id, false)));
        while let Some((id, has_its_callers)) = pending.pop() {
            if has_its_callers {
                order.push(id);
            } else if seen.insert(id) {
                pending.push((id, true));
                pending.extend(
                    self.callers[&id]
                        .iter()
                        .rev()
                        .map(|caller| (*caller, false)),
                );
            }
        }
        order
    }
}

/// Through a trait, a crate can call a method of one that depends on it.
pub(super) fn may_call(resolver: &Resolver<'_>, caller: FunctionId, method: FunctionId) -> bool {
    let program = resolver.program;
    let declared = declaration_of(resolver, method).unwrap_or(method);
    resolver.can_see(program[caller].module, program[declared].module)
}

/// For a function in an impl of one of the workspace's traits: the trait's own.
fn declaration_of(resolver: &Resolver<'_>, id: FunctionId) -> Option<FunctionId> {
    let function = &resolver.program[id];
    match resolver.member(resolver.trait_of(function.owner?)?, &function.name)? {
        Def::Function(declared) if declared != id => Some(declared),
        _ => None,
    }
}

fn returns_router(function: &Function) -> bool {
    let is_router = |ty: &Ty| {
        (ty.path()).is_some_and(|path| path.last().ends_with("Router") || path.last() == "Routes")
    };
    match &function.output {
        Ty::Path(path, inner) if matches!(path.last(), "Result" | "Option" | "Vec") => {
            inner.first().is_some_and(is_router)
        }
        other => is_router(other),
    }
}

/// Whether its signature says `()`, or a `Result` of that. What a macro stands for has no signature.
pub(super) fn returns_nothing(function: &Function) -> bool {
    let is_unit = |ty: &Ty| matches!(ty, Ty::Tuple(parts) if parts.is_empty());
    let inner = match &function.output {
        Ty::Path(_, inner) => inner.first(),
        _ => None,
    };
    matches!(function.body, Some(Code::InFile(..))) && is_unit(inner.unwrap_or(&function.output))
}

/// Among a macro's tokens, where names cannot be resolved.
fn mentions_routing(path: &Path) -> bool {
    is_routing_method(path.last()) || is_routing_path(&path.to_string())
}

/// Tells which types may have a router in them.
struct RouterHolders<'r, 'a> {
    resolver: &'r Resolver<'a>,
    known: FxHashMap<TypeId, bool>,
}

impl RouterHolders<'_, '_> {
    fn in_signature(&mut self, id: FunctionId) -> bool {
        let resolver = self.resolver;
        let (function, bindings) = (&resolver.program[id], resolver.bindings(id));
        let own = function
            .owner
            .filter(|_| function.has_self)
            .and_then(|block| resolver.self_type(block));
        let parameters = function
            .parameters
            .iter()
            .map(|ty| resolver.ty(function.module, ty, &bindings));
        let output = resolver.output(id, &Vec::new());
        // What it returns may also be a service that hides the router.
        is_service(&output)
            || own
                .into_iter()
                .chain(parameters)
                .chain([output])
                .any(|ty| self.holds(&ty))
    }

    fn holds(&mut self, ty: &Type) -> bool {
        let is_holder = match ty {
            Type::Local(id, _) => self.known.get(id).copied().unwrap_or_else(|| {
                self.known.insert(*id, false);
                let fields = self.resolver.fields(*id, &[]);
                let holds = fields.iter().any(|(_, field)| self.holds(field));
                self.known.insert(*id, holds);
                holds
            }),
            Type::External(path, _) if loco_builder(path).is_some() => true,
            _ => self.resolver.name_of(ty).is_some_and(is_router_name),
        };
        is_holder || ty.parts().iter().any(|part| self.holds(part))
    }
}

fn is_service(ty: &Type) -> bool {
    ty.external_name()
        .is_some_and(|name| name.ends_with("Service"))
        || ty.parts().iter().any(is_service)
}
