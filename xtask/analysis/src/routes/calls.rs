//! Decides what a call is: axum's, the workspace's, or one that cannot be followed.
//!
//! ```text
//! routing::get(list)        axum's: see `axum`
//! api::routes(), api.add()  the workspace's: see `following`
//! metrics::timed(router)    another crate's: see `unread`
//! ```

use std::rc::Rc;

use syn::Expr;

use super::evaluator::{Evaluator, Returned};
use super::relevance::may_call;
use super::route::Site;
use super::value::{Frame, VARIANT, Value};
use super::vocabulary::TRANSPARENT;
use crate::resolve::{Bindings, Def, Type};
use crate::source::{FunctionId, Path, Ty, name_of};

impl Evaluator<'_> {
    pub(super) fn call(&mut self, frame: &mut Frame, call: &syn::ExprCall) -> Value {
        let callee = self.eval(frame, &call.func);
        let arguments = self.eval_all(frame, &call.args);
        let site = self.site(frame, call.paren_token.span.open());
        if !matches!(callee, Value::Function(..)) {
            self.forget_borrowed(frame, &call.args, &arguments);
        }
        match callee {
            Value::Function(id, bindings) => {
                let returned = self.call_function(id, &bindings, arguments);
                self.write_back(frame, returned, call.args.iter().collect())
            }
            Value::Closure(_) => self.call_in(frame, site, &callee, arguments),
            Value::Data(ty, known) => {
                let variant = known.iter().filter(|(name, _)| name == VARIANT).cloned();
                let fields = arguments
                    .into_iter()
                    .enumerate()
                    .map(|(i, value)| (i.to_string(), value));
                Value::Data(ty, Rc::new(fields.chain(variant).collect()))
            }
            other => {
                // A variable's name says more than its value does.
                let other = match (other, &*call.func) {
                    (Value::Unknown, Expr::Path(name)) => {
                        Value::Unresolved(Path::from(&name.path).to_string())
                    }
                    (other, _) => other,
                };
                let value = self.call_value(site, &other, arguments.clone());
                // What it was lent has been through the call too.
                for (place, lent) in call.args.iter().zip(&arguments) {
                    if is_lent(place)
                        && matches!((lent, &value), (Value::Router(_), Value::Router(_)))
                    {
                        self.assign(frame, place, value.clone());
                    }
                }
                value
            }
        }
    }

    pub(super) fn method_call(&mut self, frame: &mut Frame, call: &syn::ExprMethodCall) -> Value {
        let receiver = self.eval(frame, &call.receiver);
        let arguments = self.eval_all(frame, &call.args);
        let (name, site) = (name_of(&call.method), self.site(frame, call.method.span()));

        let own = match &receiver {
            Value::Data(ty, _) => self.resolver.member(ty, &name).map(|def| (def, ty.clone())),
            _ => None,
        };
        let extensions = self.extensions(frame.function, &name, &receiver, &arguments);
        let (candidates, mut bindings) = match own {
            Some((Def::Function(id), ty)) => (vec![id], self.bindings_on(id, &ty)),
            _ if !extensions.is_empty() => (extensions, Bindings::new()),
            _ => match (self.loco_method(site, &receiver, &name, &arguments))
                .or_else(|| self.axum_method(site, &receiver, &name, &arguments))
            {
                Some(value) => return value,
                None => (
                    self.methods_named(frame, &name, &receiver, &arguments),
                    Bindings::new(),
                ),
            },
        };
        if candidates.is_empty() {
            self.forget_borrowed(frame, &call.args, &arguments);
            return self.standard_method(frame, call, receiver, arguments);
        }
        let arguments = [vec![receiver], arguments].concat();
        let places: Vec<_> = std::iter::once(&*call.receiver).chain(&call.args).collect();
        let mut values = Vec::new();
        let is_guess =
            self.are_unrelated(&candidates) && !arguments.iter().any(Value::holds_routes);
        for id in candidates {
            let types = call
                .turbofish
                .iter()
                .flat_map(|list| &list.args)
                .filter_map(|argument| match argument {
                    syn::GenericArgument::Type(ty) => Some(self.resolver.ty(
                        frame.scope,
                        &Ty::from(ty),
                        &frame.bindings,
                    )),
                    _ => None,
                });
            bindings.extend(
                self.resolver.program[id]
                    .generics
                    .iter()
                    .map(|g| g.name.clone())
                    .zip(types),
            );
            let returned = self.call_function(id, &bindings, arguments.clone());
            values.push(self.write_back(frame, returned, places.clone()));
        }
        // Only one of them is meant. Their routes are still listed, with no claim to a prefix.
        match is_guess && values.iter().filter(|value| value.holds_routes()).count() > 1 {
            true => Value::Unknown,
            false => self.join_all(values),
        }
    }

    /// Whether they only share a name, and are not all of one trait.
    fn are_unrelated(&self, methods: &[FunctionId]) -> bool {
        let resolver = self.resolver;
        let family = |id: &FunctionId| {
            let block = resolver.program[*id].owner?;
            resolver
                .trait_of(block)
                .cloned()
                .or_else(|| resolver.self_type(block))?
                .local()
        };
        methods
            .windows(2)
            .any(|pair| family(&pair[0]) != family(&pair[1]))
    }

    /// What is known inside a function that is called on `owner`.
    pub(super) fn bindings_on(&self, id: FunctionId, owner: &Type) -> Bindings {
        let block = self.resolver.program[id].owner;
        block
            .map(|block| self.resolver.bindings_for(block, owner))
            .unwrap_or_default()
    }

    /// Without the receiver's type: every method of that name that could have to do with routes.
    fn methods_named(
        &self,
        frame: &Frame,
        name: &str,
        receiver: &Value,
        arguments: &[Value],
    ) -> Vec<FunctionId> {
        let program = self.resolver.program;
        let fits = |id: &&FunctionId| {
            let method = &program[**id];
            method.has_self
                && method.body.is_some()
                && method.parameters.len() == arguments.len()
                && may_call(self.resolver, frame.function, **id)
        };
        if !matches!(receiver, Value::Router(_) | Value::Methods(_)) {
            return self
                .relevance
                .methods_named(name)
                .iter()
                .filter(fits)
                .copied()
                .collect();
        }
        // A router has the methods of extension traits; it also stands for a wrapper around one.
        let applies = |id: &&FunctionId| {
            let owner = program[**id]
                .owner
                .and_then(|owner| self.resolver.self_type(owner));
            !matches!(owner, Some(Type::Local(..)))
                || (self.relevance.methods_named(name).contains(id) && !TRANSPARENT.contains(&name))
        };
        let methods = self.resolver.functions_named(name).iter();
        methods.filter(fits).filter(applies).copied().collect()
    }

    /// A call that is not followed may change what it is lent.
    fn forget_borrowed<'e>(
        &mut self,
        frame: &mut Frame,
        places: impl IntoIterator<Item = &'e Expr>,
        values: &[Value],
    ) {
        for (place, value) in places.into_iter().zip(values) {
            if is_lent(place) && !value.holds_routes() {
                self.assign(frame, place, value.without_text());
            }
        }
    }

    fn write_back(&mut self, frame: &mut Frame, returned: Returned, places: Vec<&Expr>) -> Value {
        for (index, value) in returned.written {
            if let Some(place) = places.get(index) {
                self.assign(frame, place, value);
            }
        }
        returned.value
    }

    /// A closure that is called where it was made can change the variables that it captured.
    pub(super) fn call_in(
        &mut self,
        frame: &mut Frame,
        site: Site,
        callee: &Value,
        arguments: Vec<Value>,
    ) -> Value {
        let Value::Closure(closure) = callee else {
            return self.call_value(site, callee, arguments);
        };
        let (mut inner, captured) = (closure.captured.clone(), closure.captured.variables.len());
        let names = |frame: &Frame| {
            Vec::from_iter(
                frame
                    .variables
                    .iter()
                    .take(captured)
                    .map(|(name, _)| name.clone()),
            )
        };
        if inner.function != frame.function
            || names(&inner) != names(frame)
            || closure.syntax.capture.is_some()
        {
            return self.apply(closure, &mut inner, arguments);
        }
        inner
            .variables
            .clone_from_slice(&frame.variables[..captured]);
        let value = self.apply(closure, &mut inner, arguments);
        frame.variables[..captured].clone_from_slice(&inner.variables[..captured]);
        value
    }

    /// What the workspace's `impl From` makes of a value, if that is a router.
    pub(super) fn converted(&mut self, value: &Value) -> Option<Value> {
        let Value::Data(ty, _) = value else {
            return None;
        };
        let resolver = self.resolver;
        let takes_it = |id: &&FunctionId| {
            let source = resolver.program[**id]
                .owner
                .and_then(|block| resolver.trait_of(block)?.parts().first());
            self.relevance.contains(**id)
                && source
                    .is_some_and(|source| source.local().is_some() && source.local() == ty.local())
        };
        let id = resolver.functions_named("from").iter().find(takes_it)?;
        Some(self.enter(*id, &Bindings::new(), vec![value.clone()]).value)
    }

    pub(super) fn call_value(
        &mut self,
        site: Site,
        callee: &Value,
        arguments: Vec<Value>,
    ) -> Value {
        match callee {
            Value::Closure(closure) => {
                self.apply(closure, &mut closure.captured.clone(), arguments)
            }
            Value::Function(id, bindings) => self.call_function(*id, bindings, arguments).value,
            Value::External(path) => (self.extension_function(site, path, &arguments))
                .or_else(|| self.loco_function(site, path, &arguments))
                .or_else(|| self.axum_function(site, path, &arguments))
                .unwrap_or_else(|| self.standard_function(site, path, arguments)),
            Value::Unresolved(path) => (self.axum_function(site, path, &arguments))
                .unwrap_or_else(|| self.not_understood(site, path, callee.clone(), arguments)),
            Value::MadeBy(maker) => {
                self.not_understood(site, &maker.path, callee.clone(), arguments)
            }
            // A constructor, or a function that an unseen caller gives.
            Value::Data(..) | Value::Foreign => self.opaque(site, callee.clone(), arguments),
            _ => self.not_understood(site, "(…)", callee.clone(), arguments),
        }
    }
}

fn is_lent(argument: &Expr) -> bool {
    matches!(argument, Expr::Reference(lent) if lent.mutability.is_some())
}
