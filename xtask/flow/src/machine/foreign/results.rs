//! Builds a value of some type from what is in the pool.

use super::{Pool, Position, is_plain, is_same};
use crate::machine::{Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Ty, Type};
use crate::value::origin::Origin;
use crate::value::route::Path;
use crate::value::{Atom, Data, Kind, Shape, Value};

impl Machine<'_> {
    /// A public field, or an element, of a holder.
    pub(in crate::machine) fn take_from(
        &mut self,
        ty: Ty,
        held: Value,
        spot: Option<Spot>,
    ) -> Value {
        let mut pool = Pool {
            origin: Origin::because(spot, "another crate's value"),
            ..Pool::default()
        };
        self.gather(
            &State::default(),
            held.filter(|atom| atom.pointer().is_none()),
            &mut pool,
        );
        self.build(ty, &mut pool, Position::Required)
    }

    /// Adds an unknown value for each error in a type that other code may have stored there.
    pub(super) fn add_shared(&mut self, ty: Ty, pool: &mut Pool, is_error: bool) {
        if ty.is_blank() || self.is_followed(ty) && !(is_error && ty.is_dumped() && pool.has_result)
        {
            pool.atoms
                .insert(Kind::Unknown(ty, Some(pool.origin)).into());
        }
        for (index, part) in ty.parts().iter().enumerate() {
            if self.is_relevant(*part) {
                self.add_shared(
                    *part,
                    pool,
                    is_error || ty.std_name() == "Result" && index == 1,
                );
            }
        }
    }

    pub(super) fn build(&mut self, ty: Ty, pool: &mut Pool, position: Position) -> Value {
        let origin = pool.origin;
        if !self.is_relevant(ty) {
            return Value::unknown(ty);
        }
        if let Some(variants) = ty.std_variants() {
            let variant = |(name, payload): (&str, Option<Ty>)| {
                let inner = match name {
                    "Err" if pool.has_result => Position::Error,
                    "Some" => Position::Optional,
                    "Ready" => position,
                    _ => Position::Required,
                };
                Value::variant(name, payload.map(|ty| self.build(ty, pool, inner)))
            };
            return variants.into_iter().map(variant).collect();
        }
        match ty.get() {
            Type::Function(item) => Kind::Function(*item).into(),
            Type::Tuple(parts) => Value::data(
                Shape::Tuple,
                parts
                    .iter()
                    .map(|part| self.build(*part, pool, position))
                    .collect(),
            ),
            _ if ty.is_exclusive() => {
                pool.is_lent = true;
                Value::unknown_from(ty, Some(origin))
            }
            _ if ty.is_transparent() => self.build(ty.part(0), pool, position),
            _ if self.is_followed(ty) || ty.is_dumped() => self.pick(ty, pool, position),
            Type::Hidden(bounds) if bounds.iter().any(|bound| bound.is_dumped()) => {
                Value::unknown_from(ty, Some(origin))
            }
            Type::Projection(..) => Value::unknown_from(ty, Some(origin)),
            _ => {
                if !is_plain(ty) {
                    self.add_shared(ty, pool, position == Position::Error);
                }
                // What a future gives takes its place in the pool.
                let held = pool
                    .atoms
                    .iter()
                    .filter(|atom| !matches!(atom.shape(), Some(Shape::Coroutine(_))));
                let marker = pool.has_result.then(|| Value::variant("Ok", Value::unit()));
                Value::data(
                    Shape::Holder(ty),
                    vec![held.map(|atom| Value::from(*atom)).chain(marker).collect()],
                )
            }
        }
    }

    /// The values of one type that can come out of the pool.
    pub(super) fn pick(&mut self, ty: Ty, pool: &Pool, position: Position) -> Value {
        let is_same = |own: Ty| is_same(own, ty);
        let pick = |atom: &Atom| match atom.get() {
            Kind::Unknown(own, origin)
                if own.mentions(&|part| is_same(part) || part.is_blank()) =>
            {
                Value::unknown_from(ty, Some(origin.unwrap_or(pool.origin)))
            }
            Kind::Constant(_) if !ty.is_dumped() => Value::unknown_from(ty, Some(pool.origin)),
            Kind::Route(route)
                if ty.is_router() && (route.path == Path::Unplaced) == ty.is_method_router() =>
            {
                (*atom).into()
            }
            Kind::Data(Data {
                shape: Shape::Router,
                ..
            }) if ty.is_router() => (*atom).into(),
            Kind::Data(_) | Kind::Status(..) if is_same(atom.ty()) => (*atom).into(),
            _ => Value::never(),
        };
        let found: Value = pool.atoms.iter().map(pick).collect();
        let can_be_absent = position != Position::Required && self.program.is_error(ty);
        if found.is_never() && !can_be_absent {
            Value::unknown_from(ty, Some(pool.origin))
        } else {
            found
        }
    }
}
