//! What an expression can be known to be.
//!
//! ```text
//! "/v1"                   Text("/v1")
//! format!("{base}/a")     Text("…/a")
//! (router, Api { .. })    List([Router, Data])
//! either "/a" or "/b"     Unknown
//! ```

use std::rc::Rc;

use super::mounts::{MountId, Mounts};
use super::route::{Maker, Site, UNKNOWN_PART};
use super::vocabulary::is_known_crate;
use crate::resolve::{Bindings, Type};
use crate::source::{FunctionId, ModuleId, name_of};

/// The field of a `Data` that holds its variant's name, where that is known.
pub(super) const VARIANT: &str = "#variant";

#[derive(Clone, Default)]
pub(super) enum Value {
    #[default]
    Unknown,
    /// No value comes this way: a `return`, a panic, or an `Err`.
    Absent,
    /// Comes from a crate that is known to make no routes, or from a caller that is not seen.
    Foreign,
    /// Comes from any other crate that is not read. It may hold routes.
    MadeBy(Rc<Maker>),
    /// A name that does not resolve, as written.
    Unresolved(String),
    /// An item of a crate that is not read.
    External(String),
    /// It may have unknown parts.
    Text(String),
    Router(MountId),
    /// A `MethodRouter`: routes that have no path yet.
    Methods(MountId),
    /// A `MethodFilter`.
    Verbs(Vec<String>),
    Function(FunctionId, Bindings),
    Closure(Rc<Closure>),
    /// Stands for these handlers: what a crate that is not read made of them, or any one of them.
    Wrapped(Rc<Vec<Value>>),
    /// A tuple, an array or a `Vec`.
    List(Rc<Vec<Value>>),
    /// A struct, or a variant of an enum.
    Data(Type, Rc<Vec<(String, Value)>>),
}

pub(super) struct Closure {
    pub(super) syntax: syn::ExprClosure,
    pub(super) captured: Frame,
}

impl Closure {
    pub(super) fn is_async(&self) -> bool {
        self.syntax.asyncness.is_some() || matches!(*self.syntax.body, syn::Expr::Async(_))
    }
}

/// One running body.
#[derive(Clone)]
pub(super) struct Frame {
    pub(super) function: FunctionId,
    pub(super) scope: ModuleId,
    pub(super) bindings: Bindings,
    /// Later ones hide earlier ones.
    pub(super) variables: Vec<(Rc<str>, Value)>,
    pub(super) returned: Vec<Value>,
    /// What `break` has given to the loops and blocks that are running.
    pub(super) broken: Vec<Value>,
}

impl Frame {
    pub(super) fn variable(&mut self, name: &str) -> Option<&mut Value> {
        let mut variables = self.variables.iter_mut().rev();
        variables
            .find(|(declared, _)| **declared == *name)
            .map(|(_, value)| value)
    }
}

impl Value {
    pub(super) fn list(values: impl IntoIterator<Item = Self>) -> Self {
        Self::List(Rc::new(values.into_iter().collect()))
    }

    /// All that a declared type tells of a value that comes from code which is not followed.
    pub(super) fn of_type(ty: &Type) -> Self {
        match (ty, ty.external_name()) {
            (Type::Local(..), _) => Self::Data(ty.clone(), Rc::default()),
            (_, Some("Result" | "Option" | "Box" | "Arc" | "Rc")) => {
                ty.parts().first().map_or(Self::Foreign, Self::of_type)
            }
            (Type::External(path, _), _) => Self::made_by(path, None),
            _ => Self::Foreign,
        }
    }

    /// What an item of a crate that is not read gives.
    pub(super) fn made_by(path: &str, site: Option<Site>) -> Self {
        match is_known_crate(path) {
            true => Self::Foreign,
            false => Self::MadeBy(Rc::new(Maker {
                path: path.replace("::*", ""),
                site,
            })),
        }
    }

    /// Whether it comes from outside the code that is read.
    pub(super) fn is_foreign(&self) -> bool {
        matches!(self, Self::Foreign | Self::MadeBy(_))
    }

    /// No path is long, and repeated joining could otherwise fill the memory.
    pub(super) fn from_text(text: String) -> Self {
        if text.len() > 4096 {
            Self::Unknown
        } else {
            Self::Text(text)
        }
    }

