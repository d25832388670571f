//! How code in one place can name an item of another.

use syn::{Item, Visibility};
use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::{ModuleId, Path, TypeId, TypeKind};

use super::sources::Role;
use super::{Context, Scope};

/// How far an item can be seen.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Reach {
    Module,
    Parent,
    Crate,
    Everywhere,
}

impl Reach {
    pub(crate) fn of(visibility: &Visibility) -> Self {
        match visibility {
            Visibility::Public(_) => Self::Everywhere,
            Visibility::Restricted(to) if to.path.is_ident("super") => Self::Parent,
            Visibility::Restricted(to) if !to.path.is_ident("self") => Self::Crate,
            _ => Self::Module,
        }
    }

    /// With a space after it.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Module => "",
            Self::Parent => "pub(super) ",
            Self::Crate => "pub(crate) ",
            Self::Everywhere => "pub ",
        }
    }
}

impl Context<'_> {
    pub(crate) fn reach_of(&self, id: TypeId) -> Reach {
        match self.data_item(id) {
            Some(Item::Enum(item)) => Reach::of(&item.vis),
            Some(Item::Struct(item)) => Reach::of(&item.vis),
            Some(Item::Type(item)) => Reach::of(&item.vis),
            Some(Item::Trait(item)) => Reach::of(&item.vis),
            _ if self.program[id].public => Reach::Everywhere,
            _ => Reach::Module,
        }
    }

    /// Whether an item of `home` that has this reach can be used in `from`.
    pub(crate) fn reaches(&self, reach: Reach, home: ModuleId, from: &Scope) -> bool {
        let program = self.program;
        let is_inside = |module| {
            program
                .ancestors(from.module)
                .any(|around| around == module)
        };
        match reach {
            Reach::Everywhere => self.resolver.can_see(from.module, home),
            _ if !self.is_same_crate(home, from) => false,
            Reach::Crate => true,
            _ if from.role == Role::UnitTest => true,
            Reach::Parent => program[home].parent.is_none_or(is_inside),
            Reach::Module => is_inside(home),
        }
    }

    pub(crate) fn is_same_crate(&self, home: ModuleId, from: &Scope) -> bool {
        from.role != Role::OtherTarget
            && self.program[home].krate == self.program[from.module].krate
    }

    /// The type as `from` can write it, without a new import. `None` if it is out of reach.
    pub(crate) fn path_to(&self, ty: &Type, from: &Scope) -> Option<String> {
        let is_in_scope =
            |name, def| from.role == Role::Service && self.lookup(from.module, name) == Some(def);
        let path = match ty {
            Type::Local(id, _) => {
                let (name, home) = (&self.program[*id].name, self.program[*id].module);
                // The type's own module, or one around it that exports it again.
                let homes = self.program.ancestors(home);
                let mut homes =
                    homes.filter(|home| self.lookup(*home, name) == Some(Def::Type(*id)));
                match is_in_scope(name, Def::Type(*id)) {
                    true => name.clone(),
                    false if !self.reaches(self.reach_of(*id), home, from) => return None,
                    false => homes.find_map(|home| {
                        let is_visible = self.hidden_modules(home, from).is_empty();
                        self.full_path(home, name, from).filter(|_| is_visible)
                    })?,
                }
            }
            Type::External(path, _) if !path.contains('*') => {
                let (package, rest) = path.split_once("::")?;
                match ty.external_name() {
                    Some(name) if is_in_scope(name, Def::External(path.clone())) => name.to_owned(),
                    Some(name) if package == "std" && rest == name => name.to_owned(),
                    _ if matches!(package, "std" | "core") => path.clone(),
                    _ => format!(
                        "{}::{rest}",
                        self.package_of(from.module).dependency(package)?.0
                    ),
                }
            }
            Type::Tuple(_) => String::new(),
            _ => return None,
        };
        let parts = ty.parts().iter().map(|part| self.path_to(part, from));
        let parts = parts.collect::<Option<Vec<_>>>()?.join(", ");
        Some(match ty {
            Type::Tuple(_) => format!("({parts})"),
            _ if parts.is_empty() => path,
            _ => format!("{path}<{parts}>"),
        })
    }

    /// The type that stands for a catch-all: itself, or the alias that the service has for it.
    pub(crate) fn catch_all_name(&self, catch_all: &Type) -> Option<TypeId> {
        let mut aliases = TypeId::all(self.program).filter(|(_, definition)| {
            matches!(definition.kind, TypeKind::Alias(_)) && definition.generics.is_empty()
        });
        let stands_for_it = |(id, _): &(TypeId, _)| {
            self.resolver.type_of(Def::Type(*id)).as_ref() == Some(catch_all)
        };
        catch_all
            .local()
            .or_else(|| Some(aliases.find(stands_for_it)?.0))
    }

    pub(crate) fn path_to_catch_all(&self, catch_all: &Type, from: &Scope) -> Option<String> {
        let named = self.catch_all_name(catch_all);
        let by_name = named.and_then(|id| self.path_to(&Type::Local(id, Vec::new()), from));
        let mut tuples = self
            .tuple_catch_alls
            .iter()
            .filter(|own| own.ty == *catch_all);
        by_name
            .or_else(|| tuples.find_map(|own| own.written(self, from)))
            .or_else(|| self.path_to(catch_all, from))
    }

    /// The private modules around `home` that `from` cannot see into.
    pub(crate) fn hidden_modules(&self, home: ModuleId, from: &Scope) -> Vec<ModuleId> {
        let is_hidden = |module: &ModuleId| {
            let reach = self
                .module_declaration(*module)
                .map(|(_, item)| Reach::of(&item.vis));
            match (self.program[*module].parent, reach) {
                (Some(parent), Some(reach)) => !self.reaches(reach, parent, from),
                (parent, _) => parent.is_some() && !self.program[*module].public,
            }
        };
        let is_around = |module: &ModuleId| {
            from.role != Role::OtherTarget
                && self
                    .program
                    .ancestors(from.module)
                    .any(|own| own == *module)
        };
        let outside = self
            .program
            .ancestors(home)
            .take_while(|module| !is_around(module));
        outside.filter(is_hidden).collect()
    }

    /// Whether `from` can name an item that the migration adds to `home`, once private modules of
    /// its own crate are opened.
    pub(crate) fn can_name(&self, reach: Reach, home: ModuleId, from: &Scope) -> bool {
        self.reaches(reach, home, from)
            && (self.is_same_crate(home, from) || self.hidden_modules(home, from).is_empty())
            && self.full_path(home, "", from).is_some()
    }

    /// The shortest path that goes through a module which `from` has in scope.
    pub(crate) fn short_path(&self, home: ModuleId, name: &str, from: &Scope) -> Option<String> {
        let full = self.full_path(home, name, from)?;
        let segments: Vec<_> = full.split("::").collect();
        let is_home = |start: &usize| {
            let modules = Path::parse(
                &segments[*start..segments.len() - 1]
                    .join("::")
                    .replace("r#", ""),
            );
            from.role == Role::Service
                && self
                    .resolver
                    .resolve(from.module, &modules, Namespace::Types)
                    == Some(Def::Module(home))
        };
        let start = (1..segments.len() - 1).rfind(is_home).unwrap_or(0);
        Some(segments[start..].join("::"))
    }

    pub(crate) fn full_path(&self, home: ModuleId, name: &str, from: &Scope) -> Option<String> {
        let (program, krate) = (self.program, self.program.crate_of(home));
        if from.role == Role::Service && home == self.named_module(from.module) {
            return Some(name.to_owned());
        }
        let root = if self.is_same_crate(home, from) {
            "crate"
        } else if krate.target.is_library && krate.folder == program.crate_of(from.module).folder {
            &krate.name
        } else {
            let mut keys = self.package_of(from.module).dependencies.keys();
            std::iter::once(&krate.name)
                .chain(&mut keys)
                .find(|key| self.lookup(from.module, key) == Some(Def::Module(krate.root)))?
        };
        let path = program.module_path(home);
        let inner: String = path.split("::").skip(1).map(escape_keyword).collect();
        Some(format!("{root}{inner}::{name}"))
    }

    /// A library's name in a module's package, where it may be renamed, or still to be added.
    pub(crate) fn library(&self, module: ModuleId, package: &str) -> String {
        let key = self
            .package_of(module)
            .dependency(package)
            .map_or(package, |(key, _)| key);
        let is_hidden = matches!(self.lookup(module, key),
            Some(Def::Module(own)) if self.program[own].parent.is_some());
        format!("{}{key}", if is_hidden { "::" } else { "" })
    }

    pub(crate) fn lookup(&self, module: ModuleId, name: &str) -> Option<Def> {
        let found = self
            .resolver
            .resolve(module, &Path::parse(name), Namespace::Types);
        found.filter(|def| !matches!(def, Def::External(guess) if guess.contains('*')))
    }
}

/// `::name`, raw if it is a keyword.
fn escape_keyword(name: &str) -> String {
    let is_plain = syn::parse_str::<syn::Ident>(name).is_ok();
    format!("::{}{name}", if is_plain { "" } else { "r#" })
}
