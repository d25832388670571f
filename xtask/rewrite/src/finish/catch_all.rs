//! Whether the catch-all sends the payload that `view_error` will, and does nothing else but log.
//!
//! Only forms that are known to do so pass. Anything else is named, and not guessed at.

use syn::{Expr, FnArg, ImplItem, Item, Stmt, TraitItem};
use view_error::{PayloadKey, Settings};
use view_error_analysis::legacy::LEGACY_TRAIT;
use view_error_analysis::source::TypeId;

use super::Finish;
use crate::code::syntax::{bare, last_name, mentions, serde_options};
use crate::code::{Extent, Source};

const OTHER_SHAPE: &str = "The catch-all is not seen to send view_error's payload, so finishing would change every error response. Keep it: the unions `in` it are a complete migration.";
const DOES_MORE: &str = "The catch-all is not seen to send just the payload, and view_error would not do this. Move it to a layer and remove it here, or keep the catch-all.";
const SETTINGS: &str =
    "With these settings, view_error would not send what the catch-all does. Make them agree.";

/// What was not understood.
type Doubt = Result<(), Extent>;

impl<'a> Finish<'a> {
    pub(super) fn check_catch_all(&mut self) {
        let context = self.context;
        let (name, own) = (context.systems.names().join(", "), self.catch_all.local());
        let is_payload = self.evaluator.payload.is_some() && context.catch_alls.len() == 1;
        let place = own.and_then(|id| context.data_extent(id));
        if !is_payload {
            self.obstacles.insert(crate::summary::Note {
                reason: OTHER_SHAPE,
                item: name,
                place: place
                    .map(|at| context.sources.place(at))
                    .unwrap_or_default(),
                detail: String::new(),
            });
            return;
        }
        let mut doubts = Vec::from_iter(self.settings().err().map(|at| (SETTINGS, at)));
        if let Some((id, place)) = own.zip(place) {
            let checks = [
                self.response(id, place),
                self.conversion(place),
                self.empty_context(),
            ];
            doubts.extend(
                checks
                    .into_iter()
                    .filter_map(Result::err)
                    .map(|at| (DOES_MORE, at)),
            );
        }
        for (reason, at) in doubts {
            let words: Vec<_> = context
                .sources
                .text(at)
                .split_whitespace()
                .take(30)
                .collect();
            self.obstacle(reason, name.clone(), at, words.join(" "));
        }
    }

    /// The catch-all's impls of a trait.
    pub(super) fn impls_of(&self, name: &str) -> Vec<(&'a Source, &'a Item, &'a syn::ItemImpl)> {
        let found = self.items().into_iter().filter_map(|(source, item)| {
            let Item::Impl(block) = item else { return None };
            let scope = self.scope_at(source.id.of(item));
            let is_it = last_name(&block.trait_.as_ref()?.0) == name
                && self.context.resolved(&block.self_ty, &scope) == *self.catch_all;
            is_it.then_some((source, item, block))
        });
        found.collect()
    }

    /// `impl<E: EditoastError> From<E>`.
    pub(super) fn blanket_conversion(&self) -> Option<(&'a Source, &'a Item, &'a syn::ItemImpl)> {
        self.impls_of("From").into_iter().find(|(.., block)| {
            mentions(&block.generics).contains_key(LEGACY_TRAIT)
                || mentions(&block.generics.where_clause).contains_key(LEGACY_TRAIT)
        })
    }

