//! The rules of `diff`, one subject a file.

pub(crate) mod body;
pub(crate) mod cases;
pub(crate) mod component;
pub(crate) mod content;
pub(crate) mod context;
pub(crate) mod error_types;
pub(crate) mod headers;
pub(crate) mod payload_key;
pub(crate) mod response_keys;
pub(crate) mod status;
pub(crate) mod uncompared;

use crate::diff::comparison::Comparison;
use crate::findings::Finding;

pub(super) fn apply(comparison: &Comparison<'_>) -> Vec<Finding> {
    let rules = [
        body::find,
        cases::find,
        component::find,
        content::find,
        context::find,
        error_types::find,
        headers::find,
        payload_key::find,
        response_keys::find,
        status::find,
    ];
    rules.iter().flat_map(|find| find(comparison)).collect()
}
