//! Every function of the editable files, with those in tests and in other functions.

use std::collections::BTreeMap;

use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, TraitItem};
use view_error_analysis::resolve::{Bindings, Resolver};
use view_error_analysis::source::{FunctionId, ModuleId, Program, name_of};

use super::sources::{Extent, Role, Source, Sources};
use super::syntax::range_of;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct FunctionIndex(pub(super) usize);

pub(crate) struct Function<'a> {
    pub(crate) index: FunctionIndex,
    /// From the visibility to the end of the body.
    pub(crate) extent: Extent,
    pub(crate) attrs: &'a [Attribute],
    /// `None` in a trait.
    pub(crate) visibility: Option<&'a syn::Visibility>,
    pub(crate) signature: &'a syn::Signature,
    pub(crate) block: Option<&'a syn::Block>,
    /// The function itself, or the `impl` or the trait around it.
    pub(crate) item: &'a Item,
    /// The item of a module that holds it.
    pub(crate) outermost: &'a Item,
    pub(crate) scope: Scope,
    /// That of its signature, which the body's imports do not reach.
    pub(crate) outside: Scope,
    /// `None` in tests.
    pub(crate) fact: Option<FunctionId>,
}

/// Where names are looked up.
#[derive(Clone)]
pub(crate) struct Scope {
    /// In a test, the nearest module that is not one.
    pub(crate) module: ModuleId,
    pub(crate) bindings: Bindings,
    /// In a test it is not known what is in scope, and items are named by their whole paths.
    pub(crate) role: Role,
}

impl Scope {
    pub(crate) fn of(module: ModuleId) -> Self {
        Self {
            module,
            bindings: Bindings::new(),
            role: Role::Service,
        }
    }
}

impl Function<'_> {
    pub(crate) fn name(&self) -> String {
        name_of(&self.signature.ident)
    }

    pub(crate) fn implements_trait(&self) -> bool {
        matches!(self.item, Item::Impl(block) if block.trait_.is_some())
    }

    pub(crate) fn name_extent(&self) -> Extent {
        self.extent.source.of(&self.signature.ident)
    }
}

pub(super) fn find<'a>(sources: &'a Sources, resolver: &Resolver<'_>) -> Vec<Function<'a>> {
    let program = resolver.program;
    let mut facts = BTreeMap::new();
    for (id, fact) in FunctionId::all(program) {
        let key = (&*program[fact.file].path, fact.line, fact.name.clone());
        facts.entry(key).or_insert(id);
    }
    let mut found = Vec::new();
    for source in sources.editable() {
        let mut search = Search {
            source,
            program,
            open: Vec::new(),
            found: &mut found,
            scope_of: &|name| {
                let key = (&*source.path, name.span().start().line, name_of(name));
                let fact = facts.get(&key).copied();
                let scope = match fact {
                    Some(id) => Scope {
                        module: program[id].scope,
                        bindings: resolver.bindings(id),
                        role: Role::Service,
                    },
                    None if source.role == Role::Service => Scope {
                        role: Role::UnitTest,
                        ..Scope::of(source.module)
                    },
                    None => Scope {
                        role: source.role,
                        ..Scope::of(source.module)
                    },
                };
                (scope, fact)
            },
        };
        source
            .tree()
            .into_iter()
            .for_each(|tree| search.visit_file(tree));
    }
    found
}

struct Search<'a, 's> {
    source: &'a Source,
    program: &'s Program,
    /// The items being visited, from the module down.
    open: Vec<&'a Item>,
    found: &'s mut Vec<Function<'a>>,
    scope_of: &'s dyn Fn(&syn::Ident) -> (Scope, Option<FunctionId>),
}

impl<'a> Visit<'a> for Search<'a, '_> {
    fn visit_item(&mut self, item: &'a Item) {
        if matches!(item, Item::Mod(_)) {
            return visit::visit_item(self, item);
        }
        self.open.push(item);
        match item {
            Item::Fn(f) => self.add(item, &f.attrs, Some(&f.vis), &f.sig, Some(&f.block)),
            Item::Impl(block) => {
                for member in &block.items {
                    if let ImplItem::Fn(f) = member {
                        self.add(item, &f.attrs, Some(&f.vis), &f.sig, Some(&f.block));
                    }
                }
            }
            Item::Trait(block) => {
                for member in &block.items {
                    if let TraitItem::Fn(f) = member {
                        self.add(item, &f.attrs, None, &f.sig, f.default.as_ref());
                    }
                }
            }
            _ => {}
        }
        visit::visit_item(self, item);
        self.open.pop();
    }
}

impl<'a> Search<'a, '_> {
    fn add(
        &mut self,
        item: &'a Item,
        attrs: &'a [Attribute],
        visibility: Option<&'a syn::Visibility>,
        signature: &'a syn::Signature,
        block: Option<&'a syn::Block>,
    ) {
        let head = range_of(signature);
        let start = match visibility {
            None | Some(syn::Visibility::Inherited) => head.start,
            Some(visibility) => range_of(visibility).start,
        };
        let end = block.map_or(head.end, |b| b.brace_token.span.close().byte_range().end);
        let (scope, fact) = (self.scope_of)(&signature.ident);
        self.found.push(Function {
            index: FunctionIndex(self.found.len()),
            extent: self.source.id.extent(start..end),
            attrs,
            visibility,
            signature,
            block,
            item,
            outermost: self.open.first().unwrap_or(&item),
            outside: Scope {
                module: fact.map_or(scope.module, |id| self.program[id].module),
                ..scope.clone()
            },
            scope,
            fact,
        });
    }
}
