//! What a subset asks of its members.

use std::cell::Cell;
use std::convert::Infallible;
use std::marker::PhantomData;

use crate::case::described;
use crate::cases::BodySchema;
use crate::{Cases, Schema, ViewError};

/// The member of a union `in` a catch-all that takes any value of that error. The union is then
/// open-ended, and a handler that returns it is `bridged`. See [`cases!`](crate::cases).
#[derive(Debug)]
pub enum Untyped {}

/// `Union` is there for coherence, which resolves `Raised` only if a type of the asking crate is a
/// parameter.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a case of `{CatchAll}`",
    label = "a union `in` a catch-all lists cases",
    note = "state it once, and list `case::Name`: `view_error::cases! {{ pub mod case in AppError {{ type Name = path::Error => 500; }} }}`"
)]
pub trait Member<CatchAll, Union> {
    /// What `?` converts.
    type Raised;

    fn raise(error: Self::Raised) -> CatchAll;

    fn list(cases: &mut Cases);
}

impl<CatchAll, Union> Member<CatchAll, Union> for Untyped {
    type Raised = CatchAll;

    fn raise(error: CatchAll) -> CatchAll {
        error
    }

    fn list(cases: &mut Cases) {
        let description = "An error from code that is not migrated yet.";
        add(cases, "Untyped", &[], description, BodySchema::Absent);
    }
}

/// A member that nothing raises.
pub struct Probe(Never);

impl<CatchAll, Union> Member<CatchAll, Union> for Probe {
    type Raised = Self;

    fn raise(error: Self) -> CatchAll {
        error.0.absurd()
    }

    fn list(_: &mut Cases) {}
}

pub type NotSync = PhantomData<Cell<()>>;

/// It has no value, and other crates cannot see that.
pub struct Never(Infallible);

impl Never {
    pub fn absurd<T>(&self) -> T {
        match self.0 {}
    }
}

pub trait Subset {
    type CatchAll;

    fn list_members(members: &mut Members);
}

/// What `Merge` can document.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `ViewError` nor a union `in` a catch-all"
)]
pub trait HasCases {
    fn add_to(cases: &mut Cases);
}

#[diagnostic::do_not_recommend]
impl<E: ViewError> HasCases for E {
    fn add_to(cases: &mut Cases) {
        cases.forward::<E>();
    }
}

/// Lists the cases of one member.
type List = fn(&mut Cases);

/// Those of a union at any depth, each under its variant's name.
#[derive(Default)]
pub struct Members {
    pub(super) found: Vec<(&'static str, List)>,
    visited: Vec<&'static str>,
}

impl Members {
    pub(super) fn of<U: Subset>() -> Self {
        let mut members = Self::default();
        U::list_members(&mut members);
        members
    }

    pub fn add(&mut self, variant: &'static str, list: List) {
        self.found.push((variant, list));
    }

    pub fn include<U: Subset>(&mut self) {
        let name = std::any::type_name::<U>();
        if !self.visited.contains(&name) {
            self.visited.push(name);
            U::list_members(self);
        }
    }
}

pub fn list_cases<U: Subset>(cases: &mut Cases) {
    Members::of::<U>()
        .found
        .iter()
        .for_each(|(_, list)| list(cases));
}

/// With no status, it is open-ended.
#[track_caller]
pub fn add(
    cases: &mut Cases,
    name: &'static str,
    statuses: &[u16],
    description: &'static str,
    body: BodySchema,
) {
    let case = described(name, statuses).description(description);
    match cases.is_relabelled() {
        // The variant that names it writes the response, so the catch-all's body is not sent.
        true => cases.add_owned(case).context(Schema::any("")),
        false => cases.with_body(body, |cases| _ = cases.add_owned(case)),
    }
}

/// A case that is sent as the payload, with a context that is not known.
#[track_caller]
pub fn add_payload(
    cases: &mut Cases,
    error_type: &'static str,
    statuses: &[u16],
    description: &'static str,
) {
    let case = described(error_type, statuses).description(description);
    cases.without_owner(|cases| cases.add_owned(case).context(Schema::any("")));
}
