//! Which error type a translation belongs to.

use rustc_hash::FxHashMap;
use view_error::contract::Declaration;

use crate::check::locales::accompanied;

/// The declarations of every known error type, by the key that its translation seems meant for.
/// One that only the source has, has none.
pub(super) type Owners<'a> = FxHashMap<String, &'a [&'a Declaration<'a>]>;

/// The error type that an entry translates or accompanies.
pub(super) fn owner<'a>(owners: &Owners<'a>, key: &str) -> Option<&'a [&'a Declaration<'a>]> {
    (owners.get(key).or_else(|| owners.get(accompanied(key)?))).copied()
}
