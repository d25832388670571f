//! What an expression can be known to be.

use std::rc::Rc;

use super::Handler;
use super::machine::Frame;
use super::mounts::{Mounts, Node};
use crate::resolve::{Bindings, Type};
use crate::source::{ConstantId, FunctionId};

/// The field of a `Data` that holds its variant's name, where that is known.
pub(super) const VARIANT: &str = "#variant";

#[derive(Clone, Default)]
pub(super) enum Value {
    #[default]
    Unknown,
    /// Comes from a crate that is not read, or from a caller that is not seen: no gap of ours.
    Foreign,
    /// A name that does not resolve, as written.
    Unresolved(String),
    /// An item of a crate that is not read.
    External(String),
    Text(String),
    Router(Node),
    /// A `MethodRouter`: routes that have no path yet.
    Methods(Node),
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

/// Something whose code is being run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Running {
    Function(FunctionId),
    Constant(ConstantId),
    Closure,
}

/// A route on its way to a router.
#[derive(Clone)]
pub(super) struct Endpoint {
    pub(super) method: Option<String>,
    pub(super) handler: Handler,
}

impl Value {
    pub(super) fn list(values: impl IntoIterator<Item = Self>) -> Self {
        Self::List(Rc::new(values.into_iter().collect()))
    }

    pub(super) fn text(&self) -> Option<&str> {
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
            Self::Router(_) | Self::Methods(_) | Self::Foreign | Self::Wrapped(_) => {
                Some(self.clone())
            }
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
            (Self::Data(ty, a), other @ Self::Data(..)) => {
                let joined = a.iter().map(|(name, a)| {
                    (
                        name.clone(),
                        a.clone().join_within(other.part(name), mounts, levels),
                    )
                });
                Self::Data(ty, Rc::new(joined.collect()))
            }
            (Self::Unknown | Self::Foreign, known) => known,
            (first, second) if second.holds_routes() && !first.holds_routes() => second,
            (first, _) => first,
        }
    }
}
