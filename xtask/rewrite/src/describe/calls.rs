//! Calls: into the workspace's functions, and the few of axum's and std's that decide a status.

use std::rc::Rc;

use syn::{FnArg, GenericArgument, ReceiverKind};
use view_error_analysis::resolve::{Def, Type};
use view_error_analysis::source::{FunctionId, Path, Ty, name_of};

use super::frame::Frame;
use super::{Evaluator, Value, status};

/// Methods that give their receiver's value in another type.
const SAME_VALUE: [&str; 12] = [
    "as_ref",
    "as_str",
    "as_u16",
    "borrow",
    "clone",
    "deref",
    "expect",
    "into_owned",
    "to_owned",
    "to_string",
    "try_into",
    "unwrap",
];
/// Methods of a response, or of its builder, that keep its status.
const SAME_STATUS: [&str; 7] = [
    "body",
    "expect",
    "extension",
    "header",
    "into_response",
    "map",
    "unwrap",
];

impl Evaluator<'_> {
    /// A path as a value, or called with `arguments`.
    pub(super) fn apply(
        &self,
        frame: &Frame,
        written: &syn::Path,
        arguments: Option<Vec<Value>>,
    ) -> Value {
        let numbered = |values: Vec<Value>| {
            let values = values.into_iter().enumerate();
            values.map(|(at, value)| (at.to_string(), value)).collect()
        };
        if self.data_named(frame, written).is_some() {
            return self.construct(
                frame,
                written,
                numbered(arguments.unwrap_or_default()),
                None,
            );
        }
        if let Some(value) = self.declared_case(frame, written, arguments.as_deref()) {
            return value;
        }
        let path = Path::from(written);
        let found = self.resolver().value(frame.scope, &path, &frame.bindings);
        match (found, arguments) {
            (Some((_, Some(ty))), Some(mut arguments)) if path.last() == "from" => {
                let value = arguments.pop().unwrap_or(Value::Unknown);
                value.map(|value| self.convert(value, &ty))
            }
            (Some((Def::Function(id), _)), Some(arguments)) => self.call(id, arguments).0,
            (Some((Def::Constant(id), _)), None) => {
                let constant = &self.program()[id];
                // Of two under opposite `#[cfg]`s, the resolver gives the first.
                let namesakes = self.program().constants.iter();
                let mut namesakes = namesakes.filter(|own| {
                    (own.module, own.owner, &own.name)
                        == (constant.module, constant.owner, &constant.name)
                });
                if namesakes.nth(1).is_some() {
                    return Value::Unknown;
                }
                let text = self.program().text_of(&constant.value, constant.file);
                let mut frame = Frame::new(constant.module, Vec::new());
                syn::parse_str(text).map_or(Value::Unknown, |expr| self.expr(&mut frame, &expr))
            }
            (Some((Def::External(path), _)), arguments) => {
                let mut segments = path.rsplit("::");
                let (name, owner) = (segments.next(), segments.next());
                let first = || {
                    arguments
                        .into_iter()
                        .flatten()
                        .next()
                        .unwrap_or(Value::Unknown)
                };
                match (owner.unwrap_or_default(), name.unwrap_or_default()) {
                    ("StatusCode", "from_u16" | "try_from") | ("Box" | "Arc", "new") => first(),
                    ("StatusCode", name) => {
                        status::named(name).map_or(Value::Unknown, Value::Status)
                    }
                    ("Response", "builder" | "new") | (_, "Json" | "Html") => {
                        Value::Response(Box::new(Value::Status(200)))
                    }
                    ("HeaderMap", _) | (_, "AppendHeaders" | "TypedHeader") => Value::Other,
                    (_, "Some" | "Ok") => Value::Perhaps(Box::new(first())),
                    _ => Value::Unknown,
                }
            }
            _ => Value::Unknown,
        }
    }

    /// What a case of an earlier migration stands for.
    fn declared_case(
        &self,
        frame: &Frame,
        path: &syn::Path,
        arguments: Option<&[Value]>,
    ) -> Option<Value> {
        let (table, entry) = self
            .context
            .declared
            .case(self.context, frame.scope, path)?;
        match table.variant_of(self.context, entry) {
            Some((ty, name)) => Some(self.any_value_of(ty, Some(&name))),
            None => arguments?.first().cloned(),
        }
    }

    pub(super) fn method_call(&self, frame: &mut Frame, call: &syn::ExprMethodCall) -> Value {
        let receiver = self.expr(frame, &call.receiver);
        let arguments = self.each(frame, &call.args);
        let name = name_of(&call.method);
        if name.starts_with("downcast") {
            let mut types = call.turbofish.iter().flat_map(|list| &list.args);
            if let Some(GenericArgument::Type(ty)) = types.next() {
                return Value::Perhaps(Box::new(Value::Of(
                    self.written_type(frame, &Ty::from(ty)),
                )));
            }
        }
        let mut changed = Vec::new();
        let result = receiver.map(|receiver| {
            let (result, after) = self.method(receiver, &name, &arguments);
            changed.extend(after);
            result
        });
        if !changed.is_empty() {
            self.assign(frame, &call.receiver, Value::one_of(changed));
        }
        result
    }

    /// The result, and the receiver afterwards if the method can change it.
    pub(super) fn method(
        &self,
        receiver: Value,
        name: &str,
        arguments: &[Value],
    ) -> (Value, Option<Value>) {
        if let Some(id) = receiver.ty().and_then(|ty| self.method_of(&ty, name)) {
            return self.call(id, [&[receiver], arguments].concat());
        }
        let result = match (name, receiver, arguments) {
            ("into", value, []) => Value::Converted(Box::new(value)),
            ("status", Value::Response(_), [status]) => Value::Response(Box::new(status.clone())),
            (_, response @ Value::Response(_), _) if SAME_STATUS.contains(&name) => response,
            ("into_response", value, []) => Value::Response(Box::new(self.status_of(value))),
            ("get_status" | "get_type", value, []) => self.derived(value, name),
            ("unwrap" | "expect", Value::Perhaps(inner), _) => *inner,
            ("unwrap_or", status @ Value::Status(100..1000), _) => status,
            ("to_string", Value::Data { .. } | Value::Of(_), _) => Value::Unknown,
            (_, value, _) if SAME_VALUE.contains(&name) => value,
            _ => Value::Unknown,
        };
        (result, None)
    }

    /// The status of the response that axum makes of a value.
    pub(super) fn status_of(&self, value: Value) -> Value {
        value.map(|value| match value {
            Value::Status(_) => value,
            Value::Response(status) => *status,
            Value::Tuple(parts) => match parts.first() {
                Some(Value::Other) => {
                    self.status_of(parts.last().cloned().unwrap_or(Value::Unknown))
                }
                first => first
                    .cloned()
                    .unwrap_or(Value::Unknown)
                    .map(|first| match first {
                        Value::Status(_) => first,
                        _ => Value::Unknown,
                    }),
            },
            _ => match value
                .ty()
                .and_then(|ty| self.method_of(&ty, "into_response"))
            {
                Some(id) => self.status_of(self.call(id, vec![value]).0),
                None => Value::Unknown,
            },
        })
    }

    pub(super) fn method_of(&self, ty: &Type, name: &str) -> Option<FunctionId> {
        let resolver = self.resolver();
        let own = self.closest(ty, |block| {
            resolver.defined_in(block, name)?;
            resolver.self_type(block)
        });
        let def = match own[..] {
            [block] => resolver.defined_in(block, name),
            [] => resolver.member(ty, name),
            _ => None,
        };
        match def? {
            Def::Function(id) => Some(id).filter(|id| self.program()[*id].body.is_some()),
            _ => None,
        }
    }

    /// The result, and `self` afterwards if the function takes `&mut self`.
    pub(super) fn call(&self, id: FunctionId, arguments: Vec<Value>) -> (Value, Option<Value>) {
        let parse = || self.program().parse_function(id).map(Rc::new);
        let function = self
            .parsed
            .borrow_mut()
            .entry(id)
            .or_insert_with(parse)
            .clone();
        let is_single = self.resolver().definitions(id).len() == 1;
        let Some(function) = function.filter(|_| is_single && !self.calling.borrow().contains(&id))
        else {
            return (Value::Unknown, None);
        };
        let mut frame = Frame::new(self.program()[id].scope, self.resolver().bindings(id));
        let mut changes_self = false;
        let arguments = arguments
            .into_iter()
            .chain(std::iter::repeat(Value::Unknown));
        for (input, argument) in function.sig.inputs.iter().zip(arguments) {
            match input {
                FnArg::Receiver(receiver) => {
                    changes_self = matches!(receiver.kind, ReceiverKind::Reference(_, _, Some(_)));
                    frame.locals.push(("self".to_owned(), argument));
                }
                FnArg::Typed(typed) => {
                    let ty = self.written_type(&frame, &Ty::from(&*typed.ty));
                    self.bind(&mut frame, &typed.pat, self.coerce(argument, &ty));
                }
            }
        }
        self.calling.borrow_mut().push(id);
        let last = self.block(&mut frame, &function.block);
        self.calling.borrow_mut().pop();
        let after = match frame.returned.is_empty() {
            true => frame.locals.first().map(|(_, value)| value.clone()),
            false => Some(Value::Unknown),
        };
        let result = Value::one_of(frame.returned.into_iter().chain([last]));
        let output = self.resolver().output(id, &Vec::new());
        (self.coerce(result, &output), after.filter(|_| changes_self))
    }
}
