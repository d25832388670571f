//! Where a written type takes its error.
//!
//! `AppResult<Book>` becomes `AppResult<Book, LendError>`, once the alias has a parameter for it:
//! `type AppResult<T, E = AppError> = Result<T, E>`.

use syn::{Item, PathArguments, TypeParamBound};
use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::{Path, TypeId, name_of};

use crate::code::syntax::{range_of, type_arguments};
use crate::code::{Context, Extent, Scope, SourceId};

#[derive(Clone)]
pub(crate) struct ErrorPosition {
    pub(crate) extent: Extent,
    pub(crate) scope: Scope,
    before: String,
    after: &'static str,
    /// What aliases need first.
    pub(crate) alias_edits: Vec<(Extent, String)>,
}

impl ErrorPosition {
    pub(crate) fn whole(extent: Extent, scope: &Scope) -> Self {
        Self {
            extent,
            scope: scope.clone(),
            before: String::new(),
            after: "",
            alias_edits: Vec::new(),
        }
    }

    pub(crate) fn filled(&self, error: &str) -> String {
        format!("{}{error}{}", self.before, self.after)
    }

    /// For a path in an expression, where `<` needs `::`.
    pub(crate) fn in_expression(mut self) -> Self {
        if self.before.starts_with('<') {
            self.before.insert_str(0, "::");
        }
        self
    }

    /// An alias with no argument at all, all of whose parameters are inferred.
    pub(crate) fn is_bare(&self) -> bool {
        self.before.starts_with("::<")
    }
}

impl Context<'_> {
    /// The catch-all of a `Result`, or of a future of one, and where it is written.
    pub(crate) fn error_position(
        &self,
        ty: &syn::Type,
        source: SourceId,
        scope: &Scope,
    ) -> Option<(Type, ErrorPosition)> {
        let catch_all = self.as_catch_all(&error_of(&self.resolved(ty, scope))?)?;
        Some((
            catch_all.clone(),
            self.position(ty, source, scope, catch_all)?,
        ))
    }

    fn position(
        &self,
        ty: &syn::Type,
        source: SourceId,
        scope: &Scope,
        catch_all: &Type,
    ) -> Option<ErrorPosition> {
        let inside = |ty| self.position(ty, source, scope, catch_all);
        let path = match ty {
            syn::Type::Paren(inner) => return inside(&inner.elem),
            syn::Type::ImplTrait(opaque) => return outputs(&opaque.bounds).find_map(inside),
            syn::Type::TraitObject(object) => return outputs(&object.bounds).find_map(inside),
            syn::Type::Path(path) if path.qself.is_none() => &path.path,
            _ => return None,
        };
        let last = path.segments.last()?;
        let given = type_arguments(last);
        let append = |missing: Vec<String>| {
            let missing: String = missing.iter().map(|ty| format!("{ty}, ")).collect();
            let (at, before, after) = match &last.arguments {
                PathArguments::AngleBracketed(list) => {
                    (range_of(list.args.last()?).end, format!(", {missing}"), "")
                }
                _ => (range_of(last).end, format!("<{missing}"), ">"),
            };
            Some(ErrorPosition {
                before,
                after,
                ..ErrorPosition::whole(source.at(at), scope)
            })
        };
        let whole = |ty: &syn::Type| Some(ErrorPosition::whole(source.of(ty), scope));
        let def = self
            .resolver
            .resolve(scope.module, &Path::from(path), Namespace::Types);
        let Some(Def::Type(id)) = def else {
            return match (self.resolved(ty, scope).external_name(), &given[..]) {
                (Some("Result"), [_, error]) => whole(error),
                (Some("Result"), [_]) => append(Vec::new()),
                _ => inside(given.last()?),
            };
        };
        let Item::Type(alias) = self.data_item(id)? else {
            return None;
        };
        let alias_source = self.source_of(self.program[id].file)?;
        let parameters: Vec<_> = alias.generics.type_params().collect();
        let defaults = |end: usize| {
            let missing = parameters.get(given.len()..end).unwrap_or_default().iter();
            let default = |p: &&syn::TypeParam| {
                let written = &alias_source.text[range_of(*p)];
                written
                    .split_once('=')
                    .map_or("_", |(_, ty)| ty.trim())
                    .to_owned()
            };
            missing.map(default).collect()
        };
        let alias_scope = Scope::of(self.program[id].module);
        let Some(inner) = self.position(&alias.ty, alias_source.id, &alias_scope, catch_all) else {
            return inside(given.last()?);
        };
        let written = self.sources.text(inner.extent);
        match parameters
            .iter()
            .position(|parameter| parameter.ident == written)
        {
            Some(index) if index < given.len() => whole(given[index]),
            Some(index) => append(defaults(index)),
            None => Some(ErrorPosition {
                alias_edits: self.parameter_for_error(id, alias, inner, catch_all)?,
                ..append(defaults(parameters.len()))?
            }),
        }
    }

    fn parameter_for_error(
        &self,
        id: TypeId,
        alias: &syn::ItemType,
        inner: ErrorPosition,
        catch_all: &Type,
    ) -> Option<Vec<(Extent, String)>> {
        let is_taken = |name: &&str| {
            alias
                .generics
                .type_params()
                .any(|p| name_of(&p.ident) == *name)
        };
        let name = ["E", "Failure"].into_iter().find(|name| !is_taken(name))?;
        let default = match self.sources.text(inner.extent) {
            "" => self.path_to_catch_all(catch_all, &inner.scope)?,
            written => written.to_owned(),
        };
        let source = inner.extent.source;
        let parameter = match alias.generics.params.last() {
            Some(last) => (source.of(last).after(), format!(", {name} = {default}")),
            None => (
                source.of(&alias.ident).after(),
                format!("<{name} = {default}>"),
            ),
        };
        let own = [parameter, (inner.extent, inner.filled(name))];
        let is_ours = self.program.crate_of(self.program[id].module).ours;
        is_ours.then(|| inner.alias_edits.into_iter().chain(own).collect())
    }
}

/// The `T` of each `Future<Output = T>`.
fn outputs<'t>(
    bounds: impl IntoIterator<Item = &'t TypeParamBound>,
) -> impl Iterator<Item = &'t syn::Type> {
    bounds.into_iter().filter_map(|bound| match bound {
        TypeParamBound::Trait(bound) => {
            let last = bound
                .path
                .segments
                .last()
                .filter(|last| last.ident == "Future")?;
            type_arguments(last).pop()
        }
        _ => None,
    })
}
