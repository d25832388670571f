//! The trait, and what can be done with it as a trait object.

pub(crate) mod cases;
pub(crate) mod view;

use std::error::Error;
use std::sync::Arc;

use crate::__private::{Inner, Upcast};
use crate::chain::chain;
use crate::{Cases, Context, Headers, View};

/// An error that can become an HTTP response, and that knows every response it can become.
///
/// It is usually [derived](crate::attributes). To read an error, call [`view`](Self::view): the
/// other methods are there to be implemented.
///
/// # By hand
///
/// ```
/// use view_error::{Case, Cases, Context, StatusCode, View, ViewError, schema_of};
///
/// #[derive(Debug, thiserror::Error)]
/// #[error("track {0} is closed")]
/// struct TrackClosed(u32);
///
/// static CLOSED: Case = Case::new("track:Closed", StatusCode::CONFLICT);
///
/// impl ViewError for TrackClosed {
///     fn view(&self) -> View<'_> {
///         View::new(self, &CLOSED)
///     }
///     fn write_context(&self, context: &mut Context<'_>) {
///         context.insert("track", &self.0);
///     }
///     fn list_cases(cases: &mut Cases) {
///         cases.add(&CLOSED).field("track", schema_of!(u32));
///     }
/// }
/// view_error::impl_responses!(TrackClosed);
///
/// assert_eq!(TrackClosed(4).view().context()["track"], 4);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a `ViewError`",
    label = "add `#[derive(ViewError)]` to this type",
    note = "to wrap a plain error instead of forwarding to it, remove `#[view_error]` from the field and give the variant a status"
)]
pub trait ViewError: Error + Send + Sync + Upcast {
    /// What this value responds as, with forwarding followed.
    fn view(&self) -> View<'_>;

    /// Lists every case that [`view`](Self::view) can return, for OpenAPI.
    fn list_cases(cases: &mut Cases)
    where
        Self: Sized;

    /// Writes the context of a case of this type's own. Forwarded cases write theirs.
    fn write_context(&self, _context: &mut Context<'_>) {}

    /// Writes the response headers of a case of this type's own.
    fn write_headers(&self, _headers: &mut Headers<'_>) {}

    /// A longer explanation of a case of this type's own, sent as `details`.
    fn details(&self) -> Option<String> {
        None
    }

    #[doc(hidden)]
    fn __inner(&self) -> Inner<'_>
    where
        Self: 'static,
    {
        Inner::Nothing
    }

    // The derive reaches a forwarded field through this trait alone, so that a missing impl gives
    // identical errors, which rustc prints once.

    #[doc(hidden)]
    fn __forward(cases: &mut Cases)
    where
        Self: Sized,
    {
        cases.forward::<Self>();
    }

    #[doc(hidden)]
    fn __as_inner(&self) -> Inner<'_>
    where
        Self: Sized + 'static,
    {
        Inner::View(self)
    }
}

/// A [`ViewError`] whose every case is 4xx.
///
/// The derive implements it for such a type. One that forwards must also say
/// `#[view_error(client_only)]`, which turns any later server case into a compile error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` can be a server error, or does not promise otherwise",
    label = "a `client_only` type cannot forward to it",
    note = "add `#[view_error(client_only)]` to `{Self}`, or move this variant to another type"
)]
pub trait ClientOnly: ViewError {
    #[doc(hidden)]
    fn __check()
    where
        Self: Sized,
    {
    }
}

impl dyn ViewError {
    /// This error as a `T`, if it is one.
    pub fn downcast_ref<T: Error + 'static>(&self) -> Option<&T> {
        self.__upcast().downcast_ref()
    }

    /// Takes this error back as a `T`.
    ///
    /// # Errors
    ///
    /// Gives the box back if it holds another type.
    pub fn downcast<T: Error + 'static>(self: Box<Self>) -> Result<Box<T>, Box<Self>> {
        if self.downcast_ref::<T>().is_none() {
            return Err(self);
        }
        Ok(self
            .__upcast_box()
            .downcast()
            .expect("the type was checked above"))
    }

    /// The first `T` among this error, those it forwards to or wraps transparently, and their
    /// sources.
    ///
    /// ```
    /// # use view_error::ViewError;
    /// #[derive(Debug, thiserror::Error, ViewError)]
    /// #[error("cannot read the timetable")]
    /// struct Unreadable(#[source] std::io::Error);
    ///
    /// let error: &dyn ViewError = &Unreadable(std::io::ErrorKind::NotFound.into());
    /// let io = error.find::<std::io::Error>().unwrap();
    /// assert_eq!(io.kind(), std::io::ErrorKind::NotFound);
    /// ```
    pub fn find<T: Error + 'static>(&self) -> Option<&T> {
        let down_from = |first| {
            chain(first).find_map(|error| {
                let boxed = || error.downcast_ref::<Box<T>>().map(AsRef::as_ref);
                let shared = || error.downcast_ref::<Arc<T>>().map(AsRef::as_ref);
                error.downcast_ref().or_else(boxed).or_else(shared)
            })
        };
        self.downcast_ref()
            .or_else(|| match self.__inner() {
                Inner::View(inner) => inner.find(),
                Inner::Plain(inner) => down_from(Some(inner)),
                Inner::Nothing => None,
            })
            .or_else(|| down_from(self.source()))
    }
}

impl<'a, E: ViewError + 'a> From<E> for Box<dyn ViewError + 'a> {
    fn from(error: E) -> Self {
        Box::new(error)
    }
}

macro_rules! forward_through {
    ($($pointer:ident),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<E: ViewError> ViewError for $pointer<E> {
            #[inline]
            fn view(&self) -> View<'_> {
                E::view(self)
            }

            fn list_cases(cases: &mut Cases) {
                cases.forward::<E>();
            }

            fn __inner(&self) -> Inner<'_>
            where
                Self: 'static,
            {
                E::__as_inner(self)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<E: ClientOnly> ClientOnly for $pointer<E> {}
    )*};
}

forward_through!(Box, Arc);
