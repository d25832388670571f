//! The one model of a function whose code is not dumped.
//!
//! Such code cannot name the service's types, so it can give back an error of the service only if it:
//!
//! 1. was given that error, or something that can hold one;
//! 2. calls a closure, or polls a future, that it was given;
//! 3. calls one of the service's impls of a trait that it knows, such as `From`, `Default` or `Iterator`;
//! 4. keeps it somewhere that other code can reach, such as a channel or a map of `Any`.
//!
//! All that the first three can give is gathered into a pool, and the result is built from the pool by its
//! type. The fourth is ruled out only for the libraries in [`is_plain`]. From any other, an error is any
//! value of its type, except in the `Err` of a function that is given a closure which returns one.

mod impls;
mod results;

use std::collections::BTreeSet;

use super::memory::Change;
use super::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Item, Ty};
use crate::value::origin::Origin;
use crate::value::{Atom, Data, Kind, Shape, Value};

/// What one closure gives can be given to another. A pool that still grows after this is not known.
const MOST_ROUNDS: usize = 16;

#[derive(Default)]
struct Pool {
    atoms: BTreeSet<Atom>,
    /// The futures and the closures that have given all that they can, and have left the pool.
    spent: BTreeSet<Atom>,
    /// A `Result` went in, so an `Err` that is not in the pool cannot come out.
    has_result: bool,
    /// A `&mut` to something in the pool was handed out.
    is_lent: bool,
    origin: Origin,
}

/// Where in a result a value stands.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    /// There must be one.
    Required,
    Optional,
    Error,
}

/// Whether a type or a module only holds and passes on what it is given, and shares it with no other value.
fn is_plain(ty: Ty) -> bool {
    const CRATES: [&str; 16] = [
        "std",
        "tokio",
        "tokio_stream",
        "futures",
        "futures_core",
        "futures_util",
        "futures_lite",
        "tracing",
        "tracing_futures",
        "itertools",
        "rayon",
        "scoped_futures",
        "indexmap",
        "smallvec",
        "either",
        "closure",
    ];
    const SHARED: [&str; 11] = [
        "sync",
        "cell",
        "channel",
        "lock",
        "any",
        "ptr",
        "sink",
        "LocalKey",
        "Weak",
        "MaybeUninit",
        "FuturesUnordered",
    ];
    let ty = ty.core();
    ty.is_dumped()
        || CRATES.contains(&ty.krate()) && !ty.path().split("::").any(|part| SHARED.contains(&part))
}

