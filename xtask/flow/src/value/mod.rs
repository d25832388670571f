//! What is known about a value without running the service: the set of things that it can be.
//!
//! A shared reference, a `Box`, an `Arc` and a `Pin` stand for what they point to. Only `&mut` is a pointer.
//! What can change behind a shared reference, as in a `Mutex`, is never known.

mod join;
pub(crate) mod kinds;
pub(crate) mod origin;
pub(crate) mod route;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::interned::{Interned, Text, interned};
use crate::mir::body::Step;
use crate::mir::program::Instance;
use crate::mir::types::{Item, Ty, Type};
use origin::Origin;
use route::Route;

pub(crate) type Value = Interned<Set>;
pub(crate) type Atom = Interned<Kind>;
interned!(Set);
interned!(Kind);

/// Deeper than this, data that holds no error is forgotten.
const DEEPEST_PLAIN: u8 = 8;
const DEEPEST: u8 = 18;

/// Empty where no value can arrive.
#[derive(PartialEq, Eq, Hash, Debug)]
pub(crate) struct Set {
    /// Sorted.
    atoms: Vec<Atom>,
    pub(crate) holds: Holds,
}

/// What a value has in it, at any depth.
#[derive(PartialEq, Eq, Hash, Clone, Copy, Default, Debug)]
pub(crate) struct Holds {
    depth: u8,
    pub(crate) pointer: bool,
    pub(crate) origin: bool,
    /// An origin in a dependency, which has no place in the service's source yet.
    pub(crate) unplaced: bool,
    pub(crate) code: bool,
    pub(crate) route: bool,
}

#[derive(PartialEq, Eq, Hash, Debug)]
pub(crate) enum Kind {
    /// Any value of this type.
    Unknown(Ty, Option<Origin>),
    /// A constant of a crate that is not dumped, whose type is not known.
    Constant(Item),
    Number(i128),
    Boolean(bool),
    Text(Text),
    Status(u16, Origin),
    Data(Data),
    Function(Item),
    Pointer(Pointer),
    Route(Route),
}

#[derive(PartialEq, Eq, Hash, Clone, Debug)]
pub(crate) struct Data {
    pub(crate) shape: Shape,
    pub(crate) fields: Vec<Value>,
    /// Only an error has one.
    pub(crate) origin: Option<Origin>,
}

#[derive(PartialEq, Eq, Hash, Clone, Copy, Debug)]
pub(crate) enum Shape {
    /// A struct, or a variant.
    Named(Ty, Option<Text>),
    Tuple,
    Array,
    Closure(Instance),
    /// An `async` block or body.
    Coroutine(Instance),
    /// A value of another crate's type, such as a `Vec` or an iterator. Its one field is all that went in.
    Holder(Ty),
    /// A response, its `Parts` or its builder. The fields are in [`kinds`].
    Response,
    /// A `HeaderMap`. Its one field is the content type, or the empty text for none.
    Headers,
    /// A router with no route. One that has routes is the set of them.
    Router,
    /// A layer of another crate, and the arguments of the calls that made it.
    Layer(Ty),
    /// A future whose output is known.
    Ready,
    /// The service inside a layer, which answers with its one field.
    Inner,
    /// An `anyhow::Error`: an error, and then the error that it is the context of.
    Chain,
    /// A JSON object: each key, and then its value.
    Object,
    /// The JSON of its one field.
    Json,
    /// A `serde::Serializer` that gives JSON.
    Serializer,
    /// The `Context` that `.await` polls with.
    Awaiting,
}

/// A `&mut` to a local of the running function, or to a part of one.
#[derive(PartialEq, Eq, Hash, Clone, Debug)]
pub(crate) struct Pointer {
    pub(crate) slot: usize,
    pub(crate) steps: Vec<Step>,
    pub(crate) ty: Ty,
}

impl From<Atom> for Value {
    fn from(atom: Atom) -> Self {
        Self::sorted(vec![atom])
    }
}

impl From<Kind> for Value {
    fn from(kind: Kind) -> Self {
        Atom::from(kind).into()
    }
}

impl Value {
    pub(crate) fn never() -> Self {
        Self::sorted(Vec::new())
    }

    pub(crate) fn unit() -> Self {
        Self::data(Shape::Tuple, Vec::new())
    }

    pub(crate) fn boolean(value: bool) -> Self {
        Kind::Boolean(value).into()
    }

    pub(crate) fn text(text: &str) -> Self {
        Kind::Text(text.into()).into()
    }

    pub(crate) fn unknown(ty: Ty) -> Self {
        Self::unknown_from(ty, None)
    }

