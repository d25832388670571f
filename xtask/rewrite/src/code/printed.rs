//! A type as rustc prints it, with whole paths, and how other code can write it.

use std::ops::Range;

use syn::visit::{self, Visit};
use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::{ModuleId, Path, Ty, TypeId};

use super::sources::Role;
use super::syntax::range_of;
use super::text::pascal_case;
use super::{Context, Scope};

pub(crate) struct Printed {
    pub(super) text: String,
    pub(crate) ty: Type,
    /// Each path of the text without its arguments, and what it names.
    paths: Vec<(Range<usize>, Type)>,
}

impl Printed {
    /// `within` is where the error was. `None` for what no source can write, such as a closure's type.
    pub(crate) fn read(context: &Context<'_>, printed: &str, within: &Scope) -> Option<Self> {
        let krate = context.program.crate_of(within.module);
        let mut text = printed.replace(" + 'static)", ")");
        if let Some((outside, object)) = text
            .strip_suffix(")>")
            .and_then(|text| text.split_once("<(dyn "))
        {
            text = format!("{outside}<dyn {object}>");
        }
        if within.role == Role::OtherTarget {
            text = text.replace(&format!("{}::", krate.name), "crate::");
        }
        // rustc may name it by this library's export, which the service has never used.
        if context
            .package_of(within.module)
            .dependency("axum")
            .is_some()
        {
            text = text.replace("view_error::StatusCode", "axum::http::StatusCode");
        }
        let text = text.replace("&str", "&'static str");
        let syntax: syn::Type = syn::parse_str(&text).ok()?;
        let mut paths = Paths(Vec::new());
        paths.visit_type(&syntax);
        let resolve =
            |path: &Path| match context.resolver.resolve(krate.root, path, Namespace::Types) {
                Some(Def::Type(id)) => Type::Local(id, Vec::new()),
                _ => context.resolver.ty(
                    krate.root,
                    &Ty::Path(path.clone(), Vec::new()),
                    &Vec::new(),
                ),
            };
        let ty = match context
            .resolver
            .ty(krate.root, &Ty::from(&syntax), &Vec::new())
        {
            // A dependency of a dependency.
            Type::Unresolved(_) if printed.contains("::") => {
                Type::External(printed.split('<').next()?.to_owned(), Vec::new())
            }
            ty => ty,
        };
        Some(Self {
            ty,
            paths: paths
                .0
                .into_iter()
                .map(|(range, path)| (range, resolve(&path)))
                .collect(),
            text,
        })
    }

    /// A type as the service's own code in `scope` writes it.
    fn from_source(context: &Context<'_>, text: &str, scope: &Scope) -> Option<Self> {
        let (syntax, mut paths) = (syn::parse_str(text).ok()?, Paths(Vec::new()));
        paths.visit_type(&syntax);
        let resolve = |path| {
            context
                .resolver
                .ty(scope.module, &Ty::Path(path, Vec::new()), &Vec::new())
        };
        Some(Self {
            text: text.to_owned(),
            ty: context.resolved(&syntax, scope),
            paths: paths
                .0
                .into_iter()
                .map(|(range, path)| (range, resolve(path)))
                .collect(),
        })
    }

    /// `None` if `scope` cannot name it.
    pub(crate) fn written(&self, context: &Context<'_>, scope: &Scope) -> Option<String> {
        let borrows = self
            .text
            .replace("&'static ", "")
            .replace("'static", "")
            .contains(['&', '\'']);
        let mut text = Some(self.text.clone()).filter(|_| !borrows)?;
        for (range, ty) in self.paths.iter().rev() {
            let own = &self.text[range.clone()];
            let is_primitive = !own.contains("::") && own.starts_with(char::is_lowercase);
            if !is_primitive {
                text.replace_range(range.clone(), &context.path_to(ty, scope)?);
            }
        }
        Some(text)
    }

    pub(crate) fn local_types(&self) -> Vec<TypeId> {
        self.paths.iter().filter_map(|(_, ty)| ty.local()).collect()
    }

    /// Whether it needs no dependency and no platform, which a `#[cfg]` may stand for.
    pub(crate) fn is_in_every_build(&self) -> bool {
        let is_standard =
            |ty: &Type| ty.local().is_some() || matches!(ty.package(), Some("std" | "core"));
        self.paths.iter().all(|(_, ty)| is_standard(ty)) && !self.text.contains("::os::")
    }

    /// Names for its case, the best first: `std::io::Error` gives `IoError`.
    pub(crate) fn names(&self) -> Vec<String> {
        let is_wrapper = |path: &&str| {
            ["::Box", "::Arc", "::Wrapped"]
                .iter()
                .any(|end| path.ends_with(end))
        };
        let mut paths = self
            .paths
            .iter()
            .map(|(range, _)| &self.text[range.clone()]);
        if self.text.starts_with('(') && !self.paths.is_empty() {
            let names = paths.filter_map(|path| path.rsplit("::").next());
            return vec![names.map(pascal_case).collect::<Vec<_>>().join("With")];
        }
        let path = paths.find(|path| !is_wrapper(path)).unwrap_or("Unit");
        let mut modules: Vec<_> = path.split("::").map(pascal_case).collect();
        let name = modules.pop().unwrap_or_default();
        modules.retain(|module| {
            !["Error", "Errors", "Result", "Std", "Core", "Crate"].contains(&&**module)
        });
        let whole = match &*modules.concat() {
            "" if name == "Error" => "OtherError".to_owned(),
            modules => format!("{modules}{name}"),
        };
        match &*name {
            "Error" | "Report" => vec![whole],
            _ => vec![name, whole],
        }
    }
}

/// The catch-alls that are tuples, wherever the service writes them. A resolved type has lost its references
/// and its lifetimes, so `(StatusCode, &'static str)` cannot be written from one.
pub(super) fn tuple_catch_alls(context: &Context<'_>) -> Vec<Printed> {
    struct Tuples(Vec<Range<usize>>);
    impl Visit<'_> for Tuples {
        fn visit_type_tuple(&mut self, tuple: &syn::TypeTuple) {
            self.0.push(range_of(tuple));
            visit::visit_type_tuple(self, tuple);
        }
    }
    let mut found: Vec<Printed> = Vec::new();
    let is_wanted = context
        .catch_alls
        .iter()
        .any(|ty| matches!(ty, Type::Tuple(_)));
    for (module, fact) in ModuleId::all(context.program).filter(|_| is_wanted) {
        let (scope, mut tuples) = (Scope::of(module), Tuples(Vec::new()));
        let items = context.module_items(module).unwrap_or_default().iter();
        let own = items.filter(|item| !matches!(item, syn::Item::Mod(_)));
        own.for_each(|item| tuples.visit_item(item));
        for range in tuples.0 {
            let text = &context.program[fact.file].text[range];
            found.extend(Printed::from_source(context, text, &scope).filter(|new| {
                context.catch_alls.contains(&new.ty) && new.written(context, &scope).is_some()
            }));
        }
    }
    found
}

struct Paths(Vec<(Range<usize>, Path)>);

impl Visit<'_> for Paths {
    fn visit_path(&mut self, path: &syn::Path) {
        if let Some(last) = path.segments.last() {
            self.0.push((
                range_of(path).start..range_of(&last.ident).end,
                Path::from(path),
            ));
        }
        visit::visit_path(self, path);
    }
}
