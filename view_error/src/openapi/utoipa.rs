//! The boundary with utoipa. Schemas are JSON everywhere else, so that one body of code serves
//! every version of it.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::dialect::for_each_schema;
use super::operation;
use crate::Cases;

macro_rules! version {
    ($module:ident, $feature:literal, $utoipa:ident, $first:ident) => {
        #[cfg(feature = $feature)]
        #[doc(hidden)]
        pub mod $module {
            use std::any::type_name;

            pub use $utoipa::IntoResponses;
            use $utoipa::ToSchema;
            use $utoipa::openapi::{RefOr, Response};

            use crate::openapi::probe::{Container, Step, $first};
            use crate::{Cases, Schema};

            pub type Responses = std::collections::BTreeMap<String, RefOr<Response>>;

            pub fn responses(list_cases: fn(&mut Cases)) -> Responses {
                super::responses(list_cases, |_| {}, serde_json::Value::Null, RefOr::T)
            }

            fn schema<T: ToSchema + ?Sized, Item: ToSchema + ?Sized>() -> Schema {
                let json = |schema| serde_json::to_value(schema).unwrap_or_default();
                let nested = || {
                    let mut nested = Vec::new();
                    T::schemas(&mut nested);
                    let nested = nested.into_iter();
                    nested.map(|(name, schema)| (name, json(schema))).collect()
                };
                let item = (type_name::<Item>(), &*Item::name());
                Schema::new(type_name::<T>(), item, json(T::schema()), nested)
            }

            impl<T: ToSchema + Container<Item: Container<Item: ToSchema>>> Step<T, $first> {
                pub fn schema(&self) -> Schema {
                    schema::<T, <T::Item as Container>::Item>()
                }
            }

            impl<T: ToSchema + Container<Item: ToSchema>> Step<T, { $first + 1 }> {
                pub fn schema(&self) -> Schema {
                    schema::<T, T::Item>()
                }
            }

            impl<T: ToSchema + ?Sized> Step<T, { $first + 2 }> {
                pub fn schema(&self) -> Schema {
                    schema::<T, T>()
                }
            }
        }
    };
}

version!(v6, "utoipa6", utoipa6, UTOIPA6);
version!(v5, "utoipa5", utoipa5, UTOIPA5);

/// It writes OpenAPI 3.0, and tells neither what a type refers to nor the schema of most containers.
#[cfg(feature = "utoipa4")]
#[doc(hidden)]
pub mod v4 {
    use std::any::type_name;

    use serde_json::{Value, json};
    pub use utoipa4::IntoResponses;
    use utoipa4::openapi::{RefOr, Response};
    use utoipa4::{PartialSchema, ToSchema};

    use crate::openapi::probe::{Container, ContainerKind, Step, UTOIPA4};
    use crate::openapi::{dialect, marker};
    use crate::{Cases, Schema};

    pub type Responses = std::collections::BTreeMap<String, RefOr<Response>>;

    pub fn responses(list_cases: fn(&mut Cases)) -> Responses {
        let adapt = |response: &mut Value| {
            dialect::schemas_of(response).for_each(dialect::to_3_0);
            marker::move_to_response(response);
        };
        super::responses(list_cases, adapt, "value".into(), RefOr::T)
    }

    fn named<T: ToSchema<'static> + ?Sized>() -> Schema {
        let (name, schema) = T::schema();
        let json = serde_json::to_value(schema).unwrap_or_default();
        Schema::new(type_name::<T>(), (type_name::<T>(), name), json, Vec::new)
    }

    fn unnamed<T: PartialSchema + ?Sized>() -> Schema {
        let json = serde_json::to_value(T::schema()).unwrap_or_default();
        Schema::referring(type_name::<T>(), json, Vec::new())
    }

    fn around<T: Container>(Schema { json: item, .. }: Schema) -> Schema {
        let json = match T::KIND {
            ContainerKind::Pointer => item,
            ContainerKind::Optional => json!({ "oneOf": [{ "type": "null" }, item] }),
            ContainerKind::List => json!({ "type": "array", "items": item }),
            ContainerKind::Map => json!({ "type": "object", "additionalProperties": item }),
        };
        let rust_type = type_name::<T>();
        Schema { json, rust_type }
    }

    impl<T: ToSchema<'static> + ?Sized> Step<T, UTOIPA4> {
        pub fn schema(&self) -> Schema {
            named::<T>()
        }
    }

    impl<T: Container<Item: ToSchema<'static>>> Step<T, { UTOIPA4 + 1 }> {
        pub fn schema(&self) -> Schema {
            around::<T>(named::<T::Item>())
        }
    }

    impl<T: PartialSchema + ?Sized> Step<T, { UTOIPA4 + 2 }> {
        pub fn schema(&self) -> Schema {
            unnamed::<T>()
        }
    }

    impl<T: Container<Item: PartialSchema>> Step<T, { UTOIPA4 + 3 }> {
        pub fn schema(&self) -> Schema {
            around::<T>(unnamed::<T::Item>())
        }
    }
}

/// utoipa reads less than it writes: "any value" only with `any_type` as its `type`.
fn responses<R: DeserializeOwned, T>(
    list_cases: fn(&mut Cases),
    adapt: fn(&mut Value),
    any_type: Value,
    wrap: fn(R) -> T,
) -> BTreeMap<String, T> {
    let mut responses = Map::new();
    operation::add_cases(&mut responses, &crate::cases::list(list_cases));
    let convert = |(status, mut response): (String, Value)| {
        adapt(&mut response);
        for schema in super::dialect::schemas_of(&mut response) {
            for_each_schema(schema, &mut |schema| {
                let kinds = ["type", "$ref", "oneOf", "anyOf", "allOf"];
                if !kinds.iter().any(|key| schema.contains_key(*key)) {
                    schema.insert("type".to_owned(), any_type.clone());
                }
            });
        }
        let response = serde_json::from_value(response);
        (
            status,
            wrap(response.expect("utoipa reads the schemas that it writes")),
        )
    };
    responses.into_iter().map(convert).collect()
}
