//! From a fact of the report to its syntax.

use syn::Item;
use view_error_analysis::resolve::{Bindings, Def, Namespace, Type};
use view_error_analysis::source::{ModuleId, Path, Ty, TypeId, name_of};
use view_error_grammar::{Mistakes, union};

use super::syntax::{self, range_of};
use super::text::past_comment;
use super::{Context, Extent};

impl<'a> Context<'a> {
    /// A struct, an enum, an alias or a trait; `None` inside a macro.
    pub(crate) fn data_item(&self, id: TypeId) -> Option<&'a Item> {
        let fact = &self.program[id];
        let is_it = |item: &&Item| {
            let name = match item {
                Item::Enum(item) => &item.ident,
                Item::Struct(item) => &item.ident,
                Item::Type(item) => &item.ident,
                Item::Trait(item) => &item.ident,
                _ => return false,
            };
            name_of(name) == fact.name && name.span().start().line == fact.line
        };
        let in_module = self
            .module_items(fact.module)
            .and_then(|items| items.iter().find(is_it));
        in_module.or_else(|| self.source_of(fact.file)?.items().into_iter().find(is_it))
    }

    pub(crate) fn data_extent(&self, id: TypeId) -> Option<Extent> {
        Some(
            self.source_of(self.program[id].file)?
                .id
                .of(self.data_item(id)?),
        )
    }

    pub(crate) fn enum_item(&self, id: TypeId) -> Option<&'a syn::ItemEnum> {
        match self.data_item(id)? {
            Item::Enum(item) => Some(item),
            _ => None,
        }
    }

    pub(crate) fn variant(&self, id: TypeId, name: &str) -> Option<&'a syn::Variant> {
        let mut variants = self.enum_item(id)?.variants.iter();
        variants.find(|variant| name_of(&variant.ident) == name)
    }

    /// The variant that a path names, however it came into scope.
    pub(crate) fn variant_named(
        &self,
        module: ModuleId,
        bindings: &Bindings,
        path: &syn::Path,
    ) -> Option<(TypeId, &'a syn::Variant)> {
        let mut path = Path::from(path);
        let of = |id, name: &str| Some((id, self.variant(id, name)?));
        if path.segments.len() > 1 {
            let name = path.segments.pop()?;
            let owner = self
                .resolver
                .ty(module, &Ty::Path(path, Vec::new()), bindings);
            return of(owner.local()?, &name);
        }
        if let Some(Def::Member(id, name)) = self.resolver.resolve(module, &path, Namespace::Values)
        {
            return of(id, &name);
        }
        let scopes = [module, self.named_module(module)];
        let imports = self.program.imports.iter();
        let mut globs =
            imports.filter(|import| import.name.is_none() && scopes.contains(&import.module));
        globs.find_map(|glob| {
            let owner = self.resolver.ty(
                glob.module,
                &Ty::Path(glob.path.clone(), Vec::new()),
                bindings,
            );
            of(owner.local()?, path.last())
        })
    }

    /// The one field of an enum's variant, or the member of a union, with its type.
    pub(crate) fn field_of_variant(&self, id: TypeId, name: &str) -> Option<(Extent, Type)> {
        let (fact, source) = (&self.program[id], self.source_of(self.program[id].file)?.id);
        let ty = match self.union_declaration(id) {
            Some((_, union)) => union
                .members()
                .find(|member| member.variant == name)?
                .ty
                .clone(),
            None => self.variant(id, name)?.fields.iter().next()?.ty.clone(),
        };
        Some((
            source.of(&ty),
            self.resolver.ty(fact.module, &Ty::from(&ty), &Vec::new()),
        ))
    }

    /// The `errors!` that declares a type, and that declaration in it.
    fn union_declaration(&self, id: TypeId) -> Option<(&'a Item, union::Union)> {
        let fact = &self.program[id];
        fact.union.as_ref()?;
        self.module_items(fact.module)?.iter().find_map(|item| {
            let Item::Macro(call) = item else { return None };
            let mut unions =
                union::read(call.mac.tokens.clone(), &mut Mistakes::default()).into_iter();
            Some((item, unions.find(|union| union.name == fact.name)?))
        })
    }

    pub(crate) fn before_declaration(&self, id: TypeId) -> Option<Extent> {
        let source = self.source_of(self.program[id].file)?;
        let item = self
            .data_item(id)
            .or_else(|| Some(self.union_declaration(id)?.0))?;
        Some(source.id.at(syntax::before(&source.text, item)))
    }

    /// The end of a type's definition, or of the impls that follow it.
    pub(crate) fn end_of_impls(&self, id: TypeId) -> Option<Extent> {
        let definition = self.data_item(id)?;
        let items = self.module_items(self.program[id].module)?.iter();
        let after = items
            .skip_while(|item| !std::ptr::eq(*item, definition))
            .skip(1);
        let last = after
            .take_while(|item| matches!(item, Item::Impl(_)))
            .last();
        self.after_item(self.program[id].module, last.unwrap_or(definition))
    }

    /// Before the module's tests.
    pub(crate) fn end_of_module(&self, module: ModuleId) -> Option<Extent> {
        let source = self.source_of(self.program[module].file)?.id;
        let mut items = self.module_items(module)?.iter();
        let own = self
            .regions
            .around(source.of(items.clone().next()?).before());
        let is_always_there = |item: &&Item| self.regions.around(source.of(*item)).is_subset(&own);
        self.after_item(
            module,
            items.clone().rfind(is_always_there).or(items.next())?,
        )
    }

    fn after_item(&self, module: ModuleId, item: &Item) -> Option<Extent> {
        let source = self.source_of(self.program[module].file)?;
        Some(source.id.at(past_comment(&source.text, range_of(item).end)))
    }

    /// The module itself, or the one around a function's body.
    pub(crate) fn named_module(&self, scope: ModuleId) -> ModuleId {
        let mut around = self.program.ancestors(scope);
        around
            .find(|module| self.program[*module].name.is_some())
            .unwrap_or(scope)
    }

    /// The items of a module, in its own file.
    pub(crate) fn module_items(&self, id: ModuleId) -> Option<&'a [Item]> {
        let (program, file) = (self.program, self.program[id].file);
        match program[id]
            .parent
            .filter(|parent| program[*parent].file == file)
        {
            Some(_) => Some(&self.module_declaration(id)?.1.content.as_ref()?.1),
            None => Some(&self.source_of(file)?.tree()?.items),
        }
    }

    /// The `mod` item, and where it is.
    pub(crate) fn module_declaration(&self, id: ModuleId) -> Option<(Extent, &'a syn::ItemMod)> {
        let (name, parent) = (self.program[id].name.as_ref()?, self.program[id].parent?);
        let source = self.source_of(self.program[parent].file)?;
        self.module_items(parent)?
            .iter()
            .find_map(|item| match item {
                Item::Mod(inner) if name_of(&inner.ident) == *name => {
                    Some((source.id.of(&inner.mod_token), inner))
                }
                _ => None,
            })
    }
}
