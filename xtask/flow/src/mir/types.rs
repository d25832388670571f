//! Types and items, as MIR prints them, without lifetimes.

use std::fmt;

use crate::interned::{Interned, Text, interned};

pub(crate) type Ty = Interned<Type>;
pub(crate) type Item = Interned<Member>;
/// What each generic parameter stands for.
pub(crate) type Generics = Interned<Vec<(Text, Ty)>>;
interned!(Type);
interned!(Member);
interned!(Vec<(Text, Ty)>);

const ANY_FOREIGN: &str = "Foreign*";

#[derive(PartialEq, Eq, Hash, Debug)]
pub(crate) enum Type {
    /// A struct, an enum, a primitive, a trait or a module, with its arguments.
    Named(Name, Vec<Ty>),
    /// A reference or a raw pointer.
    Reference {
        is_exclusive: bool,
        to: Ty,
    },
    Tuple(Vec<Ty>),
    /// A slice or an array.
    Slice(Ty),
    Parameter(Text),
    /// The type of one function.
    Function(Item),
    /// `impl` or `dyn` with these bounds. With none: a closure, or a type that is not known. Only a value
    /// can say which type it is.
    Hidden(Vec<Ty>),
    /// `<Type as Trait>::Name`, which is hidden too.
    Projection(Text, Vec<Ty>),
    Never,
}

#[derive(PartialEq, Eq, Hash, Clone, Copy, Debug)]
pub(crate) struct Name {
    /// If it is dumped, where it is defined. Otherwise, whichever re-export rustc chose to print.
    pub(crate) path: Text,
    krate: Text,
    pub(crate) last: Text,
    pub(crate) is_dumped: bool,
}

/// A function, a constant or a variant: `owner::name::<arguments>` or `<owner as of_trait>::name`.
#[derive(PartialEq, Eq, Hash, Debug)]
pub(crate) struct Member {
    /// A type, a trait or a module.
    pub(crate) owner: Ty,
    pub(crate) of_trait: Option<Ty>,
    pub(crate) name: Text,
    pub(crate) arguments: Vec<Ty>,
}

impl Name {
    pub(crate) fn new(path: &str, is_dumped: bool) -> Self {
        let krate = match path.split_once("::") {
            Some((krate, _)) => krate,
            None if is_primitive(path) => "std",
            None => path,
        };
        let last = path.rsplit("::").next().unwrap_or(path).into();
        Self {
            path: path.into(),
            krate: krate.into(),
            last,
            is_dumped,
        }
    }

    /// The crate that its path starts in. A primitive's is `std`.
    pub(crate) fn krate(self) -> &'static str {
        self.krate.str()
    }
}

pub(crate) fn is_primitive(name: &str) -> bool {
    is_integer(name) || ["bool", "char", "str", "f32", "f64"].contains(&name)
}

pub(crate) fn is_integer(name: &str) -> bool {
    let size = name.strip_prefix(['u', 'i']);
    size.is_some_and(|size| ["8", "16", "32", "64", "128", "size"].contains(&size))
}

impl Ty {
    /// A type of a crate that is not dumped.
    pub(crate) fn foreign(path: &str, arguments: &[Ty]) -> Self {
        Type::Named(Name::new(path, false), arguments.to_vec()).into()
    }

    pub(crate) fn hidden() -> Self {
        Type::Hidden(Vec::new()).into()
    }

    pub(crate) fn unit() -> Self {
        Type::Tuple(Vec::new()).into()
    }

    pub(crate) fn name(self) -> Option<Name> {
        match *self {
            Type::Named(name, _) => Some(name),
            _ => None,
        }
    }

