//! The macros that stand for routes or for text.
//!
//! ```text
//! format!("/v{}", 2)     Text("/v2")
//! routes!(list)          Router, with the method and the path of `#[utoipa::path]`
//! my_routes!(app)        `app`, and a gap if that macro mentions routing
//! ```

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Expr, Token};

use super::evaluator::Evaluator;
use super::mounts::MountId;
use super::route::{DEFAULT_MARK, Site};
use super::value::{Frame, Value};
use super::vocabulary::{is_known_crate, is_routing_method, is_routing_path};
use crate::gap::Gap;
use crate::resolve::{Def, Namespace, Resolver};
use crate::source::{FunctionId, MacroItem, ModuleId, Path, Program, VERBS, is_disabled};

impl Evaluator<'_> {
    pub(super) fn macro_call(&mut self, frame: &mut Frame, call: &syn::Macro) -> Value {
        let path = Path::from(&call.path);
        let name = self.resolver.derive_name(frame.scope, &path);
        let site = self.site(frame, call.bang_token.span);
        let Ok(exprs) = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        else {
            let values = self.fragments(frame, call.tokens.clone());
            return self.unexpanded(frame, site, &path, values);
        };
        if matches!(name.as_str(), "format" | "format_args" | "formatcp") {
            return self
                .format(frame, &Vec::from_iter(&exprs))
                .unwrap_or_default();
        }
        let values = self.eval_all(frame, &exprs);
        match (name.as_str(), &values[..]) {
            ("write" | "writeln", [Value::Text(_), ..]) => {
                self.assign(frame, &exprs[0], Value::Unknown);
                Value::Unknown
            }
            ("vec", _) => Value::list(values),
            ("concat" | "concatcp", _) => Value::concatenate(&values),
            ("panic" | "unreachable" | "todo" | "unimplemented" | "bail", _) => Value::Absent,
            ("routes", _) => {
                let routers: Vec<_> = values
                    .iter()
                    .map(|handler| Value::Router(self.documented_route(site, handler)))
                    .collect();
                self.join_all(routers)
            }
            // What a `routes!` tree was rewritten to.
            ("__documented_method", [handler]) => {
                let methods = self.documented_methods(handler);
                Value::Methods(self.endpoints(site, &methods, handler))
            }
            // `trace!` is mostly a logger's.
            (verb, [handler @ (Value::Function(..) | Value::Unresolved(_))])
                if VERBS.contains(&verb) && verb != "trace" =>
            {
                Value::Methods(self.endpoints(site, &[Some(verb.to_uppercase())], handler))
            }
            _ => self.unexpanded(frame, site, &path, values),
        }
    }

    /// Any other macro is taken to give back the routers that it is given.
    fn unexpanded(
        &mut self,
        frame: &Frame,
        site: Site,
        path: &Path,
        mut values: Vec<Value>,
    ) -> Value {
        if values.iter().any(Value::holds_routes)
            && is_of_unknown_crate(self.resolver, frame.scope, path)
        {
            return self.not_understood(site, &format!("{path}!"), Value::Unknown, values);
        }
        values.retain(Value::holds_routes);
        if self.relevance.macros.contains(path.last()) {
            self.gap(site, unlisted(path));
            values.push(Value::Foreign);
        }
        match values.is_empty() {
            true => Value::Unresolved(format!("{path}!")),
            false => self.join_all(values),
        }
    }

    /// Runs whatever is Rust among a macro's tokens, such as the arms of `select!` or `cfg_if!`.
    fn fragments(&mut self, frame: &mut Frame, tokens: TokenStream) -> Vec<Value> {
        if let Ok(statements) = syn::Block::parse_within.parse2(tokens.clone()) {
            return vec![self.statements(frame, &statements)];
        }
        let tokens = Vec::from_iter(tokens);
        let is = |token: &TokenTree, c| matches!(token, TokenTree::Punct(p) if p.as_char() == c);
        let pieces =
            tokens.chunk_by(|a, b| !(is(a, ',') || is(a, ';') || (is(a, '=') && is(b, '>'))));
        let mut values = Vec::new();
        for piece in pieces {
            let piece = &piece[usize::from(is(&piece[0], '>'))..];
            let ends = piece
                .last()
                .is_some_and(|last| [',', ';', '='].iter().any(|c| is(last, *c)));
            let piece = &piece[..piece.len() - usize::from(ends)];
            if let Ok(expr) = syn::parse2(piece.iter().cloned().collect()) {
                values.push(self.eval(frame, &expr));
                continue;
            }
            let mut is_for_tests = false;
            for token in piece {
                match token {
                    TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
                        let attribute = syn::Attribute::parse_outer.parse2(quote::quote!(# #group));
                        is_for_tests = attribute.is_ok_and(|attrs| is_disabled(&attrs));
                    }
                    TokenTree::Group(group) if !std::mem::take(&mut is_for_tests) => {
                        values.extend(self.fragments(frame, group.stream()))
                    }
                    _ => {}
                }
            }
        }
        values
    }

    /// A router with the method and the path of the handler's `#[utoipa::path]`.
    pub(super) fn documented_route(&mut self, site: Site, handler: &Value) -> MountId {
        let path = match handler {
            Value::Function(id, _) => self.documented_path(*id),
            _ => None,
        };
        let methods = self.documented_methods(handler);
        let node = self.endpoints(site, &methods, handler);
        self.mounts.at(site, path.as_deref(), node)
    }

    fn documented_methods(&self, handler: &Value) -> Vec<Option<String>> {
        let operation = match handler {
            Value::Function(id, _) => self.resolver.program[*id].operation.as_ref(),
            _ => None,
        };
        operation.map_or(vec![None], |operation| {
            operation.methods.iter().cloned().map(Some).collect()
        })
    }

    pub(super) fn documented_path(&mut self, id: FunctionId) -> Option<String> {
        let parts = &self.resolver.program[id].operation.as_ref()?.path;
        let mut frame = self.frame(id);
        let mut evaluate = |part: &String| {
            Some(
                self.eval(&mut frame, &syn::parse_str(part).ok()?)
                    .text()?
                    .replace(DEFAULT_MARK, ""),
            )
        };
        parts.iter().map(&mut evaluate).collect()
    }

    /// `None` if the template is not known.
    fn format(&mut self, frame: &mut Frame, exprs: &[&Expr]) -> Option<Value> {
        let (template, arguments) = exprs.split_first()?;
        let template = self.eval(frame, template);
        let (mut rest, mut parts, mut next) = (template.text()?, Vec::new(), 0);
        let literal = |text: &str| Value::Text(text.to_owned());
        while let Some(at) = rest.find(['{', '}']) {
            parts.push(literal(&rest[..at]));
            rest = &rest[at..];
            if rest.starts_with("{{") || rest.starts_with("}}") {
                parts.push(literal(&rest[..1]));
                rest = &rest[2..];
                continue;
            }
            let (key, after) = rest[1..].split_once('}')?;
            let is_key = |name: &Expr| matches!(name, Expr::Path(name) if name.path.is_ident(key));
            let named = arguments.iter().find_map(|argument| match argument {
                Expr::Assign(pair) if is_key(&pair.left) => Some(&*pair.right),
                _ => None,
            });
            let position = key.is_empty().then_some(next).or(key.parse().ok());
            let value = match (named, position) {
                (Some(expr), _) => self.eval(frame, expr),
                (None, Some(index)) => self.eval(frame, arguments.get(index)?),
                (None, None) => self.eval(frame, &syn::parse_str(key).ok()?),
            };
            next += usize::from(key.is_empty());
            parts.push(value);
            rest = after;
        }
        parts.push(literal(rest));
        Some(Value::concatenate(&parts))
    }
}

