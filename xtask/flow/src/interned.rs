//! Values that are stored once, so that copying and comparing them costs a word.
//!
//! They are ordered by when they were first made, and never by address, so every run takes the same steps.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use rustc_hash::FxHashMap;

pub(crate) struct Interned<T: 'static>(&'static (usize, T));

pub(crate) struct Table<T: 'static>(FxHashMap<&'static T, Interned<T>>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Hash + Eq> Table<T> {
    pub(crate) fn intern(&mut self, value: T) -> Interned<T> {
        if let Some(known) = self.0.get(&value) {
            return *known;
        }
        let stored: &'static _ = Box::leak(Box::new((self.0.len(), value)));
        self.0.insert(&stored.1, Interned(stored));
        Interned(stored)
    }
}

/// Gives a type its table, and `From<Type> for Interned<Type>`.
macro_rules! interned {
    ($ty:ty) => {
        impl From<$ty> for $crate::interned::Interned<$ty> {
            fn from(value: $ty) -> Self {
                thread_local!(static TABLE: std::cell::RefCell<$crate::interned::Table<$ty>> = Default::default());
                TABLE.with_borrow_mut(|table| table.intern(value))
            }
        }
    };
}
pub(crate) use interned;

pub(crate) type Text = Interned<String>;
interned!(String);

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl Text {
    pub(crate) fn str(self) -> &'static str {
        self.get()
    }
}

impl<T> Interned<T> {
    pub(crate) fn get(self) -> &'static T {
        &self.0.1
    }
}

impl<T> Deref for Interned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.get()
    }
}

impl<T> Clone for Interned<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Interned<T> {}

impl<T> PartialEq for Interned<T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T> Eq for Interned<T> {}

impl<T> Hash for Interned<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.0.hash(state);
    }
}

impl<T> Ord for Interned<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.0.cmp(&other.0.0)
    }
}

impl<T> PartialOrd for Interned<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: fmt::Debug> fmt::Debug for Interned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
