//! A legacy error under a migrated handler, of which the cases are known.

use std::error::Error;
use std::fmt;
use std::marker::PhantomData;

use view_error::__private::subset::{Subset, list_cases};
use view_error::{Cases, View, ViewError};

use crate::carried::Legacy;

/// A [`Legacy`] that holds only what the union `U` lists, and is documented as that union.
///
/// `migrate fn` puts it in place of a `Legacy` once the helpers under it have moved, and has
/// [`carry!`](crate::carry) list what converts into `U`. It sends what the `Legacy` sent.
pub struct Carried<U>(Legacy, PhantomData<fn() -> U>);

/// What a variant that `carry!` names can hold. `CatchAll` is the way there for a `Legacy`.
#[doc(hidden)]
pub trait Carry<CatchAll, E> {
    fn carry(error: E) -> Self;
}

impl<CatchAll: From<E> + Into<Self>, E> Carry<CatchAll, E> for Legacy {
    fn carry(error: E) -> Self {
        CatchAll::from(error).into()
    }
}

impl<CatchAll, E, U> Carry<CatchAll, E> for Carried<U>
where
    U: Subset + From<E> + Into<U::CatchAll>,
    U::CatchAll: Into<Legacy>,
{
    fn carry(error: E) -> Self {
        let error: U::CatchAll = U::from(error).into();
        Self(error.into(), PhantomData)
    }
}

impl<U: Subset> ViewError for Carried<U> {
    fn view(&self) -> View<'_> {
        self.0.view()
    }

    fn list_cases(cases: &mut Cases) {
        list_cases::<U>(cases);
    }
}

view_error::impl_responses!([<U>] Carried<U> [where U: Subset]);

impl<U> fmt::Debug for Carried<U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl<U> fmt::Display for Carried<U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl<U> Error for Carried<U> {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}
