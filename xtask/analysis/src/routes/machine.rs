//! The state of the evaluation, and how code is entered.

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Site;
use super::mounts::{Mounts, Node};
use super::value::{Closure, Running, Value};
use crate::gap::Gap;
use crate::resolve::{Bindings, Resolver};
use crate::source::{ConstantId, FunctionId, ModuleId};

/// For each function that the evaluation starts from.
const MOST_STEPS: usize = 2_000_000;
const DEEPEST_CALLS: usize = 64;
/// Expressions within expressions, over all calls. It bounds the stack.
const DEEPEST_EXPRESSIONS: usize = 12_000;

pub(super) struct Machine<'a> {
    pub(super) resolver: &'a Resolver<'a>,
    /// The functions that build routers, and their callers.
    pub(super) relevant: &'a FxHashSet<FunctionId>,
    /// The names of the workspace's macros that seem to make routes.
    pub(super) routing_macros: &'a BTreeSet<&'a str>,
    pub(super) entered: FxHashSet<FunctionId>,
    pub(super) mounts: Mounts,
    /// The routers that are handed to a server.
    pub(super) served: Vec<Node>,
    pub(super) middleware: BTreeSet<FunctionId>,
    pub(super) gaps: Vec<Gap>,
    bodies: FxHashMap<FunctionId, Option<Rc<syn::ItemFn>>>,
    stack: Vec<Running>,
    steps: usize,
    depth: usize,
}

/// One running body.
#[derive(Clone)]
pub(super) struct Frame {
    pub(super) function: FunctionId,
    pub(super) scope: ModuleId,
    pub(super) bindings: Bindings,
    /// Later ones hide earlier ones.
    pub(super) variables: Vec<(String, Value)>,
    pub(super) returned: Vec<Value>,
    /// What `break` has given to the loops and blocks that are running.
    pub(super) broken: Vec<Value>,
}

impl Frame {
    pub(super) fn variable(&mut self, name: &str) -> Option<&mut Value> {
        let mut variables = self.variables.iter_mut().rev();
        variables
            .find(|(declared, _)| declared == name)
            .map(|(_, value)| value)
    }
}

/// What a call gives back.
#[derive(Default)]
pub(super) struct Returned {
    pub(super) value: Value,
    /// The last value of each `&mut` parameter, by position.
    pub(super) written: Vec<(usize, Value)>,
}

impl<'a> Machine<'a> {
    pub(super) fn new(
        resolver: &'a Resolver<'a>,
        relevant: &'a FxHashSet<FunctionId>,
        routing_macros: &'a BTreeSet<&'a str>,
    ) -> Self {
        Self {
            resolver,
            relevant,
            routing_macros,
            entered: FxHashSet::default(),
            mounts: Mounts::default(),
            served: Vec::new(),
            middleware: BTreeSet::new(),
            gaps: Vec::new(),
            bodies: FxHashMap::default(),
            stack: Vec::new(),
            steps: 0,
            depth: 0,
        }
    }

    /// Runs a function whose caller is not seen.
    pub(super) fn start(&mut self, id: FunctionId) -> Value {
        self.steps = 0;
        let function = &self.resolver.program[id];
        let arguments =
            vec![Value::Foreign; function.parameters.len() + usize::from(function.has_self)];
        let value = self.enter(id, &Bindings::new(), arguments).value;
        if self.steps > MOST_STEPS {
            let reason = format!("`{}` is too large to follow to its end", function.name);
            self.gap(Site::of(self.resolver.program, id), reason);
        }
        value
    }

    /// Runs `work` unless the limits are spent.
    pub(super) fn step(&mut self, work: impl FnOnce(&mut Self) -> Value) -> Value {
        self.steps += 1;
        if self.depth > DEEPEST_EXPRESSIONS || self.stack.len() > DEEPEST_CALLS {
            self.steps += MOST_STEPS;
        }
        if self.steps > MOST_STEPS {
            return Value::Unknown;
        }
        self.depth += 1;
        let value = work(self);
        self.depth -= 1;
        value
    }

