//! The unions, the cases and the `carry!` lines that the service has already.

use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Item, Token};
use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::{ModuleId, Path, Ty, TypeId, name_of};
use view_error_grammar::{Mistakes, cases, union};

use super::syntax::last_name;
use super::{Context, Extent, SourceId};

#[derive(Default)]
pub(crate) struct Declared {
    pub(crate) unions: Vec<Union>,
    pub(crate) tables: Vec<Table>,
    pub(crate) carries: Vec<Carry>,
}

/// One that is `in` a catch-all.
pub(crate) struct Union {
    pub(crate) id: TypeId,
    pub(crate) source: SourceId,
    pub(crate) catch_all: Type,
    pub(crate) syntax: union::Union,
}

pub(crate) struct Table {
    pub(crate) module: ModuleId,
    pub(crate) source: SourceId,
    pub(crate) catch_all: Type,
    pub(crate) syntax: cases::Table,
}

/// `carry!(A, B => Error::Variant)`.
pub(crate) struct Carry {
    pub(crate) error: TypeId,
    pub(crate) variant: String,
    /// `A, B`.
    pub(crate) list: Extent,
    pub(crate) types: Vec<(Extent, Type)>,
}

impl Declared {
    pub(super) fn find(context: &Context<'_>) -> Self {
        let (mut declared, mut seen) = (Self::default(), Vec::new());
        for (module, fact) in ModuleId::all(context.program) {
            let Some(source) = context.source_of(fact.file).map(|source| source.id) else {
                continue;
            };
            for item in context.module_items(module).unwrap_or_default() {
                // A file can be a module of two crates.
                if let Item::Macro(call) = item
                    && !seen.contains(&source.of(call))
                {
                    seen.push(source.of(call));
                    declared.add(context, module, source, &call.mac);
                }
            }
        }
        declared
    }

    fn add(
        &mut self,
        context: &Context<'_>,
        module: ModuleId,
        source: SourceId,
        call: &syn::Macro,
    ) {
        let resolve = |ty: &syn::Type| context.resolver.ty(module, &Ty::from(ty), &Vec::new());
        let local = |name: &syn::Ident| match context.lookup(module, &name_of(name))? {
            Def::Type(id) => Some(id),
            _ => None,
        };
        let (tokens, mistakes) = (call.tokens.clone(), &mut Mistakes::default());
        match &*last_name(&call.path) {
            "errors" => {
                let unions = union::read(tokens, mistakes).into_iter();
                self.unions.extend(unions.filter_map(|syntax| {
                    Some(Union {
                        id: local(&syntax.name)?,
                        source,
                        catch_all: resolve(syntax.catch_all.as_ref()?),
                        syntax,
                    })
                }));
            }
            "cases" => self
                .tables
                .extend(cases::read(tokens, mistakes).map(|syntax| Table {
                    module,
                    source,
                    catch_all: resolve(&syntax.catch_all),
                    syntax,
                })),
            "carry" => {
                let parse = |input: ParseStream<'_>| {
                    let types =
                        Punctuated::<syn::Type, Token![,]>::parse_separated_nonempty(input)?;
                    input.parse::<Token![=>]>()?;
                    let error: syn::Ident = input.parse()?;
                    input.parse::<Token![::]>()?;
                    Ok((types, error, input.parse::<syn::Ident>()?))
                };
                let parsed = call.parse_body_with(parse).ok();
                self.carries
                    .extend(parsed.and_then(|(types, error, variant)| {
                        Some(Carry {
                            error: local(&error)?,
                            variant: name_of(&variant),
                            list: source.of(&types),
                            types: types
                                .iter()
                                .map(|ty| (source.of(ty), resolve(ty)))
                                .collect(),
                        })
                    }));
            }
            _ => {}
        }
    }

    /// The case that a path such as `case::NotFound` names.
    pub(crate) fn case(
        &self,
        context: &Context<'_>,
        scope: ModuleId,
        path: &syn::Path,
    ) -> Option<(&Table, &cases::Entry)> {
        let mut path = Path::from(path);
        let name = path.segments.pop()?;
        // The report does not know a table as a module, so its import is followed here.
        let scopes = [scope, context.named_module(scope)];
        let imports = context.program.imports.iter();
        let import = imports
            .filter(|import| scopes.contains(&import.module))
            .find(|import| import.name.as_slice() == path.segments);
        let mut path = import.map_or(path, |import| import.path.clone());
        let table = path.segments.pop()?;
        let home = match context.resolver.resolve(scope, &path, Namespace::Types) {
            _ if path.segments.is_empty() => scopes[1],
            Some(Def::Module(home)) => home,
            _ => return None,
        };
        let table = (self.tables.iter()).find(|t| t.module == home && t.syntax.name == table)?;
        Some((
            table,
            table
                .syntax
                .entries
                .iter()
                .find(|entry| entry.name == name)?,
        ))
    }
}

impl Table {
    pub(crate) fn variant_of(
        &self,
        context: &Context<'_>,
        entry: &cases::Entry,
    ) -> Option<(TypeId, String)> {
        let cases::Kind::Variant(path, _) = &entry.kind else {
            return None;
        };
        let (id, variant) = context.variant_named(self.module, &Vec::new(), path)?;
        Some((id, name_of(&variant.ident)))
    }
}