    /// Empty if it has no name.
    pub(crate) fn last(self) -> &'static str {
        self.name().map_or("", |name| name.last.str())
    }

    /// Its last name if its crate is not dumped, and otherwise empty. So the service's own `Json` is
    /// never taken for axum's.
    pub(crate) fn foreign_name(self) -> &'static str {
        if self.is_dumped() { "" } else { self.last() }
    }

    /// Its last name if it is the standard library's, and otherwise empty.
    pub(crate) fn std_name(self) -> &'static str {
        if self.krate() == "std" {
            self.last()
        } else {
            ""
        }
    }

    pub(crate) fn path(self) -> &'static str {
        self.name().map_or("", |name| name.path.str())
    }

    /// What has no name, such as a tuple, is `std`'s.
    pub(crate) fn krate(self) -> &'static str {
        self.name().map_or("std", Name::krate)
    }

    pub(crate) fn is_dumped(self) -> bool {
        self.name().is_some_and(|name| name.is_dumped)
    }

    pub(crate) fn is_hidden(self) -> bool {
        matches!(
            *self,
            Type::Hidden(_) | Type::Projection(..) | Type::Parameter(_)
        )
    }

    /// Hidden, with no bound that says what it holds or gives.
    pub(crate) fn is_blank(self) -> bool {
        self.is_hidden() && (self.parts().is_empty() || matches!(*self, Type::Projection(..)))
    }

    /// Stands for any type of a crate that is not dumped.
    pub(crate) fn any_foreign() -> Self {
        Self::foreign(ANY_FOREIGN, &[])
    }

    pub(crate) fn is_exclusive(self) -> bool {
        matches!(
            *self,
            Type::Reference {
                is_exclusive: true,
                ..
            }
        )
    }

    pub(crate) fn parts(self) -> &'static [Ty] {
        match self.get() {
            Type::Named(_, parts)
            | Type::Tuple(parts)
            | Type::Hidden(parts)
            | Type::Projection(_, parts) => parts,
            Type::Reference { to: part, .. } | Type::Slice(part) => std::slice::from_ref(part),
            Type::Parameter(_) | Type::Function(_) | Type::Never => &[],
        }
    }

    pub(crate) fn part(self, index: usize) -> Self {
        self.parts()
            .get(index)
            .copied()
            .unwrap_or_else(Self::hidden)
    }

    /// A reference, a `Box`, an `Arc`, an `Rc` or a `Pin`: its value stands for what it points to.
    pub(crate) fn is_transparent(self) -> bool {
        matches!(*self, Type::Reference { .. })
            || matches!(self.std_name(), "Box" | "Arc" | "Rc" | "Pin")
    }

    /// What is behind all that is transparent.
    pub(crate) fn core(self) -> Self {
        if self.is_transparent() {
            self.part(0).core()
        } else {
            self
        }
    }

    pub(crate) fn mentions(self, is: &impl Fn(Ty) -> bool) -> bool {
        is(self) || self.parts().iter().any(|part| part.mentions(is))
    }

    /// Adds it and all its parts, each once.
    pub(crate) fn list(self, out: &mut Vec<Ty>) {
        if !out.contains(&self) {
            out.push(self);
            self.parts().iter().for_each(|part| part.list(out));
        }
    }

    /// Whether the two have one name. Two crates can print a third's type through different re-exports.
    pub(crate) fn is_like(self, other: Self) -> bool {
        match (self.name(), other.name()) {
            (Some(a), Some(b)) => {
                a == b
                    || (!a.is_dumped
                        && !b.is_dumped
                        && (a.last == b.last || *b.last == ANY_FOREIGN))
            }
            _ => false,
        }
    }

    /// Replaces each part for which `new` has a type.
    pub(crate) fn replace(self, new: &impl Fn(Ty) -> Option<Ty>) -> Self {
        if let Some(new) = new(self) {
            return new;
        }
        if !self.mentions(&|part| matches!(*part, Type::Function(_)) || new(part).is_some()) {
            return self;
        }
        let parts: Vec<_> = self.parts().iter().map(|part| part.replace(new)).collect();
        Self::from(match *self {
            Type::Named(name, _) => Type::Named(name, parts),
            Type::Reference { is_exclusive, .. } => Type::Reference {
                is_exclusive,
                to: parts[0],
            },
            Type::Tuple(_) => Type::Tuple(parts),
            Type::Slice(_) => Type::Slice(parts[0]),
            Type::Hidden(_) => Type::Hidden(parts),
            Type::Projection(name, _) => Type::Projection(name, parts),
            Type::Function(item) => Type::Function(item.map(|part| part.replace(new))),
            Type::Parameter(_) | Type::Never => return self,
        })
    }

    /// A parameter that `generics` lacks becomes hidden.
    pub(crate) fn with(self, generics: Generics) -> Self {
        self.replace(&|part| match *part {
            Type::Parameter(name) => {
                let bound = generics.iter().find(|(known, _)| *known == name);
                Some(bound.map_or_else(Self::hidden, |(_, ty)| *ty))
            }
            _ => None,
        })
    }
}