    pub(crate) fn unknown_from(ty: Ty, origin: Option<Origin>) -> Self {
        match ty.get() {
            Type::Never => Self::never(),
            Type::Tuple(parts) if parts.is_empty() => Self::unit(),
            _ if ty.foreign_name() == "Infallible" => Self::never(),
            _ => Kind::Unknown(ty, origin).into(),
        }
    }

    pub(crate) fn data(shape: Shape, fields: Vec<Value>) -> Self {
        Data {
            shape,
            fields,
            origin: None,
        }
        .into()
    }

    /// A variant of `Result`, `Option`, `ControlFlow` or `Poll`.
    pub(crate) fn variant(name: &str, payload: impl Into<Option<Value>>) -> Self {
        let path = match name {
            "Ok" | "Err" => "std::result::Result",
            "Some" | "None" => "std::option::Option",
            "Continue" | "Break" => "std::ops::ControlFlow",
            _ => "std::task::Poll",
        };
        Self::data(
            Shape::Named(Ty::foreign(path, &[]), Some(name.into())),
            Vec::from_iter(payload.into()),
        )
    }

    pub(crate) fn atoms(self) -> impl Iterator<Item = Atom> + Clone {
        self.get().atoms.iter().copied()
    }

    pub(crate) fn is_never(self) -> bool {
        self.atoms.is_empty()
    }

    pub(crate) fn only_atom(self) -> Option<Atom> {
        match self.atoms[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    pub(crate) fn only(self) -> Option<&'static Kind> {
        self.only_atom().map(Atom::get)
    }

    pub(crate) fn only_text(self) -> Option<&'static str> {
        match self.only()? {
            Kind::Text(text) => Some(text.str()),
            _ => None,
        }
    }

    pub(crate) fn is_unknown(self) -> bool {
        self.atoms().all(|atom| matches!(*atom, Kind::Unknown(..)))
    }

    /// Its atoms, grouped by their types.
    pub(crate) fn by_type(self) -> Vec<(Ty, Self)> {
        let mut types: Vec<_> = self.atoms().map(Atom::ty).collect();
        types.sort();
        types.dedup();
        types
            .into_iter()
            .map(|ty| (ty, self.filter(|atom| atom.ty() == ty)))
            .collect()
    }

    pub(crate) fn filter(self, keep: impl Fn(Atom) -> bool) -> Self {
        match self.atoms().all(&keep) {
            true => self,
            false => Self::sorted(self.atoms().filter(|atom| keep(*atom)).collect()),
        }
    }

    pub(crate) fn map(self, mut new: impl FnMut(Atom) -> Value) -> Self {
        match self.atoms[..] {
            [only] => new(only),
            _ => self.atoms().map(new).collect(),
        }
    }

    /// Replaces atoms at any depth, inside the values for which `enter` holds.
    pub(crate) fn map_deep(
        self,
        enter: fn(Holds) -> bool,
        new: &mut impl FnMut(Atom) -> Value,
    ) -> Self {
        self.map_shared(enter, new, &mut FxHashMap::default())
    }

    /// One value can stand in a great many places of another, and is mapped once.
    fn map_shared(
        self,
        enter: fn(Holds) -> bool,
        new: &mut impl FnMut(Atom) -> Value,
        done: &mut FxHashMap<Self, Self>,
    ) -> Self {
        if !enter(self.holds) {
            return self;
        } else if let Some(mapped) = done.get(&self) {
            return *mapped;
        }
        let mapped = self.map(|atom| match atom.data() {
            Some(data) => {
                let fields = data
                    .fields
                    .iter()
                    .map(|field| field.map_shared(enter, new, done))
                    .collect();
                Self::from(Data { fields, ..*data }).map(&mut *new)
            }
            None => new(atom),
        });
        done.insert(self, mapped);
        mapped
    }

