//! What a union asks of a member, which is a `ViewError` or a foreign error.
//!
//! The orphan rule lets a service implement our trait for a foreign error only if a type of the
//! service's own is a parameter. That is `Statement`, which the compiler infers, as each error has
//! one.

use std::any::Any;
use std::error::Error;
use std::fmt::{self, Debug, Display, Formatter};
use std::marker::PhantomData;

use crate::__private::Inner;
use crate::{Cases, ClientOnly, Context, Headers, View, ViewError};

pub trait Union {
    /// The name of the variant, and what it holds.
    fn member(&self) -> (&'static str, Held<'_>);

    fn list_members(cases: &mut Cases)
    where
        Self: Sized;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is a member of a union, but is not a `ViewError`",
    label = "add `#[derive(ViewError)]` to this type",
    note = "for a type of another crate, state its response once: `view_error::foreign!(#[view_error(status = 500)] path::Type as Name);`"
)]
pub trait Member<Statement> {
    fn held(&self) -> Held<'_>;

    fn list(cases: &mut Cases);
}

/// The statement of a `ViewError`, which speaks for itself.
pub struct Own;

#[diagnostic::do_not_recommend]
impl<E: ViewError + 'static> Member<Own> for E {
    #[inline]
    fn held(&self) -> Held<'_> {
        Held(Kind::Own(self))
    }

    fn list(cases: &mut Cases) {
        cases.forward::<E>();
    }
}

#[diagnostic::on_unimplemented(
    message = "`{E}` can be a server error, or does not promise otherwise",
    label = "a `client_only` union cannot have it as a member",
    note = "add `#[view_error(client_only)]` to `{E}`, or move it to another union"
)]
pub trait ClientStatement<E> {}

#[diagnostic::do_not_recommend]
impl<E: ClientOnly> ClientStatement<E> for Own {}

pub fn is_client_only<E: Member<Statement>, Statement: ClientStatement<E>>() {}

/// `ViewError`'s methods, for an error that cannot implement it.
pub trait Foreign<Statement>: Any + Debug + Display {
    /// `union` holds this error, and stands in for it.
    fn view<'a>(&'a self, union: &'a dyn ViewError) -> View<'a>;

    fn list_cases(cases: &mut Cases);

    fn as_error(&self) -> Inner<'_>;

    fn write_context(&self, _context: &mut Context<'_>) {}

    fn write_headers(&self, _headers: &mut Headers<'_>) {}

    fn details(&self) -> Option<String> {
        None
    }
}

/// A member of any type, so that a union needs one `match` for all of its methods.
pub struct Held<'a>(Kind<'a>);

enum Kind<'a> {
    Own(&'a (dyn ViewError + 'static)),
    Foreign(&'a dyn Any, &'static dyn AnyForeign),
}

impl<'a> Held<'a> {
    pub fn foreign<E: Foreign<Statement>, Statement: 'static>(error: &'a E) -> Self {
        Self(Kind::Foreign(error, &Typed::<E, Statement>(PhantomData)))
    }
}

/// `Foreign`, without its types.
trait AnyForeign {
    fn view<'a>(&self, error: &'a dyn Any, union: &'a dyn ViewError) -> View<'a>;
    fn as_error<'a>(&self, error: &'a dyn Any) -> Inner<'a>;
    fn texts<'a>(&self, error: &'a dyn Any) -> (&'a dyn Display, &'a dyn Debug);
    fn write_context(&self, error: &dyn Any, context: &mut Context<'_>);
    fn write_headers(&self, error: &dyn Any, headers: &mut Headers<'_>);
    fn details(&self, error: &dyn Any) -> Option<String>;
}

struct Typed<E, Statement>(PhantomData<(E, Statement)>);

fn typed<E: Any>(error: &dyn Any) -> &E {
    (error.downcast_ref()).expect("`Held::foreign` pairs an error with its own type")
}

impl<E: Foreign<Statement>, Statement> AnyForeign for Typed<E, Statement> {
    fn view<'a>(&self, error: &'a dyn Any, union: &'a dyn ViewError) -> View<'a> {
        E::view(typed(error), union)
    }

    fn as_error<'a>(&self, error: &'a dyn Any) -> Inner<'a> {
        E::as_error(typed(error))
    }

    fn texts<'a>(&self, error: &'a dyn Any) -> (&'a dyn Display, &'a dyn Debug) {
        (typed::<E>(error), typed::<E>(error))
    }

    fn write_context(&self, error: &dyn Any, context: &mut Context<'_>) {
        E::write_context(typed(error), context);
    }

    fn write_headers(&self, error: &dyn Any, headers: &mut Headers<'_>) {
        E::write_headers(typed(error), headers);
    }

    fn details(&self, error: &dyn Any) -> Option<String> {
        E::details(typed(error))
    }
}

fn held(union: &dyn Union) -> Kind<'_> {
    union.member().1.0
}

/// `union` and `error` are one value.
pub fn view<'a>(union: &'a dyn Union, error: &'a dyn ViewError) -> View<'a> {
    match held(union) {
        Kind::Own(member) => member.view(),
        Kind::Foreign(member, methods) => methods.view(member, error),
    }
}

pub fn inner(union: &dyn Union) -> Inner<'_> {
    match held(union) {
        Kind::Own(member) => Inner::View(member),
        Kind::Foreign(member, methods) => methods.as_error(member),
    }
}

pub fn source(union: &dyn Union) -> Option<&(dyn Error + 'static)> {
    match inner(union) {
        Inner::View(member) => member.source(),
        Inner::Plain(member) => member.source(),
        Inner::Nothing => None,
    }
}

pub fn display(union: &dyn Union, f: &mut Formatter<'_>) -> fmt::Result {
    match held(union) {
        Kind::Own(member) => Display::fmt(member, f),
        Kind::Foreign(member, methods) => methods.texts(member).0.fmt(f),
    }
}

pub fn debug(union: &dyn Union, f: &mut Formatter<'_>) -> fmt::Result {
    let (variant, Held(kind)) = union.member();
    let mut tuple = f.debug_tuple(variant);
    match kind {
        Kind::Own(member) => tuple.field(&member),
        Kind::Foreign(member, methods) => tuple.field(methods.texts(member).1),
    }
    .finish()
}

// The view of a `ViewError` leads to that member, so these are called only for a foreign one.

pub fn write_context(union: &dyn Union, context: &mut Context<'_>) {
    if let Kind::Foreign(member, methods) = held(union) {
        methods.write_context(member, context);
    }
}

pub fn write_headers(union: &dyn Union, headers: &mut Headers<'_>) {
    if let Kind::Foreign(member, methods) = held(union) {
        methods.write_headers(member, headers);
    }
}

pub fn details(union: &dyn Union) -> Option<String> {
    match held(union) {
        Kind::Own(_) => None,
        Kind::Foreign(member, methods) => methods.details(member),
    }
}
