//! Paths and types as they are written, before any name is resolved.

use std::fmt;

use syn::{GenericArgument, PathArguments, Type, TypeParamBound};

use super::name_of;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path {
    /// It starts with `::`.
    pub(crate) global: bool,
    pub segments: Vec<String>,
}

#[derive(Debug, Clone)]
pub enum Ty {
    /// With the type arguments of its last segment. `Output = T` counts as one.
    Path(Path, Vec<Ty>),
    /// The bounds of `impl A + B`, each a `Path`.
    Impl(Vec<Ty>),
    Dyn(Vec<Ty>),
    /// Also an array or a slice, as a tuple of one.
    Tuple(Vec<Ty>),
    /// `<T as Trait>::Name`.
    Associated(Box<Ty>, String),
    /// A macro, or `_`.
    Hidden,
}

impl Path {
    pub fn last(&self) -> &str {
        self.segments.last().map_or("", String::as_str)
    }

    pub fn parse(text: &str) -> Self {
        Self {
            global: text.starts_with("::"),
            segments: text
                .trim_start_matches("::")
                .split("::")
                .map(str::to_owned)
                .collect(),
        }
    }
}

impl From<&syn::Path> for Path {
    fn from(path: &syn::Path) -> Self {
        Self {
            global: path.leading_colon.is_some(),
            segments: path
                .segments
                .iter()
                .map(|segment| name_of(&segment.ident))
                .collect(),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.segments.join("::"))
    }
}

impl Ty {
    const UNIT: Self = Self::Tuple(Vec::new());

    pub(crate) fn arguments_of(path: &syn::Path) -> Vec<Self> {
        path.segments
            .last()
            .map(Self::arguments_in)
            .unwrap_or_default()
    }

    pub(crate) fn arguments_in(segment: &syn::PathSegment) -> Vec<Self> {
        let PathArguments::AngleBracketed(list) = &segment.arguments else {
            return Vec::new();
        };
        let types = list.args.iter().filter_map(|argument| match argument {
            GenericArgument::Type(ty) => Some(ty.into()),
            GenericArgument::AssocType(binding) => Some((&binding.ty).into()),
            _ => None,
        });
        types.collect()
    }

    pub(super) fn bounds<'a>(bounds: impl IntoIterator<Item = &'a TypeParamBound>) -> Vec<Self> {
        let traits = bounds.into_iter().filter_map(|bound| match bound {
            TypeParamBound::Trait(bound) => Some((&bound.path).into()),
            _ => None,
        });
        traits.collect()
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Path(path, _) => Some(path),
            _ => None,
        }
    }
}

impl From<&syn::Path> for Ty {
    fn from(path: &syn::Path) -> Self {
        Self::Path(path.into(), Self::arguments_of(path))
    }
}

impl From<&Type> for Ty {
    fn from(ty: &Type) -> Self {
        match ty {
            Type::Path(ty) => match &ty.qself {
                None => (&ty.path).into(),
                Some(owner) => {
                    let name = Path::from(&ty.path).last().to_owned();
                    Self::Associated(Box::new((&*owner.ty).into()), name)
                }
            },
            Type::Reference(ty) => (&*ty.elem).into(),
            Type::Paren(ty) => (&*ty.elem).into(),
            Type::Group(ty) => (&*ty.elem).into(),
            Type::Array(ty) => Self::Tuple(vec![(&*ty.elem).into()]),
            Type::Slice(ty) => Self::Tuple(vec![(&*ty.elem).into()]),
            Type::Tuple(ty) => Self::Tuple(ty.elems.iter().map(Into::into).collect()),
            Type::ImplTrait(ty) => Self::Impl(Self::bounds(&ty.bounds)),
            Type::TraitObject(ty) => Self::Dyn(Self::bounds(&ty.bounds)),
            Type::Never(_) | Type::FnPtr(_) | Type::Ptr(_) => Self::UNIT,
            _ => Self::Hidden,
        }
    }
}

impl From<&syn::ReturnType> for Ty {
    fn from(output: &syn::ReturnType) -> Self {
        match output {
            syn::ReturnType::Default => Self::UNIT,
            syn::ReturnType::Type(_, ty) => (&**ty).into(),
        }
    }
}