impl Item {
    /// `<owner as of_trait>::name`.
    pub(crate) fn method(owner: Ty, of_trait: Ty, name: &str) -> Self {
        let (of_trait, name, arguments) = (Some(of_trait), name.into(), Vec::new());
        Member {
            owner,
            of_trait,
            name,
            arguments,
        }
        .into()
    }

    pub(crate) fn map(self, new: impl Fn(Ty) -> Ty) -> Self {
        Self::from(Member {
            owner: new(self.owner),
            of_trait: self.of_trait.map(&new),
            name: self.name,
            arguments: self.arguments.iter().map(|ty| new(*ty)).collect(),
        })
    }

    /// The type and the variant that it builds, if it is named like `Some`, `AppError::Disk` or `Json`.
    pub(crate) fn constructs(self) -> Option<(Ty, Option<Text>)> {
        (self.of_trait.is_none() && self.name.starts_with(char::is_uppercase)).then_some(())?;
        if self.owner.last().starts_with(char::is_uppercase) {
            return Some((self.owner, Some(self.name)));
        }
        let name = Name::new(
            &format!("{}::{}", self.owner.path(), *self.name),
            self.owner.is_dumped(),
        );
        Some((Type::Named(name, self.arguments.clone()).into(), None))
    }

    /// The crate whose code it is, as far as its path tells.
    pub(crate) fn krate(self) -> &'static str {
        self.of_trait.unwrap_or(self.owner).krate()
    }

    /// The last name of its trait, unless that trait is dumped or it has none.
    pub(crate) fn foreign_trait(self) -> &'static str {
        self.of_trait.map_or("", Ty::foreign_name)
    }

    pub(crate) fn argument(self, index: usize) -> Ty {
        self.arguments
            .get(index)
            .copied()
            .unwrap_or_else(Ty::hidden)
    }
}

impl fmt::Display for Ty {
    /// As a user would write it: `Admin`, `Allowed<Editors>`, `io::Error`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = || Vec::from_iter(self.parts().iter().map(Ty::to_string)).join(", ");
        match self.get() {
            Type::Named(name, arguments) => {
                let is_vague = !name.is_dumped && name.last.str() == "Error";
                let mut modules = name
                    .path
                    .rsplit("::")
                    .skip(1)
                    .filter(|module| *module != "error");
                if let Some(module) = modules.next().filter(|_| is_vague) {
                    write!(f, "{module}::")?;
                }
                f.write_str(&name.last)?;
                if arguments.is_empty() {
                    Ok(())
                } else {
                    write!(f, "<{}>", parts())
                }
            }
            Type::Reference { to, .. } => write!(f, "{to}"),
            Type::Tuple(_) => write!(f, "({})", parts()),
            Type::Slice(_) => write!(f, "[{}]", parts()),
            Type::Function(item) => f.write_str(&item.name),
            Type::Hidden(bounds) if !bounds.is_empty() => write!(f, "impl {}", bounds[0]),
            Type::Parameter(_) | Type::Hidden(_) | Type::Projection(..) => f.write_str("_"),
            Type::Never => f.write_str("!"),
        }
    }
}
