//! Code under `#[cfg]`, which one run of the compiler may not see.

use std::collections::{BTreeMap, BTreeSet};

use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use super::sources::Role;
use super::syntax::mentions;
use super::{Context, Extent, Source, SourceId, Sources};

/// Each is an attribute, such as `#[cfg(unix)]`. All must hold.
pub(crate) type Conditions = BTreeSet<String>;

const TEST: &str = "#[cfg(test)]";

pub(crate) struct Region {
    pub(crate) extent: Extent,
    /// `None` for a macro's input, in which a condition may mean anything.
    pub(crate) condition: Option<String>,
    is_whole_file: bool,
}

pub(crate) struct Regions(BTreeMap<SourceId, Vec<Region>>);

impl Regions {
    pub(super) fn find(sources: &Sources) -> Self {
        let conditional = sources
            .editable()
            .filter(|source| source.text.contains("cfg"));
        let regions = conditional.filter_map(|source| {
            let mut search = Search {
                source,
                open: Vec::new(),
                found: Vec::new(),
            };
            search.visit_file(source.tree()?);
            Some((source.id, search.found))
        });
        Self(regions.collect())
    }

    pub(crate) fn of(&self, source: SourceId) -> &[Region] {
        self.0.get(&source).map_or(&[], Vec::as_slice)
    }

    /// Those of its own file.
    pub(crate) fn around(&self, extent: Extent) -> Conditions {
        // A place between two items belongs to neither.
        let is_inside =
            |own: Extent| own.contains(extent) && extent != own.before() && extent != own.after();
        let around = self
            .of(extent.source)
            .iter()
            .filter(|r| r.is_whole_file || is_inside(r.extent));
        around
            .filter_map(|region| region.condition.clone())
            .collect()
    }
}

impl Context<'_> {
    /// With those of the modules around it.
    fn conditions_at(&self, extent: Extent) -> Conditions {
        let (source, mut all) = (&self.sources[extent.source], self.regions.around(extent));
        if source.role != Role::Service {
            all.extend((source.role != Role::ReadOnly).then(|| TEST.to_owned()));
        } else if let Some((declaration, _)) = self.module_declaration(source.module)
            && declaration.source != extent.source
        {
            all.extend(self.conditions_at(declaration));
        }
        all
    }

    /// Whether `needed` is compiled wherever `user` is.
    pub(crate) fn exists_for(&self, needed: Extent, user: Extent) -> bool {
        self.conditions_at(needed)
            .is_subset(&self.conditions_at(user))
    }
}

struct Search<'a> {
    source: &'a Source,
    /// The nodes being visited. An attribute belongs to the last.
    open: Vec<&'a dyn Spanned>,
    found: Vec<Region>,
}

macro_rules! nodes {
    ($($method:ident: $node:ident,)*) => {$(
        fn $method(&mut self, node: &'a syn::$node) {
            self.open.push(node);
            visit::$method(self, node);
            self.open.pop();
        }
    )*};
}

impl<'a> Visit<'a> for Search<'a> {
    nodes! {
        visit_item: Item, visit_impl_item: ImplItem, visit_trait_item: TraitItem, visit_stmt: Stmt,
        visit_expr: Expr, visit_arm: Arm, visit_field_value: FieldValue, visit_field: Field,
        visit_variant: Variant, visit_fn_arg: FnArg,
    }

    fn visit_attribute(&mut self, attr: &'a syn::Attribute) {
        if let syn::Meta::List(list) = &attr.meta
            && list.path.is_ident("cfg")
        {
            let whole = 0..self.source.text.len();
            let range = self
                .open
                .last()
                .map_or(whole, |node| node.span().byte_range());
            let written = &self.source.text[list.span().byte_range()];
            self.found.push(Region {
                extent: self.source.id.extent(range),
                condition: Some(format!("#[{written}]")),
                is_whole_file: self.open.is_empty(),
            });
        }
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        let is_conditional = super::syntax::last_name(&call.path).starts_with("cfg_")
            || (mentions(&call.tokens).contains_key("cfg")
                && self.source.text[call.span().byte_range()].contains("#[cfg("));
        self.found.extend(is_conditional.then(|| Region {
            extent: self.source.id.of(call),
            condition: None,
            is_whole_file: false,
        }));
    }
}
