//! The service's own traits on routers. Their methods come before a library's of the same name.
//!
//! ```text
//! impl Shorthand for Router { fn api_route(self, ..) }
//! Router::new().api_route(..)       that method, where `Shorthand` is in scope
//! ApiRouter::new().api_route(..)    aide's
//! ```

use super::evaluator::Evaluator;
use super::route::Site;
use super::value::Value;
use super::vocabulary::{METHOD_ROUTERS, ROUTERS, is_inherent, is_router_name};
use crate::resolve::{Bindings, Type};
use crate::source::{FunctionId, ImplId};

impl Evaluator<'_> {
    /// The methods that `receiver.name(arguments)` may mean, where `caller` writes it.
    pub(super) fn extensions(
        &self,
        caller: FunctionId,
        name: &str,
        receiver: &Value,
        arguments: &[Value],
    ) -> Vec<FunctionId> {
        let (resolver, program) = (self.resolver, self.resolver.program);
        let types = match receiver {
            Value::Router(router) => {
                (self.mounts.router_type(*router)).map_or(ROUTERS.to_vec(), |name| vec![name])
            }
            Value::Methods(_) => METHOD_ROUTERS.to_vec(),
            // It may be a router that an unseen caller gives.
            Value::Foreign if self.relevance.has_method(name) => ROUTERS.to_vec(),
            _ => return Vec::new(),
        };
        let applies = |block: &ImplId| match resolver.self_type(*block) {
            Some(Type::Parameter(_)) => !is_inherent(types[0], name),
            Some(ty) => (ty.external_name())
                .is_some_and(|own| types.contains(&own) && !is_inherent(own, name)),
            None => false,
        };
        let own_trait = |id: FunctionId| resolver.trait_of(program[id].owner?)?.local();
        let mut found = Vec::new();
        for &id in resolver.functions_named(name) {
            let method = &program[id];
            let (Some(block), Some(of_trait)) = (method.owner, own_trait(id)) else {
                continue;
            };
            let is_used = || match program[block].self_type {
                Some(_) => applies(&block),
                // A default body, which an impl leaves as it is.
                None => ImplId::all(program).any(|(other, _)| {
                    resolver.trait_of(other).and_then(Type::local) == Some(of_trait)
                        && applies(&other)
                        && resolver.defined_in(other, name).is_none()
                }),
            };
            if method.has_self
                && method.body.is_some()
                && method.parameters.len() == arguments.len()
                && is_used()
                && (own_trait(caller) == Some(of_trait)
                    || resolver.has_in_scope(program[caller].scope, of_trait))
            {
                found.push(id);
            }
        }
        found
    }

    /// `Router::name(router, ..)`, where `name` is such a method.
    pub(super) fn extension_function(
        &mut self,
        site: Site,
        path: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        let mut segments = path.rsplit("::");
        let name = segments.next()?;
        segments.next().filter(|owner| is_router_name(owner))?;
        let (receiver, rest) = arguments.split_first()?;
        let id = *self
            .extensions(site.function, name, receiver, rest)
            .first()?;
        Some(
            self.call_function(id, &Bindings::new(), arguments.to_vec())
                .value,
        )
    }
}
