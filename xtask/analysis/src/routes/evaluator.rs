//! The state of the evaluation, its budget, and how code is entered.
//!
//! ```text
//! fn under(prefix: &str, inner: Router) -> Router { Router::new().nest(prefix, inner) }
//! enter(under, [Text("/v1"), Router])    Router, with the inner routes at /v1
//! start(under)                           the same, knowing only the arguments' types
//! ```

use std::collections::BTreeSet;
use std::rc::Rc;

use proc_macro2::{LineColumn, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::mounts::{MountId, Mounts};
use super::relevance::Relevance;
use super::route::Site;
use super::value::{Closure, Frame, Value};
use crate::gap::Gap;
use crate::resolve::{Bindings, Resolver, Type};
use crate::source::{ConstantId, Function, FunctionId};

/// The run's budget grows with the source, so that it costs less than parsing does.
const LEAST_STEPS: usize = 200_000;
const BYTES_FOR_A_STEP: usize = 8;
const DEEPEST_CALLS: usize = 64;
/// Expressions within expressions, over all calls. It bounds the stack.
const DEEPEST_EXPRESSIONS: usize = 12_000;

pub(super) struct Evaluator<'a> {
    pub(super) resolver: &'a Resolver<'a>,
    pub(super) relevance: &'a Relevance<'a>,
    pub(super) entered: FxHashSet<FunctionId>,
    /// What each call gave, of those whose arguments tell nothing.
    pub(super) results: FxHashMap<PlainCall, Value>,
    pub(super) mounts: Mounts,
    /// The routers that are handed to a server.
    pub(super) served: Vec<MountId>,
    pub(super) middleware: BTreeSet<FunctionId>,
    /// Functions that are given to a verb or to a fallback, whether or not they end in a route.
    pub(super) accounted_for: FxHashSet<FunctionId>,
    pub(super) passed_through: Vec<UnreadCall>,
    pub(super) gaps: Vec<Gap>,
    /// A limit stopped some function, so any router may lack a prefix that it would have given.
    pub(super) was_cut_short: bool,
    bodies: FxHashMap<FunctionId, Option<Rc<syn::ItemFn>>>,
    stack: Vec<Running>,
    /// What is left of the run's budget.
    steps: usize,
    /// What the running code must leave of it.
    reserve: usize,
    depth: usize,
}

/// A function, its type arguments, and what little is known of each argument.
pub(super) type PlainCall = (
    FunctionId,
    Bindings,
    Vec<(std::mem::Discriminant<Value>, Option<Type>)>,
);

/// Something whose code is being run.
#[derive(PartialEq)]
enum Running {
    /// With where each closure that it was given is written.
    Function(FunctionId, Vec<(FunctionId, LineColumn)>),
    Constant(ConstantId),
    Closure,
}

/// A call that is not understood, and is taken to give a router back.
pub(super) struct UnreadCall {
    pub(super) name: String,
    pub(super) site: Site,
    pub(super) result: MountId,
    /// It is a method of that router, or of a future or a connection that holds it.
    pub(super) is_own_method: bool,
}

/// What a call gives back.
#[derive(Default)]
pub(super) struct Returned {
    pub(super) value: Value,
    /// The last value of each `&mut` parameter, by position.
    pub(super) written: Vec<(usize, Value)>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(resolver: &'a Resolver<'a>, relevance: &'a Relevance<'a>) -> Self {
        let bytes: usize = resolver
            .program
            .files
            .iter()
            .map(|file| file.text.len())
            .sum();
        Self {
            resolver,
            relevance,
            entered: FxHashSet::default(),
            results: FxHashMap::default(),
            mounts: Mounts::default(),
            served: Vec::new(),
            middleware: BTreeSet::new(),
            accounted_for: FxHashSet::default(),
            passed_through: Vec::new(),
            gaps: Vec::new(),
            was_cut_short: false,
            bodies: FxHashMap::default(),
            stack: Vec::new(),
            steps: LEAST_STEPS + bytes / BYTES_FOR_A_STEP,
            reserve: 0,
            depth: 0,
        }
    }

    /// Runs a function whose caller is not seen. It leaves a quarter of the budget to the others.
    pub(super) fn start(&mut self, id: FunctionId) -> Value {
        self.start_with(id, None)
    }

