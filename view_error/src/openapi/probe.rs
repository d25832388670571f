//! Finds the schema of a context type, if it has one.
//!
//! `Probe::<T>::NEW.schema()` uses method lookup in place of specialization: each step of a `Deref`
//! chain has a `schema` method that applies only if `T` implements one version of `ToSchema`, and
//! the last step takes any type.

use std::marker::PhantomData;
use std::ops::Deref;

use crate::Schema;

/// The [`Schema`] of a type: its `ToSchema` if it has one, and otherwise one that allows anything.
#[macro_export]
macro_rules! schema_of {
    ($type:ty) => {
        $crate::__private::Probe::<$type>::NEW.schema()
    };
}

#[doc(hidden)]
pub struct Probe<T: ?Sized>(PhantomData<T>);
pub struct ProbeV5<T: ?Sized>(PhantomData<T>);
pub struct ProbeAny<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized> Probe<T> {
    #[doc(hidden)]
    pub const NEW: Self = Self(PhantomData);
}

impl<T: ?Sized> Deref for Probe<T> {
    type Target = ProbeV5<T>;

    fn deref(&self) -> &ProbeV5<T> {
        &ProbeV5(PhantomData)
    }
}

impl<T: ?Sized> Deref for ProbeV5<T> {
    type Target = ProbeAny<T>;

    fn deref(&self) -> &ProbeAny<T> {
        &ProbeAny(PhantomData)
    }
}

impl<T: ?Sized> ProbeAny<T> {
    pub fn schema(&self) -> Schema {
        Schema::any(std::any::type_name::<T>())
    }
}