    /// Its atoms, and those inside the values for which `enter` holds.
    pub(crate) fn deep(self, enter: fn(Holds) -> bool) -> Vec<Atom> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![self], FxHashSet::default());
        while let Some(value) = pending.pop() {
            if enter(value.holds) && seen.insert(value) {
                found.extend(value.atoms());
                pending.extend(
                    value
                        .atoms()
                        .filter_map(Atom::data)
                        .flat_map(|data| &data.fields),
                );
            }
        }
        found
    }

    pub(crate) fn pointers(self) -> impl Iterator<Item = &'static Pointer> {
        self.deep(|holds| holds.pointer)
            .into_iter()
            .filter_map(Atom::pointer)
    }

    /// Only its types are kept. A pointer is never forgotten, since a write through it would be missed.
    pub(crate) fn forgotten(self) -> Self {
        self.map(|atom| match Value::from(atom).holds {
            Holds { pointer: true, .. }
            | Holds {
                route: true,
                depth: 0,
                ..
            } => atom.into(),
            _ => Self::unknown_from(atom.ty(), atom.origin()),
        })
    }

    fn sorted(atoms: Vec<Atom>) -> Self {
        let mut holds = Holds::default();
        for atom in &atoms {
            holds.origin |= atom.origin().is_some();
            holds.unplaced |= atom.origin().is_some_and(|origin| origin.spot.is_none());
            match atom.get() {
                Kind::Pointer(_) => holds.pointer = true,
                Kind::Function(_) => holds.code = true,
                Kind::Route(_) => holds.route = true,
                Kind::Data(data) => {
                    holds.code |= matches!(data.shape, Shape::Closure(_) | Shape::Coroutine(_));
                    for inner in data.fields.iter().map(|field| field.holds) {
                        holds.depth = holds.depth.max(inner.depth.saturating_add(1));
                        holds.pointer |= inner.pointer;
                        holds.origin |= inner.origin;
                        holds.unplaced |= inner.unplaced;
                        holds.code |= inner.code;
                        holds.route |= inner.route;
                    }
                }
                _ => {}
            }
        }
        Set { atoms, holds }.into()
    }
}

impl From<Data> for Value {
    /// It cannot exist if one of its fields cannot.
    fn from(mut data: Data) -> Self {
        for field in &mut data.fields {
            let Holds {
                depth,
                origin,
                code,
                route,
                ..
            } = field.holds;
            if field.is_never() && !matches!(data.shape, Shape::Holder(_)) {
                return Self::never();
            } else if depth
                >= if origin || code || route {
                    DEEPEST
                } else {
                    DEEPEST_PLAIN
                }
            {
                *field = field.forgotten();
            }
        }
        Kind::Data(data).into()
    }
}

impl Atom {
    pub(crate) fn data(self) -> Option<&'static Data> {
        match self.get() {
            Kind::Data(data) => Some(data),
            _ => None,
        }
    }

    pub(crate) fn pointer(self) -> Option<&'static Pointer> {
        match self.get() {
            Kind::Pointer(pointer) => Some(pointer),
            _ => None,
        }
    }

    pub(crate) fn shape(self) -> Option<Shape> {
        self.data().map(|data| data.shape)
    }

    /// Its fields, if it has this shape.
    pub(crate) fn fields_of(self, shape: Shape) -> Option<&'static [Value]> {
        self.data()
            .filter(|data| data.shape == shape)
            .map(|data| &data.fields[..])
    }

    pub(crate) fn variant(self) -> Option<&'static str> {
        match self.shape()? {
            Shape::Named(_, variant) => variant.map(Text::str),
            _ => None,
        }
    }

    /// Hidden where the value does not say.
    pub(crate) fn ty(self) -> Ty {
        match (self.get(), self.shape()) {
            (Kind::Unknown(ty, _), _) => ty.core(),
            (Kind::Status(..), _) => kinds::status_type(),
            (Kind::Pointer(pointer), _) => pointer.ty.core(),
            (_, Some(Shape::Named(ty, _) | Shape::Holder(ty) | Shape::Layer(ty))) => ty,
            (_, Some(Shape::Response)) => kinds::response_type(),
            (_, Some(Shape::Headers)) => Ty::foreign("http::HeaderMap", &[]),
            (_, Some(Shape::Chain)) => Ty::foreign("anyhow::Error", &[]),
            _ => Ty::hidden(),
        }
    }

    pub(crate) fn origin(self) -> Option<Origin> {
        match *self {
            Kind::Unknown(_, origin) | Kind::Data(Data { origin, .. }) => origin,
            Kind::Status(_, origin) => Some(origin),
            _ => None,
        }
    }

    pub(crate) fn with_origin(self, origin: Origin) -> Value {
        match self.get() {
            Kind::Unknown(ty, _) => Kind::Unknown(*ty, Some(origin)).into(),
            Kind::Status(code, _) => Kind::Status(*code, origin).into(),
            Kind::Data(data) => Data {
                origin: Some(origin),
                ..data.clone()
            }
            .into(),
            _ => self.into(),
        }
    }

    pub(crate) fn number(self) -> Option<i128> {
        match *self {
            Kind::Number(number) => Some(number),
            Kind::Boolean(value) => Some(value.into()),
            Kind::Status(code, _) => Some(code.into()),
            _ => None,
        }
    }
}

impl Data {
    pub(crate) fn with_field(&self, index: usize, value: Value) -> Value {
        let mut data = self.clone();
        data.fields[index] = value;
        data.into()
    }
}
