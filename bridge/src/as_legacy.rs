//! A `ViewError` under legacy callers: its payload as they read it, and its place in their union.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use view_error::__private::{Listed, error_type_parts, list};
use view_error::{Cases, ViewError};

#[doc(hidden)]
pub type Context = std::collections::HashMap<String, serde_json::Value>;

/// What `as_legacy!` submits for each type.
#[doc(hidden)]
pub struct Registration(pub fn(&mut Cases));

inventory::collect!(Registration);

pub(crate) fn registered_cases() -> Vec<Listed> {
    list(|cases| {
        inventory::iter::<Registration>
            .into_iter()
            .for_each(|r| r.0(cases))
    })
}

#[doc(hidden)]
pub fn error_type(error: &dyn ViewError) -> &str {
    match error_type_parts(&error.view()) {
        ["", whole] => whole,
        parts => intern(&parts.concat()),
    }
}

#[doc(hidden)]
pub fn context(error: &dyn ViewError) -> Context {
    error.view().context().into_iter().collect()
}

/// The legacy system borrows its strings, and the prefix is known only at run time. Only names from
/// the source code come here, so the set stays small.
fn intern(text: &str) -> &'static str {
    static KNOWN: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.get(text).copied().unwrap_or_else(|| {
        let text = &*text.to_owned().leak();
        known.insert(text);
        text
    })
}

/// A service's own error definitions, followed by those that its `as_legacy!` errors add.
///
/// Write `bridge::definitions(ErrorDefinition::new, |definition| definition.id)` where the OpenAPI
/// code has `inventory::iter::<ErrorDefinition>`, and migrated errors stay in the legacy union, under
/// the names they had. `new` takes the error type, the variant, the enum, the status, and a JSON
/// object that names the Rust type of each context key. `error_type` gives the first of these back,
/// so that none is listed twice.
pub fn definitions<D: inventory::Collect>(
    new: fn(&'static str, &'static str, &'static str, u16, &'static str) -> D,
    error_type: fn(&D) -> &str,
) -> impl Iterator<Item = &'static D> {
    static MADE: Mutex<BTreeMap<TypeId, &(dyn Any + Sync)>> = Mutex::new(BTreeMap::new());
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    let migrated: &'static dyn Any = *made.entry(TypeId::of::<D>()).or_insert_with(|| {
        // Errors that share an error type are one definition. Registration has no order.
        let mut cases = registered_cases();
        cases.sort_by_key(|case| (case.error_type(), case.names()));
        cases.dedup_by_key(|case| case.error_type());
        let definitions = cases.iter().filter_map(|case| {
            let (enum_name, variant) = case.names();
            let fields = case
                .field_types()
                .into_iter()
                .map(|(key, ty)| (key, bare_name(ty)));
            let context = serde_json::Value::from_iter(fields).to_string();
            let error_type = intern(&case.error_type()?);
            Some(new(
                error_type,
                variant,
                enum_name,
                case.status(),
                intern(&context),
            ))
        });
        Box::leak(Box::new(definitions.collect::<Vec<D>>()))
    });
    let migrated = migrated.downcast_ref::<Vec<D>>().into_iter().flatten();
    let own = || inventory::iter::<D>.into_iter();
    let listed: BTreeSet<_> = own().map(error_type).collect();
    own().chain(migrated.filter(move |definition| !listed.contains(error_type(definition))))
}

/// `Vec` for `alloc::vec::Vec<i64>`.
fn bare_name(rust_type: &str) -> &str {
    let path = rust_type.split('<').next().unwrap_or(rust_type);
    path.rsplit("::").next().unwrap_or(path)
}
