//! The boundary with utoipa. Schemas are JSON everywhere else, so that one body of code serves
//! every version of it.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::operation;
use super::walk::{entries, for_each_schema, schemas_of};
use crate::Cases;

macro_rules! version {
    ($module:ident, $feature:literal, $utoipa:ident, $first:ident) => {
        #[cfg(feature = $feature)]
        #[doc(hidden)]
        pub mod $module {
            use std::any::type_name;

            use serde_json::Value;
            pub use $utoipa::IntoResponses;
            use $utoipa::ToSchema;
            use $utoipa::openapi::{OpenApi, RefOr, Response};

            use crate::openapi::Operations;
            use crate::openapi::probe::{Container, Step, $first};
            use crate::openapi::shared::operation_of;
            use crate::{Cases, Schema};

            pub type Responses = std::collections::BTreeMap<String, RefOr<Response>>;

            pub fn responses(list_cases: fn(&mut Cases)) -> Responses {
                super::responses(list_cases, read)
            }

            fn read(response: Value) -> Option<RefOr<Response>> {
                super::read(response, &Value::Null).map(RefOr::T)
            }

            impl Operations for OpenApi {
                fn __document(&self) -> impl serde::Serialize {
                    self
                }

                fn __set(
                    &mut self,
                    path: &str,
                    method: &str,
                    status: &str,
                    response: Value,
                ) -> Option<()> {
                    let item = self.paths.paths.get_mut(path)?;
                    let operation = operation_of!(item, method)?;
                    operation
                        .responses
                        .responses
                        .insert(status.to_owned(), read(response)?);
                    Some(())
                }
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
    use utoipa4::openapi::{OpenApi, RefOr, Response};
    use utoipa4::{PartialSchema, ToSchema};

    use crate::openapi::probe::{Container, ContainerKind, Step, UTOIPA4};
    use crate::openapi::{Operations, dialect, marker};
    use crate::{Cases, Schema};

    pub type Responses = std::collections::BTreeMap<String, RefOr<Response>>;

    pub fn responses(list_cases: fn(&mut Cases)) -> Responses {
        super::responses(list_cases, read)
    }

    fn read(mut response: Value) -> Option<RefOr<Response>> {
        super::schemas_of(&mut response).for_each(dialect::to_3_0);
        marker::move_to_response(&mut response);
        super::read(response, &"value".into()).map(RefOr::T)
    }

    impl Operations for OpenApi {
        fn __document(&self) -> impl serde::Serialize {
            self
        }

        fn __set(&mut self, path: &str, method: &str, status: &str, response: Value) -> Option<()> {
            let mut operations = self.paths.paths.get_mut(path)?.operations.iter_mut();
            let (_, operation) = operations.find(|(other, _)| json!(other) == method)?;
            operation
                .responses
                .responses
                .insert(status.to_owned(), read(response)?);
            Some(())
        }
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

fn responses<R>(list_cases: fn(&mut Cases), read: fn(Value) -> Option<R>) -> BTreeMap<String, R> {
    let mut responses = Map::new();
    operation::add_cases(&mut responses, &crate::cases::list(list_cases));
    let read = |response| read(response).expect("utoipa reads the schemas that it writes");
    (responses
        .into_iter()
        .map(|(status, response)| (status, read(response))))
    .collect()
}

/// utoipa reads less than it writes: "any value" only with `any_type` as its `type`, and an example
/// only with all its texts.
fn read<R: DeserializeOwned>(mut response: Value, any_type: &Value) -> Option<R> {
    for schema in schemas_of(&mut response) {
        for_each_schema(schema, &mut |schema| {
            let kinds = ["type", "$ref", "oneOf", "anyOf", "allOf"];
            if !kinds.iter().any(|key| schema.contains_key(*key)) {
                schema.insert("type".to_owned(), any_type.clone());
            }
        });
    }
    let examples = entries(response.get_mut("content"))
        .flat_map(|(_, media)| entries(media.get_mut("examples")));
    for example in examples.filter_map(|(_, example)| example.as_object_mut()) {
        for key in ["summary", "description", "externalValue"] {
            if !example.contains_key("$ref") {
                example.entry(key).or_insert("".into());
            }
        }
    }
    serde_json::from_value(response).ok()
}
