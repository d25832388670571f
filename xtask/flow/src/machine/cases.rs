//! Tells errors apart, and keeps each one's name and place as it is converted.

use super::Machine;
use crate::mir::body::{BodyId, Spot};
use crate::mir::types::{Item, Ty};
use crate::value::origin::{Case, Doubt, Origin, Sender};
use crate::value::{Atom, Data, Kind, Shape, Value, kinds};

/// One atom is split into at most this many cases. Beyond that, its fields stay sets.
const MOST_CASES: usize = 400;

impl Machine<'_> {
    /// Splits a value until each part is one error, so that a status and a body that depend on it stay together.
    pub(super) fn cases(&self, value: Value) -> Vec<Atom> {
        let variants = |atom: Atom| self.variants(atom).unwrap_or_else(|| vec![atom]);
        value.atoms().flat_map(variants).flat_map(split).collect()
    }

    /// Every variant of an error that is not known.
    fn variants(&self, atom: Atom) -> Option<Vec<Atom>> {
        let Kind::Unknown(_, origin) = *atom else {
            return None;
        };
        let variants = self
            .program
            .variants(atom.ty())
            .filter(|_| self.program.is_error(atom.ty()))?;
        let origin = origin.unwrap_or_default().doubted(if variants.len() > 1 {
            Doubt::Perhaps
        } else {
            Doubt::None
        });
        let variant = |variant: &crate::dump::outline::Variant| {
            let shape = Shape::Named(atom.ty(), variant.name.as_deref().map(Into::into));
            let fields =
                vec![Value::unknown_from(Ty::hidden(), Some(origin)); variant.fields.len()];
            Kind::Data(Data {
                shape,
                fields,
                origin: Some(origin),
            })
            .into()
        };
        Some(variants.iter().map(variant).collect())
    }

    /// Whether a value is an error that a function may convert.
    pub(super) fn is_convertible(&self, atom: Atom) -> bool {
        let ty = atom.ty();
        self.program.is_error(ty)
            || ty.is_chain()
            || matches!(*atom, Kind::Unknown(..)) && is_named_like_error(ty)
    }

    /// Its name, and where it is raised. For an error that wraps another, that is where the inner one is.
    pub(super) fn identity(&self, atom: Atom) -> Origin {
        let own = atom.origin().unwrap_or_default();
        let Some(data) = atom.data() else {
            return if own.case.is_some() {
                own
            } else {
                own.named(&atom.ty().to_string())
            };
        };
        let fields = data.fields.iter().filter_map(|field| field.only_atom());
        let mut fields = fields.filter(|field| {
            self.is_convertible(*field) && (field.data().is_some() || data.shape == Shape::Chain)
        });
        let inner = fields.next().map(|field| self.identity(field));
        let spot = inner.and_then(|inner| inner.spot).or(own.spot);
        let doubt = inner.map_or(own.doubt, |inner| inner.doubt.max(own.doubt));
        let inner = inner.and_then(|inner| inner.case);
        let case = match (
            atom.variant()
                .filter(|_| inner.is_none() || !self.is_union(atom.ty())),
            inner,
        ) {
            (Some(variant), Some(inner)) if inner.is_variant => {
                variant_case(&format!("{variant}({})", *inner.name))
            }
            (Some(variant), _) => variant_case(variant),
            (None, Some(inner)) if inner.is_variant || own.case.is_none() => inner,
            (None, _) => own.case.unwrap_or(Case {
                name: atom.ty().last().into(),
                is_variant: false,
            }),
        };
        Origin {
            spot,
            case: Some(case),
            doubt,
            ..own
        }
    }

    /// An enum that `errors!` declares only passes its members on.
    fn is_union(&self, ty: Ty) -> bool {
        let mut traits = self
            .program
            .methods(ty)
            .iter()
            .filter_map(|(method, _)| method.of_trait);
        traits.any(|of_trait| {
            of_trait.krate() == "view_error" && matches!(of_trait.last(), "Union" | "Subset")
        })
    }

    /// What a function made of an error has that error's name and place.
    pub(super) fn mark_converted(
        &self,
        result: Value,
        error: Atom,
        function: BodyId,
        call: Option<Spot>,
    ) -> Value {
        // A type that is mostly sent as a success does not name the ways in which that can fail.
        if has_success(result) && error.variant().is_none() {
            return result;
        }
        let mut source = self.identity(error);
        // Where an error inside it is not known, each status is one of all that that can have.
        let is_unknown =
            |atom: &Atom| matches!(**atom, Kind::Unknown(..)) && self.program.is_error(atom.ty());
        let statuses = result
            .deep(|holds| holds.origin)
            .into_iter()
            .filter_map(|atom| atom.number().filter(|_| atom.ty().is_status()));
        if std::collections::BTreeSet::from_iter(statuses).len() > 1
            && Value::from(error)
                .deep(|holds| holds.origin)
                .iter()
                .any(is_unknown)
        {
            source = source.doubted(Doubt::Perhaps);
        }
        let result = self.moved(result, function, source.spot.or(call));
        mark(result, &|atom, old| {
            let is_unknown = matches!(*atom, Kind::Unknown(..));
            let is_better =
                |old: &Case| old.is_variant && !source.case.is_some_and(|case| case.is_variant);
            Origin {
                spot: old.spot.filter(|_| is_unknown).or(source.spot).or(call),
                case: old.case.filter(is_better).or(source.case),
                cause: old
                    .cause
                    .or(source.cause.filter(|_| source.doubt == Doubt::Unread)),
                ..old.doubted(source.doubt)
            }
        })
    }

    /// An error is raised where its constructor is called, and not inside that constructor.
    pub(super) fn mark_constructed(
        &self,
        result: Value,
        constructor: BodyId,
        item: Item,
        call: Option<Spot>,
    ) -> Value {
        if !result.holds.origin || has_success(result) {
            return result;
        }
        let name = item.name.str();
        let is_plain = item.of_trait.is_some() || name == "new" || name.starts_with("from");
        let is_named = !is_plain && result.only().is_some();
        mark(
            self.moved(result, constructor, call),
            &|_, old| match old.case {
                None if is_named && old.spot == call => old.named(name),
                _ => old,
            },
        )
    }

    /// Gives another place to all in a value that was made in `function`. With none, the next call in the
    /// service's own source that it is returned to becomes its place.
    fn moved(&self, value: Value, function: BodyId, spot: Option<Spot>) -> Value {
        let is_inside = |origin: &Origin| {
            origin
                .spot
                .is_some_and(|own| self.program.function_of(own.body) == function)
        };
        value.map_deep(
            |holds| holds.origin,
            &mut |atom| match atom.origin().filter(is_inside) {
                Some(origin) if !matches!(*atom, Kind::Unknown(..)) => {
                    atom.with_origin(Origin { spot, ..origin })
                }
                _ => atom.into(),
            },
        )
    }
}

