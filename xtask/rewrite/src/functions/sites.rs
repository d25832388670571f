//! The places in a body where errors are converted, or looked at.

use std::collections::BTreeSet;
use std::ops::Range;

use syn::Expr;
use syn::visit::{self, Visit};
use view_error_analysis::resolve::Resolver;
use view_error_analysis::source::{FunctionId, ModuleId, name_of};

use crate::Context;
use crate::constant::Payload;
use crate::syntax::range_of;

#[derive(Default)]
pub(super) struct Sites {
    /// `.into()` and `.map_err(Into::into)`.
    pub(super) conversions: Vec<Conversion>,
    /// `.wrap_legacy(...)?`: the call without its receiver, where the `?` is, and the payload.
    pub(super) wraps: Vec<(Range<usize>, usize, Payload)>,
    /// `Ok(value?)` as the function's result: the parts around the value.
    pub(super) rewrapped: Vec<[Range<usize>; 2]>,
    /// The functions and methods whose `Result` is handled here, rather than passed on.
    pub(super) handled: BTreeSet<String>,
    /// It returns an `Err`, or has a `?`, outside any closure or async block.
    pub(super) fails: bool,
}

pub(super) struct Conversion {
    pub(super) receiver: Range<usize>,
    /// From the receiver's end.
    pub(super) call: Range<usize>,
    pub(super) is_into: bool,
}

impl Sites {
    pub(super) fn of(context: &Context<'_>, id: FunctionId, block: &syn::Block) -> Self {
        let function = &context.program[id];
        let mut search = Search {
            resolver: context.resolver,
            scope: function.scope,
            text: &context.program[function.file].text,
            sites: Self::default(),
            passed_on: Vec::new(),
            is_nested: false,
        };
        search.result_of_block(block);
        search.visit_block(block);
        search.sites
    }
}

struct Search<'a> {
    resolver: &'a Resolver<'a>,
    scope: ModuleId,
    text: &'a str,
    sites: Sites,
    passed_on: Vec<*const Expr>,
    /// Inside a closure or an async block.
    is_nested: bool,
}

impl Search<'_> {
    fn result_of_block(&mut self, block: &syn::Block) {
        if let Some(syn::Stmt::Expr(last, None)) = block.stmts.last() {
            self.result(last);
        }
    }

    /// `expr` is what the function returns.
    fn result(&mut self, expr: &Expr) {
        self.pass_on(expr);
        match expr {
            Expr::Block(inner) => self.result_of_block(&inner.block),
            Expr::Match(choice) => choice.arms.iter().for_each(|arm| self.result(&arm.body)),
            Expr::If(choice) => {
                self.result_of_block(&choice.then_branch);
                choice
                    .else_branch
                    .iter()
                    .for_each(|(_, otherwise)| self.result(otherwise));
            }
            Expr::Call(call) if &self.text[range_of(&call.func)] == "Err" => {
                self.sites.fails |= !self.is_nested
            }
            Expr::Call(call) if &self.text[range_of(&call.func)] == "Ok" => {
                if let Some(Expr::Try(inner)) = call.args.first() {
                    let (whole, value) = (range_of(call), range_of(&inner.expr));
                    self.sites
                        .rewrapped
                        .push([whole.start..value.start, value.end..whole.end]);
                }
            }
            _ => {}
        }
    }

    fn pass_on(&mut self, expr: &Expr) {
        self.passed_on.push(expr);
        match expr {
            Expr::Await(inner) => self.pass_on(&inner.base),
            Expr::MethodCall(call) if call.method == "map" => self.pass_on(&call.receiver),
            _ => {}
        }
    }

    fn method_call(&mut self, call: &syn::ExprMethodCall) {
        let argument = call
            .args
            .first()
            .map(|argument| self.text[range_of(argument)].replace(' ', ""));
        let converts =
            |text: String| match text.strip_prefix('|').and_then(|rest| rest.split_once('|')) {
                Some((name, body)) => body == format!("{name}.into()"),
                None => text == "Into::into" || text == "From::from",
            };
        let is_into = call.method == "into";
        if is_into || (call.method == "map_err" && argument.is_some_and(converts)) {
            let receiver = range_of(&call.receiver);
            let call = receiver.end..call.paren_token.span.close().byte_range().end;
            self.sites.conversions.push(Conversion {
                receiver,
                call,
                is_into,
            });
        }
        if ["unwrap", "expect", "ok", "is_ok", "is_err"]
            .iter()
            .any(|name| call.method == name)
        {
            self.pass_on(&call.receiver);
        }
    }
}

impl Visit<'_> for Search<'_> {
    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_expr(&mut self, expr: &Expr) {
        let mut callee = None;
        match expr {
            Expr::Return(exit) => exit.expr.iter().for_each(|value| self.result(value)),
            Expr::Try(inner) => {
                self.sites.fails |= !self.is_nested;
                self.pass_on(&inner.expr);
                if let Expr::MethodCall(call) = &*inner.expr
                    && let ([status, error_type], true) = (
                        &Vec::from_iter(&call.args)[..],
                        call.method == "wrap_legacy",
                    )
                    && let Some(payload) =
                        Payload::written(self.resolver, self.scope, [status, error_type])
                {
                    let question = range_of(&inner.question_token).start;
                    self.sites.wraps.push((
                        range_of(&call.dot_token).start..range_of(call).end,
                        question,
                        payload,
                    ));
                }
            }
            Expr::MethodCall(call) => {
                self.method_call(call);
                callee = Some(&call.method);
            }
            Expr::Call(call) => {
                if let Expr::Path(path) = &*call.func {
                    callee = path.path.segments.last().map(|last| &last.ident);
                }
            }
            _ => {}
        }
        if !self.passed_on.contains(&std::ptr::from_ref(expr)) {
            self.sites.handled.extend(callee.map(name_of));
        }
        let was_nested = self.is_nested;
        self.is_nested |= matches!(expr, Expr::Closure(_) | Expr::Async(_));
        visit::visit_expr(self, expr);
        self.is_nested = was_nested;
    }
}
