//! The heap: every registered error, in one union that no endpoint refers to.

use std::collections::BTreeMap;
use std::fmt;

use utoipa::openapi::schema::{
    ArrayBuilder, ObjectBuilder, OneOfBuilder, Schema, SchemaType, Type,
};
use utoipa::openapi::{OpenApi, Ref, RefOr};

use crate::wire::Wire;
use crate::{ErrorDefinition, InternalError};

impl ErrorDefinition {
    fn schema(&self) -> RefOr<Schema> {
        let fields: BTreeMap<String, String> =
            serde_json::from_str(self.context).unwrap_or_default();
        let mut context = ObjectBuilder::new();
        for (key, rust_type) in fields {
            context = context.property(&key, guess(&rust_type)).required(key);
        }
        let error_type = Wire::current().error_type(self.id);
        payload(Some(&error_type), Some(self.status), context).into()
    }
}

/// Two different definitions would get one schema name.
#[derive(Debug)]
pub struct SchemaClash {
    name: String,
    definitions: [&'static ErrorDefinition; 2],
}

impl fmt::Display for SchemaClash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] =
            (self.definitions).map(|d| format!("`{}` ({}, {})", d.id, d.status, d.context));
        write!(
            f,
            "{a} and {b} are both named `{}`; rename one enum",
            self.name
        )
    }
}

impl std::error::Error for SchemaClash {}

/// Adds a schema named `Editoast{Enum}{Variant}` for each definition, and their union
/// `EditoastError`.
///
/// # Errors
///
/// If two different definitions get one name.
pub fn add_error_heap(document: &mut OpenApi) -> Result<(), SchemaClash> {
    let mut definitions: Vec<_> = inventory::iter::<ErrorDefinition>.into_iter().collect();
    definitions.sort();
    let mut named = BTreeMap::new();
    for definition in definitions {
        let name = format!("Editoast{}{}", definition.namespace, definition.name);
        if let Some(other) = named
            .insert(name.clone(), definition)
            .filter(|d| *d != definition)
        {
            let definitions = [other, definition];
            return Err(SchemaClash { name, definitions });
        }
    }
    if named.is_empty() {
        return Ok(());
    }
    let schemas = &mut document.components.get_or_insert_default().schemas;
    let mut union = OneOfBuilder::new();
    for (name, definition) in named {
        union = union.item(Ref::from_schema_name(&name));
        schemas.insert(name, definition.schema());
    }
    schemas.insert(
        "EditoastError".to_owned(),
        Schema::OneOf(union.build()).into(),
    );
    Ok(())
}

impl utoipa::PartialSchema for InternalError {
    fn schema() -> RefOr<Schema> {
        let anything = ObjectBuilder::new().schema_type(SchemaType::AnyValue);
        let context = ObjectBuilder::new().additional_properties(Some(anything));
        payload(None, None, context).required("context").into()
    }
}

impl utoipa::ToSchema for InternalError {}

fn payload(error_type: Option<&str>, status: Option<u16>, context: ObjectBuilder) -> ObjectBuilder {
    let of = |kind: Type| ObjectBuilder::new().schema_type(kind);
    let mut payload = ObjectBuilder::new();
    for key in Wire::current().keys {
        let schema = of(Type::String).enum_values(error_type.map(|only| [only]));
        payload = payload.property(*key, schema).required(*key);
    }
    payload
        .property(
            "status",
            of(Type::Integer).enum_values(status.map(|only| [only])),
        )
        .required("status")
        .property("message", of(Type::String))
        .required("message")
        .property("context", context)
}

/// Goes by the type's name alone, and calls whatever it does not know an object.
fn guess(rust_type: &str) -> RefOr<Schema> {
    let of = |kind: SchemaType| ObjectBuilder::new().schema_type(kind);
    let kind = match rust_type {
        "Vec" => return ArrayBuilder::new().items(of(SchemaType::AnyValue)).into(),
        "bool" => Type::Boolean,
        "char" | "String" => Type::String,
        "f32" | "f64" => Type::Number,
        "i8" | "i16" | "i32" | "i64" | "isize" | "u8" | "u16" | "u32" | "u64" | "usize" => {
            Type::Integer
        }
        _ => Type::Object,
    };
    of(kind.into()).into()
}