impl Machine<'_> {
    pub(super) fn foreign(&mut self, state: &mut State, call: &Call) -> Value {
        let pointers = self.reachable(state, &call.arguments);
        let seeks = self.is_seeking_routers
            && call
                .arguments
                .iter()
                .any(|own| own.holds.code || own.holds.route);
        let mut outputs: Vec<_> = pointers
            .iter()
            .map(|pointer| pointer.ty)
            .chain([call.result])
            .collect();
        outputs.retain(|ty| self.is_relevant(*ty));
        if outputs.is_empty() && !seeks {
            call.arguments
                .iter()
                .for_each(|argument| self.lose(state, *argument));
            return Value::unknown(call.result);
        }
        // Code that the service passes on, such as a provided method of a library's trait, may be the library's.
        let is_plain = is_plain(call.item.owner)
            && call.item.of_trait.is_none_or(is_plain)
            && !(call.item.of_trait.unwrap_or(call.item.owner).is_dumped());
        if !is_plain
            && call
                .result
                .mentions(&|ty| ty.is_response() || ty.is_status())
        {
            self.want(call.item.krate());
        }
        let mut pool = Pool {
            origin: call.origin(),
            ..Pool::default()
        };
        call.arguments
            .iter()
            .for_each(|argument| self.gather(state, *argument, &mut pool));
        if is_plain {
            // What is asked for by its type, with no closure to make it, is made by its own crate's impls.
            let asked = call
                .item
                .arguments
                .iter()
                .filter(|ty| self.is_followed(**ty) && !ty.is_dumped() && !ty.is_router());
            let asked = asked.filter(|ty| {
                !call.types.iter().any(|given| given.core() == **ty)
                    && !call.arguments.iter().any(|own| own.holds.code)
            });
            pool.atoms
                .extend(asked.map(|ty| Atom::from(Kind::Unknown(*ty, Some(call.origin())))));
            // A future or an iterator of another crate can give any status or response.
            let given = call
                .item
                .arguments
                .iter()
                .filter(|ty| !self::is_plain(**ty) && !self.is_followed(ty.core()));
            let given =
                given.filter(|ty| call.types.contains(ty) && call.item.owner.std_name().is_empty());
            pool.atoms
                .extend(given.map(|_| Atom::from(Kind::Constant(call.item))));
        } else {
            pool.has_result = false;
            self.hand_over(&mut pool.atoms, call);
        }
        self.fill(state, call, &mut pool, &outputs, is_plain);

        let result = match self.build(call.result, &mut pool, Position::Required) {
            result if result.is_never() => self.unknown(call.result, || call.origin()),
            result => result,
        };
        // What a closure does through its pointers is known, since it has been run.
        let others = pool
            .atoms
            .iter()
            .filter(|atom| !matches!(atom.shape(), Some(Shape::Closure(_))));
        let pointers: Vec<_> = others
            .flat_map(|atom| match atom.pointer() {
                Some(pointer) => vec![pointer],
                None => self.reachable(state, &[(*atom).into()]),
            })
            .collect();
        let direct: Vec<_> = call
            .arguments
            .iter()
            .flat_map(|argument| argument.atoms())
            .collect();
        pool.atoms
            .retain(|atom| atom.pointer().is_none() || !direct.contains(atom));
        let is_lent = pool.is_lent;
        for pointer in pointers {
            let is_container = self.is_relevant(pointer.ty)
                && !pointer.ty.core().is_dumped()
                && !self.is_followed(pointer.ty.core());
            let is_kept = is_container && is_plain && !is_lent && !pointer.ty.is_exclusive();
            let change =
                match is_kept.then(|| self.build(pointer.ty, &mut pool, Position::Required)) {
                    Some(value) => Change::Add(value),
                    None => Change::Add(self.unknown(pointer.ty, || call.origin())),
                };
            self.change(state, pointer, change);
        }
        result
    }

    fn gather(&mut self, state: &State, value: Value, pool: &mut Pool) {
        for atom in value.atoms() {
            match atom.get() {
                Kind::Number(_) | Kind::Boolean(_) | Kind::Text(_) => {}
                Kind::Unknown(ty, _) if !self.is_relevant(*ty) && !ty.mentions(&Ty::is_dumped) => {}
                Kind::Pointer(pointer) => {
                    if pool.atoms.insert(atom) {
                        let target = self.target(state, pointer);
                        self.gather(state, target, pool);
                    }
                }
                Kind::Data(Data { shape, fields, .. }) if is_open(*shape) => {
                    pool.has_result |= matches!(atom.variant(), Some("Ok" | "Err"));
                    fields
                        .iter()
                        .for_each(|field| self.gather(state, *field, pool));
                }
                _ if pool.spent.contains(&atom) => {}
                // Only the service's own impls can look inside it, and they are found by its type.
                Kind::Data(Data {
                    shape: Shape::Named(ty, _),
                    ..
                }) if !self.is_relevant(*ty) && !Value::from(atom).holds.pointer => {
                    pool.atoms.insert(Kind::Unknown(*ty, None).into());
                }
                _ => drop(pool.atoms.insert(atom)),
            }
        }
    }

    /// Adds what the closures, the futures and the service's impls can give, until that is nothing new.
    fn fill(
        &mut self,
        state: &mut State,
        call: &Call,
        pool: &mut Pool,
        outputs: &[Ty],
        is_plain: bool,
    ) {
        let (mut wanted, mut asked) = (Vec::new(), BTreeSet::new());
        outputs.iter().for_each(|ty| ty.list(&mut wanted));
        wanted.retain(|ty| self.is_followed(*ty) || ty.is_dumped() && self.is_relevant(*ty));
        let mut has_shared = is_plain;
        for _ in 0..MOST_ROUNDS {
            let (before, mut has_changed) = (pool.atoms.clone(), false);
            for atom in &before {
                let mut after = state.clone();
                let given = self.use_code(&mut after, *atom, pool, is_plain, call.spot);
                has_changed |= state.join(&after);
                self.gather(state, given, pool);
            }
            if pool.atoms != before || has_changed {
                continue;
            }
            if !std::mem::replace(&mut has_shared, true) {
                outputs
                    .iter()
                    .for_each(|ty| self.add_shared(*ty, pool, false));
            }
            // No impl can add to an error that may already be anything.
            wanted.retain(|ty| {
                !pool
                    .atoms
                    .iter()
                    .any(|atom| matches!(**atom, Kind::Unknown(own, _) if own == *ty))
            });
            if !wanted.is_empty() {
                self.use_impls(state, call, pool, &wanted, is_plain, &mut asked);
            }
            if pool.atoms == before {
                return;
            }
        }
        pool.atoms
            .insert(Kind::Unknown(Ty::hidden(), Some(pool.origin)).into());
        pool.is_lent = true;
        call.arguments
            .iter()
            .for_each(|argument| self.lose(state, *argument));
    }

    /// What a closure, a function or a future gives.
    fn use_code(
        &mut self,
        state: &mut State,
        atom: Atom,
        pool: &mut Pool,
        is_plain: bool,
        spot: Option<Spot>,
    ) -> Value {
        if let Some(Shape::Coroutine(instance)) = atom.shape() {
            let output = self
                .program
                .body(instance.body)
                .map_or_else(|_| Ty::hidden(), |body| body.locals[0]);
            let output = self.concrete(output, instance.generics);
            let given = self.finish(state, atom.into(), output, spot);
            // It may be dropped half done.
            self.lose(state, atom.into());
            pool.atoms.remove(&atom);
            pool.spent.insert(atom);
            return given;
        }
        let (parameters, result) = match (self.signature(atom), atom.get()) {
            (Some(signature), _) => signature,
            (None, Kind::Function(item)) => return self.use_function(state, *item, pool, spot),
            (None, _) if matches!(atom.shape(), Some(Shape::Closure(_))) => {
                (Vec::new(), Ty::hidden())
            }
            (None, _) => return Value::never(),
        };
        // No closure is given itself.
        pool.atoms.remove(&atom);
        let origin = pool.origin;
        let arguments = parameters.iter().map(|ty| match is_plain {
            true => self.build(*ty, pool, Position::Optional),
            false => {
                pool.is_lent |= ty.is_exclusive();
                self.unknown(*ty, || origin)
            }
        });
        let arguments: Vec<_> = arguments.collect();
        if arguments.iter().any(|argument| argument.is_never()) {
            pool.atoms.insert(atom);
            return Value::never();
        }
        let (given, after) = self.call_atom(state, atom, arguments, result, spot);
        let after = after.or(atom.into());
        match after == atom.into()
            && !after.holds.pointer
            && !parameters.iter().any(|ty| self.is_relevant(*ty))
        {
            true => pool.spent.extend([atom]),
            false => pool.atoms.extend(after.atoms()),
        }
        given
    }

    /// A function with no body of its own, such as `AppError::Disk`, `Into::into` or `String::from`.
    fn use_function(
        &mut self,
        state: &mut State,
        item: Item,
        pool: &mut Pool,
        spot: Option<Spot>,
    ) -> Value {
        let (parameter, result) = match (item.foreign_trait(), item.of_trait) {
            ("From", Some(of_trait)) => (of_trait.part(0), item.owner),
            ("Into", Some(of_trait)) => (item.owner, of_trait.part(0)),
            ("IntoResponse", _) => (item.owner, crate::value::kinds::response_type()),
            _ => (Ty::hidden(), Ty::hidden()),
        };
        let argument = match parameter.is_blank() {
            false => self.build(parameter, pool, Position::Optional),
            true => Value::unknown_from(parameter, Some(pool.origin)),
        };
        let variants = self.program.variants(item.owner).unwrap_or_default();
        let variant = variants
            .iter()
            .find(|variant| variant.name.as_ref() == Some(&*item.name));
        let mut types = vec![item.owner];
        types.extend(item.of_trait.iter().chain(&item.arguments));
        match variant {
            Some(variant) => self.construct(
                item.owner,
                Some(item.name),
                vec![argument; variant.fields.len()],
                spot,
            ),
            None if argument.is_never() => argument,
            None if !parameter.is_blank() => {
                self.call(state, &Call::implied(item, vec![argument], result, spot))
            }
            // The standard library's own functions, such as `Ok`, make nothing that is followed.
            None if types.iter().all(|ty| is_plain(*ty) && !ty.is_dumped())
                && item.of_trait.is_none() =>
            {
                Value::never()
            }
            None => argument,
        }
    }
}

/// Whether foreign code can take out what is in it.
fn is_open(shape: Shape) -> bool {
    match shape {
        Shape::Named(ty, _) => !ty.is_dumped(),
        Shape::Tuple
        | Shape::Array
        | Shape::Holder(_)
        | Shape::Ready
        | Shape::Layer(_)
        | Shape::Inner => true,
        _ => false,
    }
}

fn is_same(a: Ty, b: Ty) -> bool {
    a.is_like(b) || a.is_response() && b.is_response() || a.is_chain() && b.is_chain()
}