    pub(super) fn frame(&self, id: FunctionId) -> Frame {
        let function = &self.resolver.program[id];
        Frame {
            function: id,
            scope: function.scope,
            bindings: self.resolver.bindings(id),
            variables: Vec::new(),
            returned: Vec::new(),
            broken: Vec::new(),
        }
    }

    /// The receiver, if there is one, is the first argument.
    pub(super) fn enter(
        &mut self,
        id: FunctionId,
        given: &Bindings,
        arguments: Vec<Value>,
    ) -> Returned {
        let program = self.resolver.program;
        let parse = || program.parse_function(id).map(Rc::new);
        let body = self.bodies.entry(id).or_insert_with(parse);
        let Some(body) = body
            .clone()
            .filter(|_| !self.stack.contains(&Running::Function(id)))
        else {
            return Returned::default();
        };
        self.entered.insert(id);
        let mut frame = self.frame(id);
        frame.bindings.extend(given.iter().cloned());
        let mut borrowed = Vec::new();
        for (index, (input, value)) in body.sig.inputs.iter().zip(arguments).enumerate() {
            let slot = frame.variables.len();
            let is_borrowed = match input {
                syn::FnArg::Receiver(receiver) => {
                    frame.variables.push(("self".to_owned(), value));
                    matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, Some(_)))
                }
                syn::FnArg::Typed(typed) => {
                    self.bind(&mut frame, &typed.pat, value);
                    matches!(&*typed.ty, syn::Type::Reference(ty) if ty.mutability.is_some())
                }
            };
            borrowed.extend(is_borrowed.then_some((index, slot)));
        }
        let value = self.run(Running::Function(id), &mut frame, |this, frame| {
            this.block(frame, &body.block)
        });
        let last =
            |(index, slot): (usize, usize)| Some((index, frame.variables.get(slot)?.1.clone()));
        Returned {
            value,
            written: borrowed.into_iter().filter_map(last).collect(),
        }
    }

    pub(super) fn apply(
        &mut self,
        closure: &Closure,
        frame: &mut Frame,
        arguments: Vec<Value>,
    ) -> Value {
        frame.returned.clear();
        let arguments = arguments
            .into_iter()
            .chain(std::iter::repeat(Value::Foreign));
        for (pattern, value) in closure.syntax.inputs.iter().zip(arguments) {
            self.bind(frame, pattern, value);
        }
        self.run(Running::Closure, frame, |this, frame| {
            this.eval(frame, &closure.syntax.body)
        })
    }

    pub(super) fn constant(&mut self, user: &Frame, id: ConstantId) -> Value {
        let (program, running) = (self.resolver.program, Running::Constant(id));
        let constant = &program[id];
        let expr = syn::parse_str(program.text_of(&constant.value, constant.file));
        let Some(expr) = expr.ok().filter(|_| !self.stack.contains(&running)) else {
            return Value::Unknown;
        };
        let mut frame = Frame {
            scope: constant.module,
            bindings: constant
                .owner
                .map(|owner| self.resolver.impl_bindings(owner))
                .unwrap_or_default(),
            ..self.frame(user.function)
        };
        self.run(running, &mut frame, |this, frame| this.eval(frame, &expr))
    }

    fn run(
        &mut self,
        running: Running,
        frame: &mut Frame,
        body: impl FnOnce(&mut Self, &mut Frame) -> Value,
    ) -> Value {
        self.stack.push(running);
        let last = body(self, frame);
        self.stack.pop();
        frame.returned.push(last);
        self.join_all(std::mem::take(&mut frame.returned))
    }

    pub(super) fn join_all(&mut self, values: impl IntoIterator<Item = Value>) -> Value {
        values
            .into_iter()
            .reduce(|a, b| a.join(b, &mut self.mounts))
            .unwrap_or_default()
    }

    pub(super) fn site(&self, frame: &Frame, span: Span) -> Site {
        let function = &self.resolver.program[frame.function];
        Site {
            function: frame.function,
            file: function.file,
            line: function.line_in_file(span.start().line),
        }
    }

    pub(super) fn gap(&mut self, site: Site, reason: String) {
        let file = &self.resolver.program[site.file].name;
        self.gaps
            .push(Gap::unfollowed(file, Some(site.line), reason));
    }
}
