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

use std::collections::BTreeSet;

use super::cases::is_named_like_error;
use super::memory::Change;
use super::{Call, Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Item, Ty, Type};
use crate::value::origin::{Doubt, Origin};
use crate::value::route::Path;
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
    const SHARED: [&str; 10] = [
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

    /// A public field, or an element, of a holder.
    pub(super) fn take_from(&mut self, ty: Ty, held: Value, spot: Option<Spot>) -> Value {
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

    /// Adds an unknown value for each error in a type that other code may have stored there.
    fn add_shared(&mut self, ty: Ty, pool: &mut Pool, is_error: bool) {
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

    /// Runs the service's impls of other crates' traits, for the types that the call has to do with.
    fn use_impls(
        &mut self,
        state: &mut State,
        call: &Call,
        pool: &mut Pool,
        wanted: &[Ty],
        is_plain: bool,
        asked: &mut BTreeSet<(Item, Vec<Value>)>,
    ) {
        let item = call.item;
        let mut mentioned = Vec::new();
        let generics = || {
            item.arguments
                .iter()
                .chain(item.of_trait.iter().flat_map(|own| own.parts()))
                .chain([&item.owner])
        };
        generics()
            .chain(wanted)
            .for_each(|ty| ty.list(&mut mentioned));
        pool.atoms.iter().for_each(|atom| match **atom {
            Kind::Unknown(ty, _) => ty.list(&mut mentioned),
            _ => atom.ty().list(&mut mentioned),
        });
        for ty in mentioned.iter().copied().filter(|ty| ty.is_dumped()) {
            let is_wanted = wanted.iter().any(|own| own.is_like(ty));
            for (header, body) in self.program.methods(ty) {
                let Some(of_trait) = header.of_trait.filter(|own| !own.is_dumped()) else {
                    continue;
                };
                let family = |krate: &'static str| krate.split('_').next();
                let is_known = of_trait.krate() == "std"
                    || family(of_trait.krate()) == family(item.krate())
                    || family(of_trait.krate()) == Some("futures");
                if !is_known && (is_plain || is_wanted)
                    || matches!(
                        of_trait.last(),
                        "Debug" | "Display" | "Error" | "Serialize" | "PartialEq" | "Hash"
                    )
                {
                    continue;
                }
                // No `Result` has a default, so none is made of its error.
                let mut spelled = generics().chain(&call.types).chain([&call.result]);
                if of_trait.last() == "Default"
                    && is_wanted
                    && !spelled.any(|own| stands_alone(ty, *own))
                {
                    continue;
                }
                let mut traits = vec![of_trait.with(Vec::new().into())];
                if matches!(of_trait.last(), "From" | "TryFrom") {
                    // A plain library converts only where its signature says so, between types that it is given.
                    let is_named = !is_plain
                        || item.foreign_trait() == "FromResidual"
                        || generics().any(|own| own.is_like(ty));
                    let sources = self.sources(
                        of_trait.part(0),
                        &mentioned,
                        (!is_plain).then(|| item.krate()),
                    );
                    let sources = sources
                        .into_iter()
                        .filter(|source| is_named && !source.is_like(ty));
                    traits = sources
                        .map(|source| Ty::foreign(of_trait.path(), &[source]))
                        .collect();
                }
                let is_generic = self
                    .program
                    .declared_generics(*body)
                    .iter()
                    .any(|generics| !generics.own.is_empty());
                let gives = |part: Ty| {
                    let leads_on = part.is_blank() || part.is_dumped() && !part.is_like(ty);
                    wanted.iter().any(|own| is_same(*own, part)) || leads_on && !is_generic
                };
                match self.program.body(*body) {
                    Ok(body) if traits.is_empty() || !body.locals[0].mentions(&gives) => continue,
                    Ok(_) if !is_generic => {}
                    // Foreign code chooses the types that it is run with.
                    _ => {
                        pool.atoms.extend(
                            wanted
                                .iter()
                                .map(|ty| Atom::from(Kind::Unknown(*ty, Some(pool.origin)))),
                        );
                        continue;
                    }
                }
                for of_trait in traits {
                    let method = Item::method(ty, of_trait, &header.name);
                    let Some((parameters, result)) = self.signature(Kind::Function(method).into())
                    else {
                        continue;
                    };
                    let argument = |ty: &Ty| match ty.mentions(&Ty::is_exclusive) {
                        true => Value::unknown_from(*ty, Some(pool.origin)),
                        false => self.build(*ty, pool, Position::Optional),
                    };
                    let arguments: Vec<_> = parameters.iter().map(argument).collect();
                    if !arguments.iter().any(|own| own.is_never())
                        && asked.insert((method, arguments.clone()))
                    {
                        let mut made = self.dispatch(
                            state,
                            &Call::implied(method, arguments, result, call.spot),
                            false,
                        );
                        if is_wanted {
                            let mut doubt = |atom: Atom| {
                                atom.origin()
                                    .filter(|_| !pool.atoms.contains(&atom))
                                    .map_or(atom.into(), |own| {
                                        atom.with_origin(own.doubted(Doubt::Perhaps))
                                    })
                            };
                            made = made.map(&mut doubt);
                        }
                        self.gather(state, made, pool);
                    }
                }
            }
        }
    }

    /// What foreign code can give an impl of `From<source>`: a type of the call, or one that its crate can name.
    fn sources(&self, source: Ty, mentioned: &[Ty], krate: Option<&str>) -> Vec<Ty> {
        if source.is_hidden() {
            let errors = mentioned
                .iter()
                .copied()
                .filter(|ty| self.program.is_error(*ty) || is_named_like_error(*ty));
            return errors.chain(krate.map(|_| Ty::any_foreign())).collect();
        }
        let can_name = |krate| {
            !source.core().is_dumped()
                && self.dependencies.are_related(krate, source.core().krate())
        };
        let is_mentioned = mentioned
            .iter()
            .any(|ty| ty.core() == source.core() || ty.is_like(source) && ty.last() != "Error");
        Vec::from_iter(
            (is_mentioned || krate.is_some_and(can_name)).then(|| source.with(Vec::new().into())),
        )
    }

    fn build(&mut self, ty: Ty, pool: &mut Pool, position: Position) -> Value {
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
    fn pick(&mut self, ty: Ty, pool: &Pool, position: Position) -> Value {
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

/// Whether `ty` is in `whole` other than as the error of a `Result`.
fn stands_alone(ty: Ty, whole: Ty) -> bool {
    let parts = if whole.std_name() == "Result" {
        &whole.parts()[..whole.parts().len().min(1)]
    } else {
        whole.parts()
    };
    whole.is_like(ty) || parts.iter().any(|part| stands_alone(ty, *part))
}
