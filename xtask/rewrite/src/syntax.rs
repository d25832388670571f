//! The syntax trees of the files being edited, and places in them.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use view_error_analysis::source::{
    self, FileId, FunctionId, ImplId, ModuleId, Program, TypeId, name_of,
};

use super::edits::line_start;

pub(super) struct Files<'a> {
    program: &'a Program,
    trees: BTreeMap<FileId, OnceCell<Option<syn::File>>>,
}

/// A free function or a method.
#[derive(Clone, Copy)]
pub(super) struct FunctionSyntax<'s> {
    pub(super) attrs: &'s [syn::Attribute],
    pub(super) visibility: &'s syn::Visibility,
    pub(super) signature: &'s syn::Signature,
    pub(super) block: &'s syn::Block,
    /// The function itself, or the `impl` around it.
    pub(super) item: &'s syn::Item,
}

pub(super) fn range_of(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

impl<'a> Files<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let trees = FileId::all(program)
            .map(|(id, _)| (id, OnceCell::new()))
            .collect();
        Self { program, trees }
    }

    pub(super) fn file(&self, id: FileId) -> Option<&syn::File> {
        let is_read = || {
            !self
                .program
                .gaps
                .iter()
                .any(|gap| gap.unread && gap.file == self.program[id].name)
        };
        let parse = || is_read().then(|| source::parse_file(&self.program[id].text).ok())?;
        self.trees[&id].get_or_init(parse).as_ref()
    }

    /// Every item of a file, at any depth.
    pub(super) fn items(&self, id: FileId) -> Vec<&syn::Item> {
        self.file(id).map(all_items).unwrap_or_default()
    }

    pub(super) fn functions(&self, id: FileId) -> Vec<FunctionSyntax<'_>> {
        let mut found = Vec::new();
        for item in self.items(id) {
            let mut add = |attrs, visibility, signature, block| {
                found.push(FunctionSyntax {
                    attrs,
                    visibility,
                    signature,
                    block,
                    item,
                });
            };
            match item {
                syn::Item::Fn(f) => add(&f.attrs, &f.vis, &f.sig, &f.block),
                syn::Item::Impl(block) => block.items.iter().for_each(|member| {
                    if let syn::ImplItem::Fn(f) = member {
                        add(&f.attrs, &f.vis, &f.sig, &f.block);
                    }
                }),
                _ => {}
            }
        }
        found
    }

    /// `None` inside a macro or a trait.
    pub(super) fn function(&self, id: FunctionId) -> Option<FunctionSyntax<'_>> {
        let fact = &self.program[id];
        self.functions(fact.file)
            .into_iter()
            .find(|f| is_named(&f.signature.ident, &fact.name, fact.line))
    }

    /// A struct or an enum; `None` inside a macro.
    pub(super) fn data(&self, id: TypeId) -> Option<&syn::Item> {
        let fact = &self.program[id];
        self.items(fact.file).into_iter().find(|item| match item {
            syn::Item::Enum(syn::ItemEnum { ident, .. })
            | syn::Item::Struct(syn::ItemStruct { ident, .. }) => {
                is_named(ident, &fact.name, fact.line)
            }
            _ => false,
        })
    }

    /// `None` inside a macro.
    pub(super) fn impl_block(&self, id: ImplId) -> Option<(&syn::Item, &syn::ItemImpl)> {
        let fact = &self.program[id];
        self.items(fact.file)
            .into_iter()
            .find_map(|item| match item {
                syn::Item::Impl(block) if block.impl_token.span.start().line == fact.line => {
                    Some((item, block))
                }
                _ => None,
            })
    }

    /// The items of a module, in its own file.
    pub(super) fn module(&self, id: ModuleId) -> Option<&[syn::Item]> {
        let (program, file) = (self.program, self.program[id].file);
        let is_inline = |module: &ModuleId| {
            program[*module]
                .parent
                .is_some_and(|parent| program[parent].file == file)
        };
        let inline: Vec<_> = program.ancestors(id).take_while(is_inline).collect();
        inline
            .iter()
            .rev()
            .try_fold(&self.file(file)?.items[..], |items, module| {
                items.iter().find_map(|item| match item {
                    syn::Item::Mod(inner)
                        if Some(name_of(&inner.ident)) == program[*module].name =>
                    {
                        Some(&inner.content.as_ref()?.1[..])
                    }
                    _ => None,
                })
            })
    }
}

pub(super) fn all_items(file: &syn::File) -> Vec<&syn::Item> {
    struct Items<'s>(Vec<&'s syn::Item>);
    impl<'s> Visit<'s> for Items<'s> {
        fn visit_item(&mut self, item: &'s syn::Item) {
            self.0.push(item);
            visit::visit_item(self, item);
        }
    }
    let mut items = Items(Vec::new());
    items.visit_file(file);
    items.0
}

fn is_named(ident: &syn::Ident, name: &str, line: usize) -> bool {
    ident.span().start().line == line && name_of(ident) == name
}

/// Where to put new items before this one: above the comments that lead up to it.
pub(super) fn before(text: &str, item: &syn::Item) -> usize {
    let start = range_of(item).start;
    let mut at = line_start(text, start);
    if !text[at..start].trim().is_empty() {
        return start;
    }
    while let Some(above) = at
        .checked_sub(1)
        .filter(|_| text[..at].ends_with('\n'))
        .map(|end| line_start(text, end))
    {
        let line = text[above..at].trim_start();
        if !line.starts_with("//") || line.starts_with("//!") {
            break;
        }
        at = above;
    }
    at
}

/// The `#[cfg]`s among these attributes, each on a line, for code that goes with their item.
pub(super) fn conditions(text: &str, attrs: &[syn::Attribute]) -> String {
    let conditions = attrs.iter().filter(|attr| attr.path().is_ident("cfg"));
    conditions
        .map(|attr| format!("{}\n", &text[range_of(attr)]))
        .collect()
}

/// Indents each line that is not blank.
pub(super) fn indented(code: &str, indent: &str) -> String {
    let lines = code.split_inclusive('\n');
    lines
        .map(|line| {
            if line.trim().is_empty() {
                line.to_owned()
            } else {
                format!("{indent}{line}")
            }
        })
        .collect()
}

/// Whether `#[error(...)]` is other than `transparent`. `None` without one.
pub(super) fn has_own_message(attrs: &[syn::Attribute]) -> Option<bool> {
    let attr = attrs.iter().find(|attr| attr.path().is_ident("error"))?;
    Some(attr.parse_args::<syn::Ident>().is_err())
}

/// How often each name is written. Comments and strings do not count.
pub(super) fn mentions(node: &impl ToTokens) -> BTreeMap<String, usize> {
    let (mut counts, mut pending) = (BTreeMap::new(), vec![node.to_token_stream()]);
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Ident(name) => *counts.entry(name_of(&name)).or_default() += 1,
                TokenTree::Group(group) => pending.push(group.stream()),
                _ => {}
            }
        }
    }
    counts
}
