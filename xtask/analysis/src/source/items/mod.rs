//! Reduces syn's items to facts.

mod macros;
mod members;
mod unions;
mod uses;

use syn::{Attribute, Generics, UseTree, Visibility};

use super::facts::*;
use super::{Path, Ty, attributes, is_conditional, is_disabled, name_of};
use members::{constant, function, impl_block, trait_body};

pub(super) fn lower<'a>(items: impl IntoIterator<Item = &'a syn::Item>) -> Vec<Item> {
    let mut out = Vec::new();
    for item in items {
        lower_one(item, &mut out);
    }
    out
}

fn lower_one(item: &syn::Item, out: &mut Vec<Item>) {
    use syn::Item as Syn;
    match item {
        Syn::Use(item) if !is_disabled(&item.attrs) => {
            let prefix = Path {
                global: item.leading_colon.is_some(),
                segments: Vec::new(),
            };
            imports(item, &item.tree, prefix, out);
        }
        Syn::ExternCrate(item) if !is_disabled(&item.attrs) => out.push(Item::Import(Import {
            name: Some(name_of(
                item.rename.as_ref().map_or(&item.ident, |(_, name)| name),
            )),
            path: Path::parse(&match name_of(&item.ident).as_str() {
                "self" => "crate".to_owned(),
                name => format!("::{name}"),
            }),
            public: is_public(&item.vis),
            is_crate: true,
            is_conditional: is_conditional(&item.attrs),
        })),
        Syn::Mod(item) if !is_disabled(&item.attrs) => out.push(Item::Module(ModuleItem {
            name: name_of(&item.ident),
            line: line_of(&item.ident),
            public: is_public(&item.vis),
            is_conditional: is_conditional(&item.attrs),
            path: attributes::text(&attributes(&item.attrs), "path"),
            items: item.content.as_ref().map(|(_, items)| lower(items)),
        })),
        Syn::Fn(item) => out.extend(function(
            &item.attrs,
            &item.vis,
            &item.sig,
            Some(&item.block),
        )),
        Syn::Struct(item) if !is_disabled(&item.attrs) => {
            let labels = item.fields.members();
            let labels = labels.map(|member| quote::quote!(#member).to_string());
            let fields = item.fields.iter().zip(labels).filter_map(field);
            let kind = TypeKind::Data(fields.collect());
            out.extend(derived_extractor(&item.attrs, &item.ident, &item.generics));
            let end = match &item.fields {
                syn::Fields::Named(fields) => Some(fields.brace_token.span.close()),
                _ => item.semi_token.map(|semicolon| semicolon.span),
            };
            out.push(Item::Type(TypeDef {
                code: end.and_then(|end| code(&item.attrs, end)),
                ..type_def(&item.attrs, &item.vis, &item.ident, &item.generics, kind)
            }));
        }
        Syn::Enum(item) if !is_disabled(&item.attrs) => {
            let variants = item.variants.iter().filter(|v| !is_disabled(&v.attrs));
            let fields = variants.flat_map(|v| v.fields.iter().map(|f| (f, name_of(&v.ident))));
            let kind = TypeKind::Data(fields.filter_map(field).collect());
            out.extend(derived_extractor(&item.attrs, &item.ident, &item.generics));
            out.push(Item::Type(TypeDef {
                code: code(&item.attrs, item.brace_token.span.close()),
                ..type_def(&item.attrs, &item.vis, &item.ident, &item.generics, kind)
            }));
        }
        Syn::Type(item) if !is_disabled(&item.attrs) => {
            let kind = TypeKind::Alias((&*item.ty).into());
            let definition = type_def(&item.attrs, &item.vis, &item.ident, &item.generics, kind);
            out.push(Item::Type(definition));
        }
        Syn::Trait(item) if !is_disabled(&item.attrs) => {
            let kind = TypeKind::Trait;
            let definition = type_def(&item.attrs, &item.vis, &item.ident, &item.generics, kind);
            out.extend([Item::Type(definition), trait_body(item)]);
        }
        Syn::Impl(item) if !is_disabled(&item.attrs) => out.push(impl_block(item)),
        Syn::Const(item) if !is_disabled(&item.attrs) => match &*item.expr {
            // Derives hide their impls in these.
            syn::Expr::Block(block) if item.ident == "_" => {
                out.extend(uses::of_block(&block.block).1)
            }
            _ => out.push(constant(
                &item.vis,
                &item.ident,
                item.eq_token,
                item.semi_token,
            )),
        },
        Syn::Static(item) if !is_disabled(&item.attrs) => {
            out.push(constant(
                &item.vis,
                &item.ident,
                item.eq_token,
                item.semi_token,
            ));
        }
        Syn::Macro(item) if !is_disabled(&item.attrs) => macros::lower(item, out),
        _ => {}
    }
}

fn code(attrs: &[Attribute], end: proc_macro2::Span) -> Option<Code> {
    let start = attrs.first()?.pound_token.span;
    Some(Code::InFile(
        start.byte_range().start..end.byte_range().end,
        start.start().line,
    ))
}

fn line_of(ident: &syn::Ident) -> usize {
    ident.span().start().line
}

/// Whether a glob in another module can import it.
fn is_public(visibility: &Visibility) -> bool {
    match visibility {
        Visibility::Inherited => false,
        Visibility::Restricted(restricted) => !restricted.path.is_ident("self"),
        Visibility::Public(_) => true,
    }
}

fn imports(item: &syn::ItemUse, tree: &UseTree, mut path: Path, out: &mut Vec<Item>) {
    let (last, rename) = match tree {
        UseTree::Path(tree) => {
            path.segments.push(name_of(&tree.ident));
            return imports(item, &tree.tree, path, out);
        }
        UseTree::Group(group) => {
            return group
                .items
                .iter()
                .for_each(|tree| imports(item, tree, path.clone(), out));
        }
        UseTree::Name(tree) => (Some(&tree.ident), None),
        UseTree::Rename(tree) => (Some(&tree.ident), Some(name_of(&tree.rename))),
        UseTree::Glob(_) => (None, None),
    };
    path.segments.extend(
        last.filter(|last| *last != "self" || path.segments.is_empty())
            .map(name_of),
    );
    out.push(Item::Import(Import {
        name: last.map(|_| rename.unwrap_or_else(|| path.last().to_owned())),
        path,
        public: is_public(&item.vis),
        is_crate: false,
        is_conditional: is_conditional(&item.attrs),
    }));
}

fn generics(generics: &Generics) -> Vec<Generic> {
    let predicates = || {
        generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates)
    };
    let parameters = generics.type_params().map(|parameter| {
        let later = predicates().filter_map(|predicate| match predicate {
            syn::WherePredicate::Type(syn::PredicateType {
                bounded_ty: syn::Type::Path(ty),
                bounds,
                ..
            }) if ty.path.is_ident(&parameter.ident) => Some(bounds),
            _ => None,
        });
        Generic {
            name: name_of(&parameter.ident),
            default: parameter.default.as_ref().map(|(_, ty)| ty.into()),
            bounds: Ty::bounds(parameter.bounds.iter().chain(later.flatten())),
        }
    });
    parameters.collect()
}

fn type_def(
    attrs: &[Attribute],
    visibility: &Visibility,
    ident: &syn::Ident,
    parameters: &Generics,
    kind: TypeKind,
) -> TypeDef {
    let attributes = attributes(attrs);
    TypeDef {
        name: name_of(ident),
        line: line_of(ident),
        public: is_public(visibility),
        generics: generics(parameters),
        derives: attributes::derives(&attributes),
        typed_path: attributes::text(&attributes, "typed_path"),
        union: None,
        code: None,
        kind,
    }
}

/// The impl that axum's derives write for a type that names its `rejection(...)`.
fn derived_extractor(
    attrs: &[Attribute],
    ident: &syn::Ident,
    parameters: &Generics,
) -> Option<Item> {
    let rejection = attributes::rejection(&attributes(attrs))?;
    let named = |path: &str| Some(Ty::Path(Path::parse(path), Vec::new()));
    let block = Impl {
        line: line_of(ident),
        generics: generics(parameters),
        self_type: named(&name_of(ident)),
        of_trait: named("::axum::extract::FromRequest"),
        associated_types: vec![("Rejection".to_owned(), rejection)],
    };
    Some(Item::Impl(block, Vec::new()))
}

fn field((field, label): (&syn::Field, String)) -> Option<Field> {
    (!is_disabled(&field.attrs)).then(|| Field {
        label,
        ty: (&field.ty).into(),
        forwarded: attributes::is_forwarded(field),
        converts: field.attrs.iter().any(|attr| attr.path().is_ident("from")),
        is_included: false,
    })
}
