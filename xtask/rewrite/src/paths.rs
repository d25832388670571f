//! How a module can name a type, with an import if the name is free there.

use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::{ModuleId, Path, name_of};

use super::Context;
use super::edits::{Author, Changes};
use super::syntax::range_of;

impl Context<'_> {
    /// The type as `from` can write it, without a new import. `None` if it is out of reach.
    pub(super) fn path_to(&self, ty: &Type, from: ModuleId) -> Option<String> {
        let path = match ty {
            Type::Local(id, _) => {
                let name = &self.program[*id].name;
                let names_it = |module| self.lookup(module, name) == Some(Def::Type(*id));
                // The type's own module, or one around it that exports it again.
                let homes = self
                    .program
                    .ancestors(self.program[*id].module)
                    .filter(|home| names_it(*home));
                let mut paths = homes.filter_map(|home| self.item_path(home, name, from));
                if names_it(from) {
                    name.clone()
                } else {
                    paths.next()?
                }
            }
            Type::External(path, _) if !path.contains('*') => {
                let (package, rest) = path.split_once("::")?;
                match ty.external_name() {
                    Some(name) if self.lookup(from, name) == Some(Def::External(path.clone())) => {
                        name.to_owned()
                    }
                    _ if matches!(package, "std" | "core") => path.clone(),
                    _ => format!("{}::{rest}", self.package_of(from).dependency(package)?.0),
                }
            }
            _ => return None,
        };
        let arguments = ty.parts().iter().map(|part| self.path_to(part, from));
        Some(match arguments.collect::<Option<Vec<_>>>()? {
            none if none.is_empty() => path,
            arguments => format!("{path}<{}>", arguments.join(", ")),
        })
    }

    /// The full path of `name` in `home`, if `from` can see into that module.
    pub(super) fn item_path(&self, home: ModuleId, name: &str, from: ModuleId) -> Option<String> {
        let is_visible = self.hidden_modules(home, from).next().is_none();
        self.full_path(home, name, from).filter(|_| is_visible)
    }

    /// The same, where private modules on the way may be opened to their crate.
    pub(super) fn opened_path(
        &self,
        changes: &mut Changes,
        home: ModuleId,
        name: &str,
        from: ModuleId,
        author: Author,
    ) -> Option<String> {
        let program = self.program;
        for module in self.hidden_modules(home, from) {
            let parent = program[module]
                .parent
                .filter(|_| program[home].krate == program[from].krate)?;
            let own_name = program[module].name.as_ref()?;
            for item in self.syntax.module(parent)? {
                if let syn::Item::Mod(item) = item
                    && name_of(&item.ident) == *own_name
                {
                    changes.insert(
                        program[parent].file,
                        range_of(&item.mod_token).start,
                        "pub(crate) ",
                        author,
                    );
                }
            }
        }
        self.full_path(home, name, from)
    }

    /// Those around `home` that `from` cannot see into.
    fn hidden_modules(&self, home: ModuleId, from: ModuleId) -> impl Iterator<Item = ModuleId> {
        let program = self.program;
        let around = move |parent| program.ancestors(from).any(|ancestor| ancestor == parent);
        program.ancestors(home).filter(move |module| {
            let module = &program[*module];
            home != from
                && !(module.name.is_some() && (module.public || module.parent.is_none_or(around)))
        })
    }

    fn full_path(&self, home: ModuleId, name: &str, from: ModuleId) -> Option<String> {
        let program = self.program;
        if home == from {
            return Some(name.to_owned());
        }
        let krate = program.crate_of(home);
        let root = if program[home].krate == program[from].krate {
            "crate"
        } else {
            let names_it = |key: &&String| self.lookup(from, key) == Some(Def::Module(krate.root));
            std::iter::once(&krate.name)
                .chain(self.package_of(from).dependencies.keys())
                .find(names_it)?
        };
        let inner = program
            .module_path(home)
            .split("::")
            .skip(1)
            .map(escape_keyword)
            .collect::<String>();
        Some(format!("{root}{inner}::{name}"))
    }

    /// Imports `path` into `module` and gives its last segment, unless that would hide something, or
    /// say too little.
    pub(super) fn import(
        &self,
        changes: &mut Changes,
        module: ModuleId,
        path: &str,
        author: Author,
    ) -> String {
        let Some((_, name)) = path.rsplit_once("::").filter(|_| !path.contains('<')) else {
            return path.to_owned();
        };
        let known = self
            .lookup(module, name)
            .filter(|def| !matches!(def, Def::External(p) if p.contains('*')));
        if known.is_some()
            && known
                == self
                    .resolver
                    .resolve(module, &Path::parse(path), Namespace::Types)
        {
            return name.to_owned();
        }
        let imports = changes.imports.entry(module).or_default();
        let is_taken = imports
            .keys()
            .any(|other| other != path && other.ends_with(&format!("::{name}")));
        if known.is_some() || is_taken || name == "Error" || self.syntax.module(module).is_none() {
            return path.to_owned();
        }
        imports.entry(path.to_owned()).or_insert(author);
        name.to_owned()
    }

    /// A library's name in a module's package, where it may be renamed, or still to be added.
    pub(super) fn library<'s>(&'s self, module: ModuleId, package: &'s str) -> &'s str {
        self.package_of(module)
            .dependency(package)
            .map_or(package, |(key, _)| key)
    }

    pub(super) fn derive_view_error(
        &self,
        changes: &mut Changes,
        module: ModuleId,
        author: Author,
    ) -> String {
        changes.modules.insert(module);
        self.import(
            changes,
            module,
            &format!("{}::ViewError", self.library(module, "view_error")),
            author,
        )
    }

    pub(super) fn lookup(&self, module: ModuleId, name: &str) -> Option<Def> {
        self.resolver
            .resolve(module, &Path::parse(name), Namespace::Types)
    }

    pub(super) fn package_of(&self, module: ModuleId) -> &view_error_analysis::workspace::Package {
        &self.workspace.packages[&self.program.crate_of(module).folder]
    }
}

/// `::name`, raw if it is a keyword.
fn escape_keyword(name: &str) -> String {
    let raw = if syn::parse_str::<syn::Ident>(name).is_ok() {
        ""
    } else {
        "r#"
    };
    format!("::{raw}{name}")
}