    fn response(&self, id: TypeId, definition: Extent) -> Doubt {
        let [(source, _, block)] = self.impls_of("IntoResponse")[..] else {
            return Err(definition);
        };
        let function = only_function(block).ok_or(source.id.of(block))?;
        let (last, before) = (function.block.stmts.split_last()).ok_or(source.id.of(block))?;
        let mut sent = bare(last).replace("axum::", "").replace("serde_json::", "");
        let mut has_literal = false;
        for statement in before {
            match &*bare(statement) {
                "letstatus=self.status;" => sent = sent.replacen("(status,", "(self.status,", 1),
                text if text.starts_with("letpayload=") || text.starts_with("letbody=") => {
                    let (name, value) = text["let".len()..].split_once('=').unwrap_or_default();
                    let value = value.trim_end_matches(';').replace("serde_json::", "");
                    let filled =
                        sent.replacen(&format!("Json({name})"), &format!("Json({value})"), 1);
                    if filled == sent || std::mem::replace(&mut has_literal, true) {
                        return Err(source.id.of(statement));
                    }
                    sent = filled;
                }
                _ if self.only_logs(statement) => {}
                _ => return Err(source.id.of(statement)),
            }
        }
        if function
            .sig
            .receiver()
            .is_some_and(|own| mentions(own).contains_key("mut"))
        {
            return Err(source.id.of(&function.sig));
        }
        let body = (sent.strip_prefix("(self.status,Json("))
            .and_then(|rest| rest.strip_suffix(")).into_response()"));
        let literal = body.and_then(|body| body.strip_prefix("json!({")?.strip_suffix("})"));
        match (body, literal) {
            (Some("self" | "&self"), _) => self.serialization(id, definition),
            (_, Some(entries)) if self.is_payload(entries) => Ok(()),
            _ => Err(source.id.of(last)),
        }
    }

    fn is_payload(&self, entries: &str) -> bool {
        let mut entries: Vec<_> = entries
            .split_terminator(',')
            .map(|e| e.replace('&', ""))
            .collect();
        entries.sort();
        let key = self
            .evaluator
            .payload
            .as_ref()
            .map_or("", |p| p.key.names()[0]);
        let mut wanted = [
            format!("{key:?}:self.error_type"),
            "\"status\":self.status.as_u16()".to_owned(),
            "\"message\":self.message".to_owned(),
            "\"context\":self.context".to_owned(),
        ];
        wanted.sort();
        entries == wanted
    }

    /// serde's derive, with no option that changes what is written. The names are known to be right.
    fn serialization(&self, id: TypeId, definition: Extent) -> Doubt {
        let (Some(Item::Struct(item)), true) = (
            self.context.data_item(id),
            self.context.resolver.derives(id, "Serialize"),
        ) else {
            let by_hand = self.impls_of("Serialize").into_iter().next();
            return Err(by_hand.map_or(definition, |(source, item, _)| source.id.of(item)));
        };
        let is_harmless = |option: &str| {
            let (key, value) = option.split_once('=').unwrap_or((option, ""));
            matches!(
                key,
                "default" | "alias" | "deny_unknown_fields" | "deserialize_with" | "rename_all"
            ) || (key == "rename" && !value.is_empty())
        };
        if !serde_options(&item.attrs)
            .iter()
            .all(|option| is_harmless(option))
        {
            return Err(definition);
        }
        for field in &item.fields {
            let is_status = field.ident.as_ref().is_some_and(|name| name == "status");
            let is_fine =
                |option: &String| is_harmless(option) || (is_status && self.writes_number(option));
            if !serde_options(&field.attrs).iter().all(is_fine) {
                return Err(definition.source.of(field));
            }
        }
        Ok(())
    }

    /// Whether the option names serde's remote derive over `as_u16`, a function that does the same,
    /// or `http_serde`.
    fn writes_number(&self, option: &str) -> bool {
        let (key, name) = option.split_once('=').unwrap_or_default();
        let name = name.trim_matches('"');
        let does = |(_, item): &(_, &Item)| match (key, item) {
            ("with", Item::Struct(remote)) if remote.ident == name => {
                let options = remote
                    .fields
                    .iter()
                    .map(|field| serde_options(&field.attrs));
                options.eq([["getter=\"StatusCode::as_u16\""]])
            }
            ("serialize_with", Item::Fn(function)) if function.sig.ident == name => {
                let inputs: Vec<_> = function.sig.inputs.iter().collect();
                matches!(inputs[..], [FnArg::Typed(status), FnArg::Typed(to)] if bare(&function.block)
                    == format!("{{{}.serialize_u16({}.as_u16())}}", bare(&to.pat), bare(&status.pat)))
            }
            _ => false,
        };
        name == "http_serde::status_code" || self.items().iter().any(does)
    }

