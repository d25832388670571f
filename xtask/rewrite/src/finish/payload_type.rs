//! The ending for a catch-all that the service still needs as a value: it relays such errors, or
//! changes them. The type stays as a plain payload that `view_error` sends, and the unions stay `in` it.
//!
//! ```text
//! impl EditoastError for io::Error {           impl From<io::Error> for InternalError {
//!     fn get_status(&self) -> _ { A }              fn from(error: io::Error) -> Self {
//!     fn get_type(&self) -> &str { B }                 Self { status: A, error_type: B.to_owned(), .. }
//! }                                                }
//!                                              }
//! ```

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{ImplItem, Item, Stmt};
use view_error_analysis::legacy::{LEGACY_TRAIT, State};
use view_error_analysis::source::TypeId;

use super::Finish;
use super::own_system::FROM_VIEW;
use crate::code::expressions::takes_method;
use crate::code::syntax::{last_name, mentions, range_of};
use crate::code::text::{indent_at, past_comment};
use crate::code::{Scope, Source};
use crate::write::edits::{self, Edit};

const HANDLER: &str = "This handler can still return any value of the catch-all. Run `migrate fn --all`, which says what holds it back.";
const BY_HAND: &str = "This impl cannot be turned into a `From` for the catch-all. Have each method end in its value, with no `return` or `?`.";

impl Finish<'_> {
    pub(super) fn find_unmigrated_handlers(&mut self) {
        let context = self.context;
        for function in context
            .functions
            .iter()
            .filter(|f| self.has(f.extent))
            .collect::<Vec<_>>()
        {
            let handler = function
                .fact
                .filter(|id| context.routes.handlers().any(|own| own == *id));
            if let Some(id) = handler
                && matches!(
                    context.systems.judge_handler(id, &Vec::new()).state,
                    State::Legacy | State::Bridged
                )
            {
                let name = context.program.function_path(id);
                self.obstacle(HANDLER, name, function.name_extent(), String::new());
            }
        }
    }

    pub(super) fn keep_payload_type(&mut self) -> Option<()> {
        let (context, id) = (self.context, self.catch_all.local()?);
        let (name, module) = (&context.program[id].name, context.program[id].module);
        let library = context.library(module, "view_error");
        let (source, item, _) = self.blanket_conversion()?;
        let constructor = format!(
            "impl {name} {{
    /// What this error would send.
    pub fn from_view(error: &impl {library}::ViewError) -> Self {{
{FROM_VIEW}
    }}
}}"
        );
        match context.systems.derived.is_empty() {
            true => self.edits.remove_item(source, item),
            false => self.replace_item(source, item, &constructor),
        }
        let (source, item, _) = self.impls_of("IntoResponse").pop()?;
        let mut response = format!(
            "static ANY_ERROR: {library}::Case = {library}::Case::open_ended(\"AnyError\");

impl {library}::ViewError for {name} {{
    fn view(&self) -> {library}::View<'_> {{
        {library}::View::new(self, &ANY_ERROR).relayed(&self.error_type, self.status)
    }}

    fn write_context(&self, context: &mut {library}::Context<'_>) {{
        context.extend(&self.context);
    }}

    fn list_cases(cases: &mut {library}::Cases) {{
        cases.add(&ANY_ERROR);
    }}
}}

