//! Recognises the schema of an error that says which case it is.

use serde_json::Value;

use super::{CONTEXT, ERROR_TYPE, Literal, Origin, Shape};
use crate::payload::TYPE_KEYS;

/// A schema that looks like the error payload, or that is annotated with its error type.
pub struct Payload<'a> {
    /// Empty if it takes any.
    pub error_types: Vec<&'a str>,
    /// The keys that hold the error type. None in an annotated body.
    pub keys: Vec<&'static str>,
    pub(super) status: Option<Shape<'a>>,
    pub(super) context: Option<Shape<'a>>,
    pub(super) origin: Origin,
}

impl<'a> Payload<'a> {
    pub fn read(shape: &Shape<'a>) -> Option<Self> {
        if let Some(node) = shape.nodes().find(|node| node[ERROR_TYPE].is_string()) {
            let context = node[CONTEXT].as_str().and_then(|to| node.pointer(to));
            return Some(Self {
                error_types: Vec::from_iter(node.get(ERROR_TYPE).and_then(Value::as_str)),
                keys: Vec::new(),
                status: None,
                context: context.map(|context| Shape::new(shape.document, context)),
                origin: Origin::Annotated,
            });
        }
        let status = shape.property("status")?;
        shape.property("message")?;
        let has = |key: &&str| shape.property(key).is_some();
        let keys: Vec<_> = TYPE_KEYS.into_iter().filter(has).collect();
        let values = shape.property(keys.first()?)?.listed_values();
        // A success body can have these keys too, with a status such as "running".
        (!status.is_text()).then(|| Self {
            error_types: (values.into_iter().flatten().filter_map(Literal::text)).collect(),
            keys,
            status: Some(status),
            context: shape.property("context"),
            origin: match shape.requires("context") {
                true => Origin::Payload,
                false => Origin::Legacy,
            },
        })
    }
}
