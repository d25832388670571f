//! The operations of a path.

use serde_json::Value;

use super::METHODS;
use super::references::{entries, follow, reference_chain};

/// Each method as the document spells it, with its operation. That may be a reference, or malformed.
/// Unlike other objects, a path item keeps what stands beside its `$ref`.
pub fn operations<'a>(
    document: &'a Value,
    item: &'a Value,
) -> impl Iterator<Item = (&'a str, &'a Value)> {
    let is_broken = item.get("$ref").is_some() && follow(document, item).is_null();
    let layers = reference_chain(document, item).take(if is_broken { 1 } else { usize::MAX });
    layers.flat_map(move |layer| {
        let usual = METHODS.into_iter();
        let usual = usual.filter_map(move |method| Some((method, layer.get(method)?)));
        let all = usual.chain(entries(document, &layer["additionalOperations"]));
        all.filter(|(_, operation)| !operation.is_null())
    })
}
