//! Decides what a call is: axum's, the workspace's, or one that cannot be followed.

use std::rc::Rc;

use syn::Expr;

use super::expressions::elements;
use super::machine::{Frame, Machine, Outcome};
use super::value::Value;
use crate::resolve::{Bindings, Def, Type};
use crate::source::{FunctionId, Ty, name_of};

/// A list that is added to itself in a loop would fill the memory.
const LONGEST_LIST: usize = 4096;

/// Methods that give their receiver back, for all that matters here.
const TRANSPARENT: [&str; 17] = [
    "clone",
    "into",
    "to_owned",
    "to_string",
    "as_str",
    "as_ref",
    "unwrap",
    "expect",
    "iter",
    "into_iter",
    "collect",
    "cloned",
    "copied",
    "boxed",
    "into_service",
    "layer",
    "with_state",
];

impl Machine<'_> {
    pub(super) fn call(&mut self, frame: &mut Frame, call: &syn::ExprCall) -> Value {
        let callee = self.eval(frame, &call.func);
        let arguments = self.eval_all(frame, &call.args);
        let site = self.site(frame, call.paren_token.span.open());
        match callee {
            Value::Function(id, bindings) => {
                let outcome = self.call_function(id, &bindings, arguments);
                self.write_back(frame, outcome, call.args.iter().collect())
            }
            Value::Closure(closure) => self.apply(&closure, arguments),
            Value::Data(ty, _) => {
                let fields = arguments
                    .into_iter()
                    .enumerate()
                    .map(|(i, value)| (i.to_string(), value));
                Value::Data(ty, Rc::new(fields.collect()))
            }
            Value::External(path) => (self.axum_function(site, &path, &arguments))
                .unwrap_or_else(|| self.standard_function(&path, arguments)),
            Value::Unresolved(path) => (self.axum_function(site, &path, &arguments))
                .unwrap_or_else(|| self.opaque(Value::Unresolved(path), arguments)),
            other => self.opaque(other, arguments),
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
        let (candidates, mut bindings) = match own {
            Some((Def::Function(id), ty)) => (vec![id], self.bindings_on(id, &ty)),
            _ => match self.axum_method(site, &receiver, &name, &arguments) {
                Some(value) => return value,
                None => (
                    self.methods_named(frame, &name, &receiver, &arguments),
                    Bindings::new(),
                ),
            },
        };
        if candidates.is_empty() {
            return self.standard_method(frame, call, receiver, arguments);
        }
        let arguments = [vec![receiver], arguments].concat();
        let places: Vec<_> = std::iter::once(&*call.receiver).chain(&call.args).collect();
        let mut values = Vec::new();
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
            let outcome = self.call_function(id, &bindings, arguments.clone());
            values.push(self.write_back(frame, outcome, places.clone()));
        }
        self.join_all(values)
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
        let is_router = matches!(receiver, Value::Router(_) | Value::Methods(_));
        let fits = |id: &&FunctionId| {
            let method = &program[**id];
            let owner = method
                .owner
                .and_then(|owner| self.resolver.self_type(owner));
            let extends = !matches!(owner, Some(Type::Local(..)));
            method.has_self
                && method.body.is_some()
                && self.resolver.can_see(frame.scope, method.module)
                && method.parameters.len() == arguments.len()
                && (self.relevant.contains(id) || (is_router && extends))
                && (extends || !is_router || !TRANSPARENT.contains(&name))
        };
        self.resolver
            .functions_named(name)
            .iter()
            .filter(fits)
            .copied()
            .collect()
    }

    /// A function is followed if it can bear on a route: most are not.
    fn call_function(
        &mut self,
        id: FunctionId,
        bindings: &Bindings,
        arguments: Vec<Value>,
    ) -> Outcome {
        let function = &self.resolver.program[id];
        let output = function.output.path().map_or("", |path| path.last());
        let follow = self.relevant.contains(&id)
            || matches!(output, "str" | "String" | "Cow" | "Self" | "MethodFilter")
            || matches!(&function.output, Ty::Impl(bounds) if bounds.iter().any(is_callable))
            || arguments
                .iter()
                .any(|argument| argument.holds_routes() || argument.is_callable());
        if !follow {
            let value = match self.resolver.output(id, bindings) {
                ty @ Type::Local(..) => Value::Data(ty, Rc::default()),
                Type::External(..) => Value::Foreign,
                _ => Value::Unknown,
            };
            return Outcome {
                value,
                ..Outcome::default()
            };
        }
        let mut outcome = Outcome::default();
        let mut values = Vec::new();
        for &twin in self.resolver.definitions(id) {
            outcome = self.enter(twin, bindings, arguments.clone());
            values.push(std::mem::take(&mut outcome.value));
        }
        outcome.value = self.join_all(values);
        outcome
    }

    fn write_back(&mut self, frame: &mut Frame, outcome: Outcome, places: Vec<&Expr>) -> Value {
        for (index, value) in outcome.written {
            if let Some(place) = places.get(index) {
                self.assign(frame, place, value);
            }
        }
        outcome.value
    }

    fn standard_function(&mut self, path: &str, mut arguments: Vec<Value>) -> Value {
        let mut segments = path.rsplit("::");
        match (segments.next(), segments.next(), arguments.len()) {
            (Some("Err"), ..) => Value::Unknown,
            (Some("new" | "with_capacity"), Some("Vec"), _) => Value::list([]),
            (Some("Ok" | "Some" | "take"), _, 1)
            | (Some("new" | "from" | "pin"), Some("Box" | "Arc" | "Rc" | "String"), 1) => {
                arguments.remove(0)
            }
            // A function that only a glob could explain is as likely made by a macro.
            (Some(name), Some("*"), _) if name.starts_with(char::is_lowercase) => {
                self.opaque(Value::Unresolved(name.to_owned()), arguments)
            }
            _ => self.opaque(Value::Foreign, arguments),
        }
    }

    fn standard_method(
        &mut self,
        frame: &mut Frame,
        call: &syn::ExprMethodCall,
        receiver: Value,
        arguments: Vec<Value>,
    ) -> Value {
        let name = name_of(&call.method);
        match (name.as_str(), &receiver, &arguments[..]) {
            ("push" | "extend", Value::List(list), [added]) => {
                let added = if name == "push" {
                    vec![added.clone()]
                } else {
                    elements(added.clone())
                };
                self.assign(
                    frame,
                    &call.receiver,
                    Value::list(list.iter().cloned().chain(added).take(LONGEST_LIST)),
                );
                Value::Unknown
            }
            ("push" | "push_str" | "insert_str" | "insert", Value::Text(_), _) => {
                self.assign(frame, &call.receiver, Value::Unknown);
                Value::Unknown
            }
            ("fold", _, [first, step]) => (elements(receiver).into_iter())
                .fold(first.clone(), |so_far, item| {
                    self.call_value(step, vec![so_far, item])
                }),
            ("map" | "for_each", Value::List(list), [step]) => Value::list(
                list.iter()
                    .map(|item| self.call_value(step, vec![item.clone()]))
                    .collect::<Vec<_>>(),
            ),
            ("or", Value::Verbs(_), [other]) => receiver.join(other.clone(), &mut self.mounts),
            ("map" | "and_then" | "pipe", Value::Router(_), [step]) if step.is_callable() => {
                self.call_value(step, vec![receiver])
            }
            // `layer.layer(router)`, as tower has it.
            ("layer", _, [Value::Router(_)]) if !receiver.holds_routes() => arguments[0].clone(),
            // What a layer or a state holds is not mounted.
            (name, ..) if TRANSPARENT.contains(&name) => receiver,
            _ => self.opaque(receiver, arguments),
        }
    }

    pub(super) fn call_value(&mut self, callee: &Value, arguments: Vec<Value>) -> Value {
        match callee {
            Value::Closure(closure) => self.apply(closure, arguments),
            Value::Function(id, bindings) => self.call_function(*id, bindings, arguments).value,
            _ => self.opaque(Value::Unknown, arguments),
        }
    }

    /// A call that cannot be followed is taken to call the closures it is given, and to give back
    /// the routers it is given, or else something that serves the handlers it is given.
    fn opaque(&mut self, subject: Value, arguments: Vec<Value>) -> Value {
        let passed = if subject.holds_routes() {
            subject.clone()
        } else {
            Value::Foreign
        };
        let mut values = vec![subject.clone()];
        let mut wrapped = Vec::new();
        for value in std::iter::once(&subject).chain(&arguments) {
            match value {
                Value::Wrapped(inner) => wrapped.extend(inner.iter().cloned()),
                Value::Function(id, _) if self.resolver.program[*id].is_async => {
                    wrapped.push(value.clone())
                }
                _ => {}
            }
        }
        wrapped.truncate(LONGEST_LIST);
        for argument in arguments {
            values.push(match &argument {
                Value::Closure(_) => self.call_value(&argument, vec![passed.clone()]),
                Value::Function(id, _) if self.relevant.contains(id) => {
                    self.call_value(&argument, vec![passed.clone()])
                }
                _ => argument,
            });
        }
        values.retain(Value::holds_routes);
        match subject {
            _ if !values.is_empty() => self.join_all(values),
            _ if !wrapped.is_empty() => Value::Wrapped(Rc::new(wrapped)),
            Value::Foreign | Value::External(_) => Value::Foreign,
            Value::Unresolved(name) => Value::Unresolved(name),
            _ => Value::Unknown,
        }
    }
}

fn is_callable(bound: &Ty) -> bool {
    bound
        .path()
        .is_some_and(|path| matches!(path.last(), "Fn" | "FnMut" | "FnOnce" | "Handler"))
}
