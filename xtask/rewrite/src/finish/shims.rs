//! Removes what `bridge` gave.
//!
//! ```text
//! Legacy(#[view_error] bridge::Carried<FindError>)     Find(#[from] #[view_error] FindError)
//! carry!(FindError => LendError::Legacy);
//! query().wrap_legacy(status, "Database")?             query()?
//! bridge::openapi(document)                            view_error::openapi::finish(&document)
//! ```

use syn::{Expr, Item};
use view_error_analysis::resolve::{Def, Namespace};
use view_error_analysis::source::Path;

use super::Finish;
use super::members::first_argument;
use super::words::Word;
use crate::code::declared::Carry;
use crate::code::syntax::{has_own_message, last_name, mentions};
use crate::code::text::indent_at;
use crate::code::{Extent, Scope, Source};

pub(super) const WRAPPED: &str = "No case states what this `wrap_legacy` sends for its error. Give the error a `ViewError` of its own.";

impl Finish<'_> {
    pub(super) fn remove_shims(&mut self) {
        let context = self.context;
        for (source, item) in self.items() {
            let Item::Macro(call) = item else { continue };
            let (place, path) = (source.id.of(item), Path::from(&call.mac.path));
            match &*last_name(&call.mac.path) {
                "as_legacy" => self.edits.remove_item(source, item),
                "setup" if self.is_of_bridge(&path, place) => self.edits.remove_item(source, item),
                "carry" => {
                    let mut carries = context.declared.carries.iter();
                    if let Some(carry) = carries.find(|carry| place.contains(carry.list)) {
                        self.uncarry(carry, source, item);
                    }
                }
                _ => {}
            }
        }
        for word in self.words.clone() {
            if word.calls("wrap_legacy") && self.unwrap(&word).is_none() {
                let item = context.function_around(word.extent).map(|f| f.name());
                self.obstacle(
                    WRAPPED,
                    item.unwrap_or_default(),
                    word.extent,
                    String::new(),
                );
            } else if word.last() == "openapi" && word.dot.is_none() {
                self.finish_document(&word);
            }
        }
    }

    fn is_of_bridge(&self, path: &Path, place: Extent) -> bool {
        let (module, resolver) = (self.scope_at(place).module, self.context.resolver);
        let found = resolver.resolve(module, path, Namespace::Values);
        path.segments.first().is_some_and(|first| first == "bridge")
            || matches!(found, Some(Def::External(path)) if path.starts_with("bridge::") && !path.contains('*'))
    }

    fn finish_document(&mut self, word: &Word) -> Option<()> {
        let (arguments, module) = (word.arguments?, self.scope_at(word.extent).module);
        self.is_of_bridge(&Path::parse(&word.segments.join("::")), word.extent)
            .then_some(())?;
        let inner = self.context.sources.text(arguments)[1..].trim_start();
        let library = self.context.library(module, "view_error");
        self.edits
            .replace(word.extent, format!("{library}::openapi::finish"));
        self.edits
            .replace(arguments.source.at(arguments.end - inner.len()), "&");
        self.edits.modules.insert(module);
        Some(())
    }

    /// Which error it wraps is not written, so `proofs` has rustc confirm it.
    fn unwrap(&mut self, word: &Word) -> Option<()> {
        let (context, scope) = (self.context, self.scope_at(word.extent));
        let (dot, arguments) = (word.dot?, word.arguments?);
        let text = format!("result.wrap_legacy{}", context.sources.text(arguments));
        let Ok(Expr::MethodCall(call)) = syn::parse_str(&text) else {
            return None;
        };
        let answers = self.evaluator.of_wrapped(&scope, &call);
        let answer = answers
            .known
            .first()
            .filter(|_| answers.known.len() == 1 && !answers.is_open)?;
        let constant = Some((answer.status, answer.error_type.clone()?));
        let stated = self
            .members
            .iter()
            .filter(|member| member.constant == constant);
        let impls: String = stated
            .map(|member| format!("impl Stated for {} {{}} ", self.path_of(member, &scope)))
            .collect();
        (!impls.is_empty()).then_some(())?;
        let proof = format!(
            ".map_err({{ trait Stated {{}} {impls} fn stated<E: Stated>(error: E) -> E {{ error }} stated }})"
        );
        self.proofs.replace(dot.before(), proof);
        let before = &context.sources[dot.source].text[..dot.start];
        let line = before.trim_end().lines().last().unwrap_or_default();
        let start = if line.contains("//") {
            dot.start
        } else {
            before.trim_end().len()
        };
        self.edits.removed.push(Extent { start, ..arguments });
        Some(())
    }

    fn uncarry(&mut self, carry: &Carry, source: &Source, item: &Item) -> Option<()> {
        let (context, scope) = (
            self.context,
            Scope::of(self.context.program[carry.error].module),
        );
        let (error, variant) = (
            context.enum_item(carry.error)?,
            context.variant(carry.error, &carry.variant)?,
        );
        let field = variant.fields.iter().next()?;
        let (place, ty) = context.field_of_variant(carry.error, &carry.variant)?;
        let union = first_argument(&field.ty).filter(|_| ty.is("bridge", "Carried"))?;
        let union = context.sources.text(place.source.of(union));
        self.edits.replace(place, union);

        // `Legacy` would no longer be true. The name is no part of what is sent.
        let stem = union.rsplit("::").next()?.trim_end_matches("Error");
        let stem = stem.strip_suffix("Carried").map_or(stem, |_| "Other");
        let is_named = |word: &&Word| {
            word.segments.len() > 1
                && word.last() == "Legacy"
                && (error.ident == word.segments[word.segments.len() - 2]
                    || word.segments[0] == "Self")
        };
        let is_free = carry.variant == "Legacy"
            && !stem.is_empty()
            && context.variant(carry.error, stem).is_none()
            && self.words.iter().filter(is_named).count() == 1;
        let name = if is_free { stem } else { &carry.variant };
        self.edits.replace(place.source.of(&variant.ident), name);

        let mut types = Vec::new();
        for (written, ty) in &carry.types {
            let written = context.sources.text(*written);
            let case = syn::parse_str(written)
                .ok()
                .and_then(|ty| self.case_of(&ty, &scope));
            let member = match case {
                Some((table, entry)) => self.members.of(table, entry),
                None => self.members.iter().find(|member| {
                    ty.is("bridge", "Wrapped") && ty.parts() == std::slice::from_ref(&member.ty)
                }),
            };
            let written =
                member.map_or_else(|| written.to_owned(), |member| self.path_of(member, &scope));
            if !types.contains(&written) {
                types.push(written);
            }
        }
        let is_transparent =
            has_own_message(&variant.attrs).or(has_own_message(&error.attrs)) == Some(false);
        if is_transparent
            && !mentions(field).contains_key("from")
            && types.iter().any(|ty| ty == union)
        {
            self.edits
                .replace(place.source.of(field).before(), "#[from] ");
            types.retain(|ty| ty != union);
        }
        let (whole, error) = (source.id.of(item), &error.ident);
        let impls = types.iter().map(|ty| {
            let value = if ty == union { "error" } else { "error.into()" };
            format!("impl From<{ty}> for {error} {{\n    fn from(error: {ty}) -> Self {{\n        Self::{name}({value})\n    }}\n}}")
        });
        let impls = impls.collect::<Vec<_>>().join("\n\n");
        match impls.is_empty() {
            true => self.edits.remove_item(source, item),
            false => self.edits.replace(
                whole,
                impls.replace('\n', &format!("\n{}", indent_at(&source.text, whole.start))),
            ),
        }
        Some(())
    }
}
