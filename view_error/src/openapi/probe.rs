//! Finds the schema of a context type, if it has one.
//!
//! `Probe::<T>::NEW.schema()` uses method lookup in place of specialization: each step of a `Deref`
//! chain has a `schema` method that applies only if `T` implements one library's trait, and the last
//! step takes any type.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use crate::Schema;

/// The [`Schema`] of a type: from its `ToSchema` or its `JsonSchema` if it has one, and otherwise
/// one that allows anything.
#[macro_export]
macro_rules! schema_of {
    ($type:ty) => {
        $crate::__private::Probe::<$type>::NEW.schema()
    };
}

// The first step of each library. utoipa 4 is last, since its schemas alone are OpenAPI 3.0.
pub(super) const UTOIPA6: u8 = 0;
pub(super) const UTOIPA5: u8 = UTOIPA6 + 3;
pub(super) const AIDE015: u8 = UTOIPA5 + 3;
pub(super) const AIDE014: u8 = AIDE015 + 1;
pub(super) const UTOIPA4: u8 = AIDE014 + 1;
const ANY: u8 = UTOIPA4 + 4;

/// The first step from this one on whose feature is on. Each step costs every field compile time.
const fn enabled(step: u8) -> u8 {
    let is_on = match step {
        UTOIPA6..UTOIPA5 => cfg!(feature = "utoipa6"),
        UTOIPA5..AIDE015 => cfg!(feature = "utoipa5"),
        AIDE015 => cfg!(feature = "aide"),
        AIDE014 => cfg!(feature = "aide014"),
        UTOIPA4..ANY => cfg!(feature = "utoipa4"),
        ANY.. => true,
    };
    if is_on { step } else { enabled(step + 1) }
}

#[doc(hidden)]
pub type Probe<T> = Step<T, { enabled(0) }>;

pub struct Step<T: ?Sized, const N: u8>(PhantomData<T>);

impl<T: ?Sized> Probe<T> {
    #[doc(hidden)]
    pub const NEW: Self = Self(PhantomData);
}

macro_rules! chain {
    ($($step:literal)*) => {$(
        impl<T: ?Sized> Deref for Step<T, $step> {
            type Target = Step<T, { enabled($step + 1) }>;

            fn deref(&self) -> &Self::Target {
                &Step(PhantomData)
            }
        }
    )*};
}

chain!(0 1 2 3 4 5 6 7 8 9 10 11);

impl<T: ?Sized> Step<T, ANY> {
    pub fn schema(&self) -> Schema {
        Schema::any(std::any::type_name::<T>())
    }
}

/// Gives access to the type inside, whose name utoipa does not tell for the whole.
#[allow(dead_code, reason = "each version of utoipa needs a part of it")]
pub trait Container {
    type Item: ?Sized;
    const KIND: ContainerKind;
}

#[allow(dead_code, reason = "as above")]
pub enum ContainerKind {
    Pointer,
    Optional,
    List,
    Map,
}

macro_rules! containers {
    ($($kind:ident [$($generics:tt)*] $container:ty,)*) => {$(
        impl<$($generics)*> Container for $container {
            type Item = T;
            const KIND: ContainerKind = ContainerKind::$kind;
        }
    )*};
}

containers! {
    Pointer [T: ?Sized] &T,
    Pointer [T: ?Sized] Box<T>,
    Pointer [T: ?Sized] Arc<T>,
    Optional [T] Option<T>,
    List [T] Vec<T>,
    List [T] BTreeSet<T>,
    List [T, S] HashSet<T, S>,
    Map [K, T] BTreeMap<K, T>,
    Map [K, T, S] HashMap<K, T, S>,
}
