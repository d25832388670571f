//! What foreign code can get from the service's own impls.

use super::{Pool, Position, is_same};
use crate::machine::cases::is_named_like_error;
use crate::machine::{Call, Machine, State};
use crate::mir::types::{Item, Ty};
use crate::value::origin::Doubt;
use crate::value::{Atom, Kind, Value};
use std::collections::BTreeSet;

impl Machine<'_> {
    /// Runs the service's impls of other crates' traits, for the types that the call has to do with.
    pub(super) fn use_impls(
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
    pub(super) fn sources(&self, source: Ty, mentioned: &[Ty], krate: Option<&str>) -> Vec<Ty> {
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