/// Whether a macro is surely that of a crate which is neither read nor known.
pub(super) fn is_of_unknown_crate(resolver: &Resolver<'_>, scope: ModuleId, name: &Path) -> bool {
    matches!(resolver.resolve(scope, name, Namespace::Values),
        Some(Def::External(path)) if !path.contains('*') && !is_known_crate(&path))
}

fn unlisted(path: &Path) -> String {
    format!(
        "`{}!` may make routes that are not listed; try --expand",
        path.last()
    )
}

/// Calls of macros, where an item can stand, that seem to make routers.
pub(super) fn item_macro_gaps(program: &Program, names: &BTreeSet<&str>) -> Vec<Gap> {
    let builds_router = |item: &MacroItem| {
        let names_router = |path: &Path| is_routing_path(&path.to_string());
        item.mentions.iter().any(names_router)
            && item
                .mentions
                .iter()
                .any(|path| is_routing_method(path.last()))
    };
    let calls = program.macros.iter().filter(|item| {
        item.defines.is_none()
            && (names.contains(item.path.last()) || builds_router(item))
            && program.crate_of(item.module).ours
    });
    let gaps = calls.map(|call| {
        Gap::unfollowed(
            &program[call.file].name,
            Some(call.line),
            unlisted(&call.path),
        )
    });
    gaps.collect()
}