    /// The same, where the first argument after `self` may be known.
    pub(super) fn start_with(&mut self, id: FunctionId, first: Option<Value>) -> Value {
        let function = &self.resolver.program[id];
        let (resolver, bindings) = (self.resolver, self.resolver.bindings(id));
        let own = bindings
            .iter()
            .rfind(|(name, _)| function.has_self && name == "Self")
            .map(|(_, ty)| ty.clone());
        let parameters = function
            .parameters
            .iter()
            .map(|ty| resolver.ty(function.module, ty, &bindings));
        let types = own.into_iter().chain(parameters);
        let mut arguments = Vec::from_iter(types.map(|ty| Value::of_type(&ty)));
        if let (Some(place), Some(first)) =
            (arguments.get_mut(usize::from(function.has_self)), first)
        {
            *place = first;
        }
        let (value, is_whole) = self.within(self.steps - self.steps / 4, |this| {
            this.enter(id, &Bindings::new(), arguments).value
        });
        if !is_whole {
            let reason = format!("`{}` is too large to follow to its end", function.name);
            self.gap(Site::of(self.resolver.program, id), reason);
            self.was_cut_short = true;
        }
        value
    }

    /// Gives `work` at most so many steps, and says whether it ran to its end.
    pub(super) fn within<T>(
        &mut self,
        steps: usize,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, bool) {
        let outer = self.reserve;
        self.reserve = outer.max(self.steps.saturating_sub(steps));
        let result = (work(self), !self.is_spent());
        self.reserve = outer;
        result
    }

    pub(super) fn is_running(&self, function: FunctionId) -> bool {
        (self.stack.iter())
            .any(|running| matches!(running, Running::Function(id, _) if *id == function))
    }

    pub(super) fn is_spent(&self) -> bool {
        self.steps <= self.reserve
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.steps = self.steps.saturating_sub(steps);
    }

    /// Runs `work` unless a limit is reached.
    pub(super) fn step(&mut self, work: impl FnOnce(&mut Self) -> Value) -> Value {
        if self.depth > DEEPEST_EXPRESSIONS || self.stack.len() > DEEPEST_CALLS {
            self.reserve = usize::MAX;
        }
        if self.is_spent() {
            return Value::Unknown;
        }
        self.spend(1);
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
        // A builder's method runs again inside the closure that it is given, and that is no loop.
        let closures = arguments.iter().filter_map(|argument| match argument {
            Value::Closure(closure) => Some((
                closure.captured.function,
                closure.syntax.inputs_begin.span.start(),
            )),
            _ => None,
        });
        let running = Running::Function(id, closures.collect());
        if self.is_spent() || self.stack.contains(&running) {
            return Returned::default();
        }
        let parse = || program.parse_function(id).map(Rc::new);
        let Some(body) = self.bodies.entry(id).or_insert_with(parse).clone() else {
            return Returned::default();
        };
        self.entered.insert(id);
        let mut frame = self.frame(id);
        frame.bindings.extend(inferred(&program[id], &arguments));
        frame.bindings.extend(given.iter().cloned());
        let mut variables = Vec::new();
        for (input, value) in body.sig.inputs.iter().zip(arguments) {
            variables.push(frame.variables.len());
            match input {
                syn::FnArg::Receiver(_) => frame.variables.push(("self".into(), value)),
                syn::FnArg::Typed(typed) => self.bind(&mut frame, &typed.pat, value),
            }
        }
        let value = self.run(running, &mut frame, |this, frame| {
            this.block(frame, &body.block)
        });
        let last = |index: &usize| {
            Some((
                *index,
                frame.variables.get(*variables.get(*index)?)?.1.clone(),
            ))
        };
        let written = program[id]
            .borrowed_mutably
            .iter()
            .filter_map(last)
            .collect();
        Returned { value, written }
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

    /// `given` says what `Self` is, for a constant of a trait.
    pub(super) fn constant(&mut self, user: &Frame, id: ConstantId, given: Bindings) -> Value {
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
        frame.bindings.extend(given);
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

    /// A gap that hides no handler.
    pub(super) fn notice(&mut self, site: Site, reason: String) {
        let file = &self.resolver.program[site.file].name;
        self.gaps.push(Gap::notice(file, Some(site.line), reason));
    }
}

/// The type parameters that are the whole type of an argument.
fn inferred(function: &Function, arguments: &[Value]) -> Bindings {
    let arguments = arguments.iter().skip(usize::from(function.has_self));
    let found = function
        .parameters
        .iter()
        .zip(arguments)
        .filter_map(|(written, argument)| {
            let generic = function.generics.iter().find(|generic| {
                written
                    .path()
                    .is_some_and(|path| path.last() == generic.name)
            })?;
            match argument {
                Value::Data(ty, _) => Some((generic.name.clone(), ty.clone())),
                _ => None,
            }
        });
    found.collect()
}
