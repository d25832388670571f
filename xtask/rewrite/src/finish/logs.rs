//! Whether a statement of the catch-all only writes to the log, which `view_error` will do in its place.

use proc_macro2::{Delimiter, TokenTree};
use quote::ToTokens;
use syn::{Block, Expr, Item, Stmt};

use super::Finish;
use crate::code::syntax::last_name;

const LOGS: [&str; 9] = [
    "error", "warn", "info", "debug", "trace", "log", "event", "eprintln", "println",
];
/// The functions and macros that a log may use. The last two are `Backtrace`'s.
const PURE: [&str; 7] = [
    "Err",
    "Ok",
    "Some",
    "format",
    "matches",
    "capture",
    "force_capture",
];
/// The methods of the legacy trait.
const GETTERS: [&str; 3] = ["context", "get_status", "get_type"];

impl Finish<'_> {
    /// Whether dropping it loses a line of the log and nothing else.
    pub(super) fn only_logs(&self, statement: &Stmt) -> bool {
        let is_log = |call: &syn::Macro| {
            LOGS.contains(&&*last_name(&call.path)) && self.only_reads(&call.tokens)
        };
        let all = |block: &Block| block.stmts.iter().all(|own| self.only_logs(own));
        let logs = |expr: &Expr| self.only_logs(&Stmt::Expr(expr.clone(), None));
        match statement {
            Stmt::Macro(call) => is_log(&call.mac),
            Stmt::Expr(Expr::Macro(call), _) => is_log(&call.mac),
            Stmt::Expr(Expr::Block(inner), _) => all(&inner.block),
            Stmt::Expr(Expr::If(choice), _) => {
                self.only_reads(&choice.cond)
                    && all(&choice.then_branch)
                    && choice.else_branch.iter().all(|(_, other)| logs(other))
            }
            Stmt::Expr(Expr::Match(choice), _) => {
                let mut arms = choice.arms.iter();
                self.only_reads(&choice.expr)
                    && arms.all(|arm| self.only_reads(&arm.pat) && logs(&arm.body))
            }
            _ => false,
        }
    }

    /// Whether it only looks at the error. That is immutable, so a method of another crate can only read
    /// it; one of a `static`, or of the service's own, can do anything.
    ///
    /// It goes by tokens, since the arguments of a log's macro need not be expressions.
    fn only_reads(&self, code: &impl ToTokens) -> bool {
        let tokens = Vec::from_iter(code.to_token_stream());
        let is = |token: &TokenTree, mark: char| matches!(token, TokenTree::Punct(own) if own.as_char() == mark);
        tokens
            .iter()
            .enumerate()
            .all(|(at, token)| match (&tokens[..at], token) {
                (_, TokenTree::Ident(word)) => word != "return",
                ([.., TokenTree::Ident(owner)], dot) if is(dot, '.') => {
                    !owner.to_string().starts_with(char::is_uppercase)
                }
                (before, TokenTree::Group(group)) => {
                    let is_call = group.delimiter() == Delimiter::Parenthesis;
                    let is_harmless = match before {
                        [.., dot, TokenTree::Ident(name)] if is_call && is(dot, '.') => {
                            !self.may_be_own_method(&name.to_string())
                        }
                        [.., TokenTree::Ident(name), mark] if is(mark, '!') => {
                            PURE.iter().any(|own| name == own)
                        }
                        [.., TokenTree::Ident(name)] if is_call => {
                            PURE.iter().any(|own| name == own)
                        }
                        // A call of a value, or one with a turbofish.
                        [.., last]
                            if is_call
                                && (is(last, '>') || matches!(last, TokenTree::Group(_))) =>
                        {
                            false
                        }
                        _ => group.delimiter() != Delimiter::Brace,
                    };
                    is_harmless && self.only_reads(&group.stream())
                }
                _ => true,
            })
    }

    /// The catch-all's fields have the types of other crates, to which only a trait can add a method.
    fn may_be_own_method(&self, name: &str) -> bool {
        let mut named = self
            .context
            .functions
            .iter()
            .filter(|own| own.name() == name);
        !GETTERS.contains(&name)
            && named.any(|function| match function.item {
                Item::Impl(block) => {
                    self.context.resolved(&block.self_ty, &function.outside) == *self.catch_all
                }
                item => matches!(item, Item::Trait(_)),
            })
    }
}
