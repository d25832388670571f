//! Reads a table of paths that one of the workspace's own macros writes.
//!
//! ```text
//! endpoints! { List = "/items", Show = "/items/{id}" }
//! ```
//!
//! Of what such a call expands to, only the constants are kept, and the enums with their methods that
//! give a text. So a macro never adds a handler or an error type, which could not be edited.

use syn::{ImplItem, Item as Syn};

use super::facts::{Code, Item};
use super::{Ty, items, macro_rules, scan};

/// `rules` and `arguments` are each in their brackets. The items stand on the line of the call.
pub(super) fn expand(rules: &str, arguments: &str, line: usize) -> Option<Vec<Item>> {
    let inside = |text: &str| {
        Some(
            syn::parse_str::<proc_macro2::Group>(&scan::prepare(text).ok()?)
                .ok()?
                .stream(),
        )
    };
    let text = macro_rules::expand(inside(rules)?, &inside(arguments)?)?.to_string();
    let mut file: syn::File = syn::parse_str(&scan::prepare(&text).ok()?).ok()?;

    let mut owners = Vec::new();
    for item in &mut file.items {
        if let Syn::Impl(block) = item {
            block.items.retain(gives_text);
            let has_path = quote::quote!(#block).to_string().contains("\"/");
            owners.extend(
                Ty::from(&*block.self_ty)
                    .path()
                    .filter(|_| has_path)
                    .map(|path| path.last().to_owned()),
            );
        }
    }
    file.items.retain(|item| match item {
        Syn::Const(_) => true,
        Syn::Impl(block) => !block.items.is_empty(),
        Syn::Enum(table) => {
            owners.iter().any(|owner| table.ident == owner)
                && table
                    .variants
                    .iter()
                    .all(|variant| variant.fields.is_empty())
        }
        _ => false,
    });
    let mut items = items::lower(&file.items);
    items.iter_mut().for_each(|item| detach(item, &text, line));
    Some(items)
}

fn gives_text(member: &ImplItem) -> bool {
    let ty = match member {
        ImplItem::Fn(method) if method.sig.asyncness.is_none() => Ty::from(&method.sig.output),
        ImplItem::Const(constant) => Ty::from(&constant.ty),
        _ => return false,
    };
    (ty.path()).is_some_and(|path| matches!(path.last(), "str" | "String"))
}

/// Gives an item its own text, since it has none in the file.
fn detach(item: &mut Item, text: &str, line: usize) {
    let own = |code: &mut Code| {
        if let Code::InFile(range, _) = code {
            *code = Code::Written(text.get(range.clone()).unwrap_or_default().to_owned());
        }
    };
    match item {
        Item::Constant(constant) => own(&mut constant.value),
        Item::Type(table) => (table.line, table.code, table.derives) = (line, None, Vec::new()),
        Item::Function(function, inner) => {
            function.line = line;
            function.body.iter_mut().for_each(own);
            inner.clear();
        }
        Item::Impl(block, members) => {
            block.line = line;
            members
                .iter_mut()
                .for_each(|member| detach(member, text, line));
        }
        _ => {}
    }
}
