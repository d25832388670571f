//! The rules of `diff`, one subject a file.

pub(crate) mod cases;
pub(crate) mod component;
pub(crate) mod context;
pub(crate) mod error_types;
pub(crate) mod payload_key;
pub(crate) mod status;

use crate::diff::comparison::Comparison;
use crate::findings::Finding;

pub(super) fn apply(comparison: &Comparison<'_>) -> Vec<Finding> {
    let rules = [
        cases::find,
        component::find,
        context::find,
        error_types::find,
        payload_key::find,
        status::find,
    ];
    rules.iter().flat_map(|find| find(comparison)).collect()
}