    /// One after the other, with an unknown part for each that is no text.
    pub(super) fn concatenate<'v>(parts: impl IntoIterator<Item = &'v Self>) -> Self {
        let mut text = String::new();
        for part in parts {
            match part.partial_text() {
                Some(part) => text.push_str(part),
                None if text.ends_with(UNKNOWN_PART) => {}
                None => text.push(UNKNOWN_PART),
            }
        }
        Self::from_text(text)
    }

    /// If all of it is known.
    pub(super) fn text(&self) -> Option<&str> {
        self.partial_text()
            .filter(|text| !text.contains(UNKNOWN_PART))
    }

    pub(super) fn partial_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Whether routes would be lost if this value were forgotten. It looks a few levels deep.
    pub(super) fn holds_routes(&self) -> bool {
        self.holds_routes_within(4)
    }

    fn holds_routes_within(&self, levels: usize) -> bool {
        let inside = |value: &Self| levels > 0 && value.holds_routes_within(levels - 1);
        match self {
            Self::Router(_) | Self::Methods(_) => true,
            Self::List(values) => values.iter().any(inside),
            Self::Data(_, fields) => fields.iter().any(|(_, value)| inside(value)),
            _ => false,
        }
    }

    /// What iterating gives: a list's elements, or else one that stands for any.
    pub(super) fn elements(&self) -> Vec<Self> {
        match self {
            Self::List(values) => values.to_vec(),
            Self::Text(_) => vec![Self::Unknown],
            other => vec![other.clone()],
        }
    }

    /// What is still known after code that is not followed may have changed it, or chosen another.
    pub(super) fn without_text(&self) -> Self {
        match self {
            Self::Text(_) => Self::Unknown,
            Self::Data(ty, fields) => {
                let kept = fields
                    .iter()
                    .filter(|(_, field)| field.holds_routes() || field.is_callable());
                Self::Data(ty.clone(), Rc::new(kept.cloned().collect()))
            }
            other => other.clone(),
        }
    }

    pub(super) fn is_callable(&self) -> bool {
        matches!(self, Self::Function(..) | Self::Closure(_))
    }

    /// A field or an element. A part of a router, as in `let (router, api) = ...`, is that router.
    pub(super) fn part(&self, name: &str) -> Self {
        match self {
            Self::List(values) => name
                .parse()
                .ok()
                .and_then(|i: usize| values.get(i))
                .cloned(),
            Self::Data(_, fields) => fields.iter().find(|f| f.0 == name).map(|f| f.1.clone()),
            Self::Router(_) | Self::Methods(_) | Self::Wrapped(_) => Some(self.clone()),
            Self::Foreign | Self::MadeBy(_) => Some(self.clone()),
            _ => None,
        }
        .unwrap_or_default()
    }

    /// The value when it is either this or `other`. Routes are never dropped.
    pub(super) fn join(self, other: Self, mounts: &mut Mounts) -> Self {
        self.join_within(other, mounts, 6)
    }

    /// Values can share parts, so that a whole walk would have no end.
    fn join_within(self, other: Self, mounts: &mut Mounts, levels: usize) -> Self {
        let Some(levels) = levels.checked_sub(1) else {
            return Self::Unknown;
        };
        match (self, other) {
            (Self::Absent, other) | (other, Self::Absent) => other,
            (Self::Router(a), Self::Router(b)) => Self::Router(mounts.merge(a, b)),
            (Self::Methods(a), Self::Methods(b)) => Self::Methods(mounts.merge(a, b)),
            (Self::Text(a), Self::Text(b)) if a == b => Self::Text(a),
            (Self::Text(_), other) | (other, Self::Text(_)) if !other.holds_routes() => {
                Self::Unknown
            }
            (Self::Verbs(a), Self::Verbs(b)) => {
                let added: Vec<_> = b.into_iter().filter(|verb| !a.contains(verb)).collect();
                Self::Verbs([a, added].concat())
            }
            (Self::List(a), Self::List(b)) if Rc::ptr_eq(&a, &b) => Self::List(a),
            (Self::List(a), Self::List(b)) => Self::list((0..a.len().max(b.len())).map(|index| {
                let either = [a.get(index), b.get(index)].into_iter().flatten().cloned();
                either
                    .reduce(|a, b| a.join_within(b, mounts, levels))
                    .unwrap_or_default()
            })),
            (Self::Data(ty, a), Self::Data(_, b)) if Rc::ptr_eq(&a, &b) => Self::Data(ty, a),
            (Self::Data(ty, a), Self::Data(other_ty, b)) => {
                let is_new = |(name, value): &&(String, Self)| {
                    value.holds_routes() && a.iter().all(|(known, _)| known != name)
                };
                let other = Self::Data(other_ty, b.clone());
                let joined = a.iter().map(|(name, a)| {
                    (
                        name.clone(),
                        a.clone().join_within(other.part(name), mounts, levels),
                    )
                });
                let joined = joined.chain(b.iter().filter(is_new).cloned());
                Self::Data(ty, Rc::new(joined.collect()))
            }
            // As in `if on { kit::routes() } else { Router::new() }`.
            (Self::Router(router), Self::MadeBy(maker))
            | (Self::MadeBy(maker), Self::Router(router)) => {
                mounts.replaced.push(maker);
                Self::Router(router)
            }
            (Self::Unknown | Self::Foreign | Self::MadeBy(_), known @ Self::Data(..))
            | (Self::Unknown | Self::Foreign, known)
            | (known @ Self::Data(..), Self::Unknown | Self::Foreign | Self::MadeBy(_)) => {
                known.without_text()
            }
            (first, second) if second.holds_routes() && !first.holds_routes() => second,
            (first, _) => first,
        }
    }
}

/// As [`Value::part`] takes it.
pub(super) fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(name) => name_of(name),
        syn::Member::Unnamed(position) => position.index.to_string(),
    }
}
