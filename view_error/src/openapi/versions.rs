//! The boundary with utoipa. Schemas are JSON everywhere else, so that one body of code serves
//! every version of it.

use serde_json::Value;

macro_rules! version {
    ($module:ident, $feature:literal, $utoipa:ident, $probe:ident) => {
        #[cfg(feature = $feature)]
        #[doc(hidden)]
        pub mod $module {
            use std::collections::BTreeMap;

            pub use $utoipa::IntoResponses;
            use $utoipa::ToSchema;
            use $utoipa::openapi::{RefOr, Response};

            use crate::openapi::operation;
            use crate::openapi::probe::$probe;
            use crate::{Cases, Schema};

            pub type Responses = BTreeMap<String, RefOr<Response>>;

            pub fn responses(list_cases: fn(&mut Cases)) -> Responses {
                let mut responses = serde_json::Map::new();
                operation::add_cases(&mut responses, &crate::cases::list(list_cases));
                let convert = |(status, mut response): (String, serde_json::Value)| {
                    super::spell_out_any(&mut response["content"][operation::JSON]["schema"]);
                    let response = serde_json::from_value(response)
                        .expect("utoipa reads the schemas that it writes");
                    (status, RefOr::T(response))
                };
                responses.into_iter().map(convert).collect()
            }

            impl<T: ToSchema + ?Sized> $probe<T> {
                pub fn schema(&self) -> Schema {
                    let json = |schema| serde_json::to_value(schema).unwrap_or_default();
                    let nested = || {
                        let mut nested = Vec::new();
                        T::schemas(&mut nested);
                        let nested = nested.into_iter();
                        nested.map(|(name, schema)| (name, json(schema))).collect()
                    };
                    Schema::new(
                        std::any::type_name::<T>(),
                        &T::name(),
                        json(T::schema()),
                        nested,
                    )
                }
            }
        }
    };
}

version!(v6, "utoipa6", utoipa6, Probe);
version!(v5, "utoipa5", utoipa5, ProbeV5);

/// utoipa writes "any value" by leaving `type` out, but reads it only as `"type": null`.
fn spell_out_any(schema: &mut Value) {
    let Some(schema) = schema.as_object_mut() else {
        return;
    };
    let kinds = ["type", "$ref", "oneOf", "anyOf", "allOf"];
    if !kinds.iter().any(|key| schema.contains_key(*key)) {
        schema.insert("type".to_owned(), Value::Null);
    }
    for (key, inner) in schema {
        match (key.as_str(), inner) {
            ("properties", Value::Object(map)) => map.values_mut().for_each(spell_out_any),
            ("oneOf" | "anyOf" | "allOf" | "prefixItems", Value::Array(items)) => {
                items.iter_mut().for_each(spell_out_any);
            }
            ("items" | "additionalProperties" | "propertyNames" | "contentSchema", inner) => {
                spell_out_any(inner);
            }
            _ => {}
        }
    }
}