fn has_success(value: Value) -> bool {
    value
        .deep(|holds| holds.origin)
        .into_iter()
        .any(|atom| matches!(*atom, Kind::Status(..400, _)))
}

pub(super) fn is_named_like_error(ty: Ty) -> bool {
    ["Error", "Err", "Rejection", "Errors"]
        .iter()
        .any(|end| ty.last().ends_with(end))
        || ty == Ty::any_foreign()
}

fn variant_case(name: &str) -> Case {
    Case {
        name: name.into(),
        is_variant: true,
    }
}

/// Changes the origin of an error, a status, a response's status, or each of those in a tuple.
fn mark(value: Value, new: &dyn Fn(Atom, Origin) -> Origin) -> Value {
    value.map(|atom| match (atom.data(), atom.origin()) {
        (
            Some(
                data @ Data {
                    shape: Shape::Response,
                    ..
                },
            ),
            _,
        ) => data.with_field(kinds::STATUS, mark(data.fields[kinds::STATUS], new)),
        (
            Some(Data {
                shape: Shape::Tuple,
                fields,
                ..
            }),
            _,
        ) => Value::data(
            Shape::Tuple,
            fields.iter().map(|field| mark(*field, new)).collect(),
        ),
        (_, Some(old)) if old.sender == Sender::Service => atom.with_origin(new(atom, old)),
        _ => atom.into(),
    })
}

/// The cases of one atom, with no variant made up for what is not known.
pub(super) fn split(atom: Atom) -> Vec<Atom> {
    let can_split = |data: &&Data| {
        matches!(
            data.shape,
            Shape::Named(..) | Shape::Tuple | Shape::Chain | Shape::Response
        )
    };
    let Some(data) = atom.data().filter(can_split) else {
        return vec![atom];
    };
    let mut cases = vec![data.clone()];
    for (index, field) in data.fields.iter().enumerate() {
        let decides = field.holds.origin
            || field.atoms().any(|atom| {
                atom.number().is_some() || atom.variant().is_some() && atom.ty().is_dumped()
            });
        let parts: Vec<_> = field.atoms().filter(|_| decides).flat_map(split).collect();
        if parts.len() > 1 && cases.len() * parts.len() <= MOST_CASES {
            let with = |case: &Data, part: &Atom| {
                let mut case = case.clone();
                case.fields[index] = (*part).into();
                case
            };
            cases = cases
                .iter()
                .flat_map(|case| parts.iter().map(|part| with(case, part)))
                .collect();
        }
    }
    cases
        .into_iter()
        .map(|case| Kind::Data(case).into())
        .collect()
}
