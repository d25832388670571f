//! The union of values. It stays small, and stops growing, so that every loop comes to an end.

use std::cell::RefCell;
use std::thread::LocalKey;

use rustc_hash::FxHashMap;

use super::{Atom, Data, Kind, Shape, Value};
use crate::mir::types::Ty;

/// More numbers and texts than this are any number or text.
const MOST_LITERALS: usize = 128;
/// More look-alikes than this are merged, and no longer say which of their fields go together.
const MOST_ALIKE: usize = 48;
const MOST_RESPONSES: usize = 600;

type Answers<T> = RefCell<FxHashMap<(Value, Value), T>>;

thread_local! {
    static JOINED: Answers<Value> = Answers::default();
    static COVERS: Answers<bool> = Answers::default();
}

fn remembered<T: Copy>(
    answers: &'static LocalKey<Answers<T>>,
    pair: (Value, Value),
    find: impl FnOnce() -> T,
) -> T {
    answers
        .with_borrow(|known| known.get(&pair).copied())
        .unwrap_or_else(|| {
            let answer = find();
            answers.with_borrow_mut(|known| known.insert(pair, answer));
            answer
        })
}

impl Value {
    pub(crate) fn or(self, other: Self) -> Self {
        match () {
            () if self == other || other.is_never() => self,
            () if self.is_never() => other,
            () => remembered(&JOINED, (self, other), || {
                [self, other].into_iter().collect()
            }),
        }
    }

    fn covers(self, other: Self) -> bool {
        let has = |atom: Atom| {
            self.atoms.binary_search(&atom).is_ok() || self.atoms().any(|own| covers(own, atom))
        };
        self == other || remembered(&COVERS, (self, other), || other.atoms().all(has))
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let mut atoms: Vec<_> = values.into_iter().flat_map(Value::atoms).collect();
        atoms.sort();
        atoms.dedup();
        if atoms.len() < 2 {
            return Self::sorted(atoms);
        }
        let is_literal = |atom: &Atom| matches!(**atom, Kind::Number(_) | Kind::Text(_));
        let literals = atoms.iter().filter(|atom| is_literal(atom)).count();
        if literals > 0 && (literals > MOST_LITERALS || atoms.contains(&any_literal())) {
            atoms.retain(|atom| !is_literal(atom));
            atoms.push(any_literal());
        }
        let (mut groups, mut numbers) = (Vec::<Vec<Atom>>::new(), FxHashMap::default());
        atoms.retain(|atom| {
            let Some(data) = atom.data() else { return true };
            let number = *numbers
                .entry((data.shape, data.fields.len(), data.origin))
                .or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Vec::new);
            groups[number].push(*atom);
            false
        });
        atoms.extend(groups.into_iter().flat_map(reduce));
        atoms.sort();
        atoms.dedup();
        Self::sorted(atoms)
    }
}

fn any_literal() -> Atom {
    Kind::Unknown(Ty::foreign("Literal", &[]), None).into()
}

/// They have one shape and one origin.
fn reduce(mut alike: Vec<Atom>) -> Vec<Atom> {
    let Some(first) = alike[0].data().filter(|_| alike.len() > 1) else {
        return alike;
    };
    let most = match first.shape {
        Shape::Response => MOST_RESPONSES,
        Shape::Tuple | Shape::Object | Shape::Layer(_) | Shape::Chain => MOST_ALIKE,
        _ if first.origin.is_some() => MOST_ALIKE,
        _ => 1,
    };
    if alike.len() > most {
        let field = |index| {
            alike
                .iter()
                .filter_map(|atom| atom.data())
                .fold(Value::never(), |all, data| all.or(data.fields[index]))
        };
        let fields = (0..first.fields.len()).map(field).collect();
        return vec![Kind::Data(Data { fields, ..*first }).into()];
    }
    let mut index = 0;
    while let Some(&atom) = alike.get(index) {
        match alike
            .iter()
            .any(|other| *other != atom && covers(*other, atom))
        {
            true => drop(alike.remove(index)),
            false => index += 1,
        }
    }
    alike
}

fn covers(wide: Atom, narrow: Atom) -> bool {
    match (wide.get(), narrow.get()) {
        (Kind::Data(a), Kind::Data(b)) => {
            (a.shape, a.fields.len(), a.origin) == (b.shape, b.fields.len(), b.origin)
                && a.fields.iter().zip(&b.fields).all(|(a, b)| a.covers(*b))
        }
        (Kind::Unknown(ty, _), Kind::Number(_) | Kind::Text(_)) => ty.path() == "Literal",
        _ => false,
    }
}
