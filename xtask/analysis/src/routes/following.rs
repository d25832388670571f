//! Decides whether a call to a function of the workspace is followed. Most are not.
//!
//! ```text
//! api(state)          followed, since it is relevant; and only once, while `state` tells nothing
//! traced(router)      followed, since it is given routes
//! Page::Home.path()   followed a short way, since it may give a path
//! connect(url)        Foreign, or an empty Data of its return type
//! ```

use super::evaluator::{Evaluator, PlainCall, Returned};
use super::value::Value;
use crate::resolve::{Bindings, Def, Type};
use crate::source::{Code, Function, FunctionId, Ty};

/// For a function that can give no router, but at most a path.
const STEPS_FOR_A_PATH: usize = 1000;
const BYTES_FOR_A_PATH: usize = 64_000;

impl Evaluator<'_> {
    pub(super) fn call_function(
        &mut self,
        id: FunctionId,
        bindings: &Bindings,
        arguments: Vec<Value>,
    ) -> Returned {
        let function = &self.resolver.program[id];
        if function.body.is_none() {
            return self.call_implementations(id, arguments);
        }
        let may_route = self.relevance.contains(id)
            || matches!(&function.output, Ty::Impl(bounds) if bounds.iter().any(is_callable))
            || arguments
                .iter()
                .any(|argument| argument.holds_routes() || argument.is_callable());
        if may_route {
            return self.follow(id, bindings, arguments);
        }
        let skipped = |this: &Self| this.skip(id, bindings, &arguments);
        if !may_give_path(function) {
            return skipped(self);
        }
        match self.within(STEPS_FOR_A_PATH, |this| {
            this.follow(id, bindings, arguments.clone())
        }) {
            (returned, true) => returned,
            (_, false) => skipped(self),
        }
    }

    /// A trait's function, called on a type that is not known: any impl may be the one.
    fn call_implementations(&mut self, declared: FunctionId, arguments: Vec<Value>) -> Returned {
        let (resolver, program) = (self.resolver, self.resolver.program);
        if let Some(Value::Data(ty, _)) = arguments.first().filter(|_| program[declared].has_self)
            && let Some(Def::Function(id)) = resolver.member(ty, &program[declared].name)
            && program[id].body.is_some()
        {
            return self.call_function(id, &self.bindings_on(id, ty), arguments);
        }
        let of_trait = |id: FunctionId| resolver.trait_of(program[id].owner?)?.local();
        let mut values = Vec::new();
        for &id in resolver.functions_named(&program[declared].name) {
            if id != declared && self.relevance.contains(id) && of_trait(id) == of_trait(declared) {
                values.push(self.follow(id, &Bindings::new(), arguments.clone()).value);
            }
        }
        Returned {
            value: self.join_all(values),
            written: Vec::new(),
        }
    }

    fn follow(&mut self, id: FunctionId, bindings: &Bindings, arguments: Vec<Value>) -> Returned {
        let call = plain_call(id, bindings, &arguments)
            .filter(|_| self.resolver.program[id].borrowed_mutably.is_empty());
        if let Some(value) = call
            .as_ref()
            .and_then(|call| self.results.get(call))
            .cloned()
        {
            return Returned {
                value: self.fresh(value),
                written: Vec::new(),
            };
        }
        let (mut returned, mut values) = (Returned::default(), Vec::new());
        for &definition in self.resolver.definitions(id) {
            returned = self.enter(definition, bindings, arguments.clone());
            values.push(std::mem::take(&mut returned.value));
        }
        returned.value = match self.join_all(values) {
            // The caller goes on, whatever the function did.
            Value::Absent => Value::Unknown,
            value => value,
        };
        let is_reusable = match &returned.value {
            // That is also what a call within itself gives.
            Value::Unknown => !self.is_running(id),
            other => matches!(other, Value::Router(_)) || !other.holds_routes(),
        };
        if let Some(call) = call.filter(|_| is_reusable && !self.is_spent()) {
            self.results.insert(call, returned.value.clone());
            returned.value = self.fresh(returned.value);
        }
        returned
    }

    /// One caller's mounting a router must not count for another.
    fn fresh(&mut self, value: Value) -> Value {
        match value {
            Value::Router(router) => Value::Router(self.mounts.copy(router)),
            other => other,
        }
    }

    fn skip(&self, id: FunctionId, bindings: &Bindings, arguments: &[Value]) -> Returned {
        let value = match self.resolver.output(id, bindings) {
            ty @ (Type::Local(..) | Type::External(..)) => Value::of_type(&ty),
            _ => Value::Unknown,
        };
        let borrowed = self.resolver.program[id].borrowed_mutably.iter();
        let written =
            borrowed.filter_map(|index| Some((*index, arguments.get(*index)?.without_text())));
        Returned {
            value,
            written: written.collect(),
        }
    }
}

fn may_give_path(function: &Function) -> bool {
    let output = function.output.path().map_or("", |path| path.last());
    matches!(output, "str" | "String" | "Cow" | "Self" | "MethodFilter")
        && !matches!(&function.body, Some(Code::InFile(range, _)) if range.len() > BYTES_FOR_A_PATH)
}

fn plain_call(id: FunctionId, bindings: &Bindings, arguments: &[Value]) -> Option<PlainCall> {
    let arguments = arguments.iter().map(|argument| {
        let ty = match argument {
            Value::Unknown | Value::Foreign | Value::MadeBy(_) => None,
            Value::Data(ty, fields) if fields.is_empty() => Some(ty.clone()),
            _ => return None,
        };
        Some((std::mem::discriminant(argument), ty))
    });
    let arguments = arguments.collect::<Option<_>>()?;
    Some((id, bindings.clone(), arguments))
}

fn is_callable(bound: &Ty) -> bool {
    bound
        .path()
        .is_some_and(|path| matches!(path.last(), "Fn" | "FnMut" | "FnOnce" | "Handler"))
}