{library}::impl_responses!({name});"
        );
        let lacks = |name| self.impls_of(name).is_empty() && !context.resolver.derives(id, name);
        if lacks("Error") && lacks("Display") {
            response += &format!(
                "

impl std::fmt::Display for {name} {{
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {{
        f.write_str(&self.message)
    }}
}}"
            );
        }
        if lacks("Error") {
            response += &format!("\n\nimpl std::error::Error for {name} {{}}");
        }
        self.replace_item(source, item, &response);
        self.edits.modules.insert(module);
        for id in &context.systems.derived {
            self.convert_derived(*id);
        }
        for (source, item) in self.items() {
            if let Item::Impl(block) = item
                && block
                    .trait_
                    .iter()
                    .any(|(path, ..)| last_name(path) == LEGACY_TRAIT)
                && self.convert_written(source, item, block).is_none()
            {
                let name = source.text[range_of(&block.self_ty)].to_owned();
                self.obstacle(BY_HAND, name, source.id.of(item), String::new());
            }
        }
        Some(())
    }

    fn convert_derived(&mut self, id: TypeId) -> Option<()> {
        let (context, name) = (self.context, &self.context.program[id].name);
        let place = context.data_extent(id).filter(|place| self.has(*place))?;
        let target =
            context.path_to_catch_all(self.catch_all, &Scope::of(context.program[id].module))?;
        let conditions = context
            .enum_item(id)?
            .attrs
            .iter()
            .filter(|attr| attr.path().is_ident("cfg"));
        let conditions: String = conditions
            .map(|attr| format!("{}\n", context.sources.text(place.source.of(attr))))
            .collect();
        let conversion = format!(
            "\n\n{conditions}impl From<{name}> for {target} {{
    fn from(error: {name}) -> Self {{
        Self::from_view(&error)
    }}
}}"
        );
        let source = &context.sources[place.source];
        let end = past_comment(&source.text, place.end);
        self.edits.replace(
            source.id.at(end),
            at_depth(&conversion, source, place.start),
        );
        Some(())
    }

    /// Each field is the body of the method that gave it, so the payload is the same.
    fn convert_written(
        &mut self,
        source: &Source,
        item: &Item,
        block: &syn::ItemImpl,
    ) -> Option<()> {
        let scope = self.scope_at(source.id.of(item));
        let target = self.context.path_to_catch_all(self.catch_all, &scope)?;
        let (ty, words) = (&source.text[range_of(&block.self_ty)], mentions(block));
        let name = ["error", "source", "raised"]
            .into_iter()
            .find(|name| !words.contains_key(*name))?;
        let body = |method: &str| {
            let found = block.items.iter().find_map(|member| match member {
                ImplItem::Fn(function) if function.sig.ident == method => Some(&function.block),
                _ => None,
            });
            found.map(|block| inlined(&source.text, block, name, ty))
        };
        let (status, error_type) = (body("get_status")??, body("get_type")??);
        let context = body("context").unwrap_or(Some("Default::default()".to_owned()))?;
        let error_type = match takes_method(&error_type)? {
            true => error_type,
            false => format!("({error_type})"),
        };
        let conversion = format!(
            "impl From<{ty}> for {target} {{
    fn from({name}: {ty}) -> Self {{
        Self {{
            status: {status},
            error_type: {error_type}.to_owned(),
            context: {context},
            message: {name}.to_string(),
        }}
    }}
}}"
        );
        (block.generics.params.is_empty()).then(|| self.replace_item(source, item, &conversion))
    }
}

/// A method's body as an expression on the variable `name`. `None` if it leaves early.
fn inlined(text: &str, block: &syn::Block, name: &str, ty: &str) -> Option<String> {
    let whole = range_of(block);
    let range = match &block.stmts[..] {
        [Stmt::Expr(only, None)]
            if text[whole.start + 1..whole.end - 1].trim() == &text[range_of(only)] =>
        {
            range_of(only)
        }
        _ => whole,
    };
    let (mut edits, mut pending): (_, Vec<TokenStream>) =
        (Vec::new(), vec![block.to_token_stream()]);
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            if let TokenTree::Group(group) = &token {
                pending.push(group.stream());
                continue;
            }
            let own = token.span().byte_range();
            let new = match &*token.to_string() {
                "return" | "?" => return None,
                "self" if text[own.end..].trim_start().starts_with('.') => name.to_owned(),
                "self" => format!("&{name}"),
                "Self" => ty.to_owned(),
                _ => continue,
            };
            edits.push(Edit::new(
                own.start - range.start..own.end - range.start,
                new,
            ));
        }
    }
    Some(edits::splice(&text[range], edits).text)
}

/// Indents all but the first line as the line at this offset is.
pub(super) fn at_depth(code: &str, source: &Source, offset: usize) -> String {
    let indent = indent_at(&source.text, offset);
    code.replace('\n', &format!("\n{indent}"))
        .replace(&format!("\n{indent}\n"), "\n\n")
}