    fn conversion(&self, definition: Extent) -> Doubt {
        let (source, _, block) = self.blanket_conversion().ok_or(definition)?;
        let function = only_function(block).ok_or(source.id.of(block))?;
        let (Some(FnArg::Typed(error)), Some((Stmt::Expr(Expr::Struct(built), None), before))) = (
            function.sig.inputs.first(),
            function.block.stmts.split_last(),
        ) else {
            return Err(source.id.of(function));
        };
        if let Some(statement) = before.iter().find(|statement| !self.only_logs(statement)) {
            return Err(source.id.of(statement));
        }
        for field in &built.fields {
            let value = bare(&field.expr);
            let call = value.strip_prefix(&format!("{}.", bare(&error.pat)));
            match (&*bare(&field.member), call.unwrap_or_default()) {
                ("status", "get_status()")
                | ("context", "context()")
                | ("message", "to_string()") => {}
                (
                    "error_type",
                    "get_type().to_owned()" | "get_type().to_string()" | "get_type().into()",
                ) => {}
                _ => return Err(source.id.of(field)),
            }
        }
        built
            .rest
            .as_ref()
            .map_or(Ok(()), |rest| Err(source.id.of(rest)))
    }

    /// That of an impl which gives none.
    fn empty_context(&self) -> Doubt {
        for (source, item) in self.items() {
            let Item::Trait(legacy) = item else { continue };
            for item in legacy.items.iter().filter(|_| legacy.ident == LEGACY_TRAIT) {
                if let TraitItem::Fn(method) = item
                    && let Some(body) = method
                        .default
                        .as_ref()
                        .filter(|_| method.sig.ident == "context")
                    && ![
                        "{Default::default()}",
                        "{HashMap::new()}",
                        "{HashMap::default()}",
                        "{Context::new()}",
                        "{Map::new()}",
                        "{BTreeMap::new()}",
                    ]
                    .contains(&&*bare(body))
                {
                    return Err(source.id.of(method));
                }
            }
        }
        Ok(())
    }

    /// The `legacy` crate follows the key and the prefix by itself.
    fn settings(&self) -> Doubt {
        let sources = self.context.sources;
        let given = |method: &'static str| {
            let calls = self.words.iter().filter(move |word| word.calls(method));
            let calls =
                calls.filter(|word| sources[word.extent.source].text.contains("Settings::"));
            calls.filter_map(|word| Some((word.extent, word.arguments?)))
        };
        let whole = |(name, arguments): (Extent, Extent)| Extent {
            end: arguments.end,
            ..name
        };
        if let Some(call) = given("with_body").next() {
            return Err(whole(call));
        }
        let definition = self
            .catch_all
            .local()
            .and_then(|id| self.context.data_extent(id));
        let Some((payload, definition)) = self.evaluator.payload.as_ref().zip(definition) else {
            return Ok(());
        };
        let key = if payload.key == PayloadKey::Type {
            "::Type)"
        } else {
            "::ErrorType)"
        };
        let usual = Settings::new();
        for (method, end, is_usual) in [
            ("with_key", key.to_owned(), payload.key == usual.key()),
            (
                "with_prefix",
                format!("({:?})", payload.prefix),
                payload.prefix == usual.prefix(),
            ),
        ] {
            match given(method).find(|(_, arguments)| !sources.text(*arguments).ends_with(&end)) {
                Some(call) => return Err(whole(call)),
                None if !is_usual && given(method).next().is_none() => return Err(definition),
                None => {}
            }
        }
        Ok(())
    }
}

fn only_function(block: &syn::ItemImpl) -> Option<&syn::ImplItemFn> {
    match &block.items[..] {
        [ImplItem::Fn(function)] => Some(function),
        _ => None,
    }
}
