//! Runs MIR on [sets of values](crate::value) in place of values, and so takes every way that the code can.
//!
//! It may find more than can happen, and never less: whatever it does not understand gives "any value of
//! this type". Each file adds one job to [`Machine`].

mod blocks;
mod calls;
mod cases;
mod foreign;
pub(crate) mod http;
mod memory;
mod models;
pub(crate) mod summaries;

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::dependencies::Dependencies;
use crate::mir::body::Spot;
use crate::mir::program::{BINARY, Program};
use crate::mir::types::{Generics, Item, Ty, Type};
use crate::value::Value;
use crate::value::origin::Origin;
pub(crate) use models::responses::{name_of as status_name, status_named};

pub(crate) struct Machine<'a> {
    pub(crate) program: &'a Program,
    dependencies: &'a Dependencies,
    pub(crate) summaries: summaries::Summaries,
    pub(crate) routers: http::routers::Found,
    /// It is looking for routers, so code that gives no result is run too.
    is_seeking_routers: bool,
    /// How often a way has ended in a panic, or in a function that does not return.
    dead_ends: usize,
    /// What the service gives `view_error::settings!`.
    settings: Value,
    /// Dependencies whose code would say more, if it were dumped.
    pub(crate) wanted: BTreeSet<&'static str>,
    types: FxHashMap<(Ty, Generics), Ty>,
    items: FxHashMap<(Item, Generics), Item>,
    relevance: FxHashMap<Ty, bool>,
    unseen_users: FxHashMap<&'static str, bool>,
}

/// The locals of the running function, and after them whatever its arguments point to.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct State(Rc<Vec<Value>>);

/// A call, with the types that its caller sees.
#[derive(Clone)]
pub(crate) struct Call {
    item: Item,
    arguments: Vec<Value>,
    types: Vec<Ty>,
    result: Ty,
    spot: Option<Spot>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(program: &'a Program, dependencies: &'a Dependencies) -> Self {
        Self {
            program,
            dependencies,
            summaries: Default::default(),
            routers: Default::default(),
            is_seeking_routers: false,
            dead_ends: 0,
            settings: Value::never(),
            wanted: BTreeSet::new(),
            types: FxHashMap::default(),
            items: FxHashMap::default(),
            relevance: FxHashMap::default(),
            unseen_users: FxHashMap::default(),
        }
    }

    fn concrete(&mut self, ty: Ty, generics: Generics) -> Ty {
        *self
            .types
            .entry((ty, generics))
            .or_insert_with(|| ty.with(generics))
    }

    fn concrete_item(&mut self, item: Item, generics: Generics) -> Item {
        *self
            .items
            .entry((item, generics))
            .or_insert_with(|| item.map(|ty| ty.with(generics)))
    }

    /// An error, a status, a response or a router: a value that is followed through other crates' code.
    fn is_followed(&self, ty: Ty) -> bool {
        ty.is_status()
            || ty.is_response()
            || ty.is_chain()
            || ty.is_router()
            || self.program.is_error(ty)
    }

    /// Whether a value of this type can hold, or give, one that is followed.
    fn is_relevant(&mut self, ty: Ty) -> bool {
        if let Some(known) = self.relevance.get(&ty) {
            return *known;
        }
        let is_relevant = ty.is_blank()
            || matches!(*ty, Type::Function(_))
            || self.is_followed(ty)
            || ty.parts().iter().any(|part| self.is_relevant(*part));
        self.relevance.insert(ty, is_relevant);
        is_relevant
    }

    /// Any value of a type. It remembers where it is from only if that can come to matter.
    fn unknown(&mut self, ty: Ty, origin: impl FnOnce() -> Origin) -> Value {
        Value::unknown_from(ty, (ty.is_hidden() || self.is_relevant(ty)).then(origin))
    }

    /// Whether a crate that is not dumped can implement this one's traits.
    fn has_unseen_users(&mut self, krate: &'static str) -> bool {
        let is_seen = |user: &&str| {
            self.program.is_dumped(user) || self.program.is_dumped(&format!("{user}{BINARY}"))
        };
        let find = || {
            !self.program.is_service(krate) && !self.dependencies.users(krate).iter().all(is_seen)
        };
        *self.unseen_users.entry(krate).or_insert_with(find)
    }

    /// Asks for a dependency to be dumped, if it can know axum at all.
    fn want(&mut self, krate: &'static str) {
        if !self.program.is_dumped(krate) && self.dependencies.can_be_dumped(krate) {
            self.wanted.insert(krate);
        }
    }

    /// Takes each way from the same state, and joins what they give and what they leave.
    fn each<T>(
        &mut self,
        state: &mut State,
        ways: impl IntoIterator<Item = T>,
        mut take: impl FnMut(&mut Self, &mut State, T) -> Value,
    ) -> Value {
        let (mut results, mut after) = (Vec::new(), None::<State>);
        for way in ways {
            let mut own = state.clone();
            let result = take(self, &mut own, way);
            if !result.is_never() {
                results.push(result);
                match &mut after {
                    Some(after) => drop(after.join(&own)),
                    None => after = Some(own),
                }
            }
        }
        if let Some(after) = after {
            *state = after;
        }
        match results[..] {
            [only] => only,
            _ => results.into_iter().collect(),
        }
    }
}

impl State {
    fn set(&mut self, slot: usize, value: Value) {
        if self.0.get(slot).is_some_and(|old| *old != value) {
            Rc::make_mut(&mut self.0)[slot] = value;
        }
    }

    fn get(&self, slot: usize) -> Value {
        self.0.get(slot).copied().unwrap_or_else(Value::never)
    }

    /// Says whether that changed it.
    fn join(&mut self, other: &Self) -> bool {
        let mut is_changed = false;
        if !Rc::ptr_eq(&self.0, &other.0) {
            for (slot, new) in other.0.iter().enumerate().take(self.0.len()) {
                let old = self.0[slot];
                if old != *new {
                    let joined = old.or(*new);
                    is_changed |= joined != old;
                    self.set(slot, joined);
                }
            }
        }
        is_changed
    }
}

impl Call {
    /// A call that the code does not spell out, such as the `from` of a `?`.
    fn implied(item: Item, arguments: Vec<Value>, result: Ty, spot: Option<Spot>) -> Self {
        let types = vec![Ty::hidden(); arguments.len()];
        Self {
            item,
            arguments,
            types,
            result,
            spot,
        }
    }

    fn name(&self) -> &'static str {
        self.item.name.str()
    }

    fn argument(&self, index: usize) -> Value {
        self.arguments
            .get(index)
            .copied()
            .unwrap_or_else(|| Value::unknown(Ty::hidden()))
    }

    fn ty(&self, index: usize) -> Ty {
        self.types.get(index).copied().unwrap_or_else(Ty::hidden)
    }

    /// The function, as the user would write it.
    fn function(&self) -> String {
        let owner = self.item.owner.core();
        let owner = self
            .item
            .of_trait
            .filter(|_| owner.name().is_none())
            .unwrap_or(owner);
        format!("{}::{}", owner.path(), self.name())
    }

    /// The origin of its result, where that is not known.
    fn origin(&self) -> Origin {
        Origin::because(self.spot, &format!("`{}`", self.function()))
    }
}
