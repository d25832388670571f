//! The boundary with aide, and with the schemars that each version of it uses.

use serde::Serialize;
use serde_json::{Map, Value};

use super::operation::add_cases;
use crate::Cases;

macro_rules! version {
    ($module:ident, $feature:literal, $aide:ident, $schemars:ident, $step:ident, $generator:ident) => {
        #[cfg(feature = $feature)]
        #[doc(hidden)]
        pub mod $module {
            pub use ::$aide::OperationOutput;
            pub use ::$aide::generate::GenContext;
            pub use ::$aide::openapi::Operation;
            use ::$aide::openapi::{PathItem, ReferenceOr, Response, StatusCode};
            use ::$schemars::JsonSchema;
            use serde_json::{Value, json};

            use crate::openapi::Operations;
            use crate::openapi::shared::operation_of;
            use crate::contract::StatusKey;
            use crate::openapi::probe::{Step, $step};
            use crate::{Cases, Schema};

            pub type Responses = Vec<(Option<u16>, Response)>;

            /// aide takes neither a range nor a status that the operation has already, so those are
            /// written in place.
            pub fn responses(operation: &mut Operation, list_cases: fn(&mut Cases)) -> Responses {
                let listed = &mut operation.responses.get_or_insert_default().responses;
                let mut inferred = Vec::new();
                for (key, response) in super::changed(&*listed, list_cases) {
                    let (status, response) = read(&key, response).expect("aide reads the schemas that it writes");
                    match status {
                        StatusCode::Code(code) if !listed.contains_key(&status) => {
                            inferred.push((Some(code), response));
                        }
                        _ => drop(listed.insert(status, ReferenceOr::Item(response))),
                    }
                }
                inferred
            }

            /// For some cases of a catch-all, with what that says itself of a status and of its body.
            pub fn responses_within<CatchAll: OperationOutput>(
                context: &mut GenContext,
                operation: &mut Operation,
                list_cases: fn(&mut Cases),
            ) -> Responses {
                let mut own = CatchAll::inferred_responses(context, operation);
                let any = CatchAll::operation_response(context, operation);
                let body = any.or_else(|| Some(own.first()?.1.clone())).map(|any| any.content);
                let mut inferred = responses(operation, list_cases);
                for (status, response) in &mut inferred {
                    match (own.iter().position(|(other, _)| other == status), &body) {
                        (Some(index), _) => *response = own.remove(index).1,
                        (None, Some(body)) if response.content.is_empty() => response.content.clone_from(body),
                        _ => {}
                    }
                }
                let is_open = crate::cases::list(list_cases).iter().any(|listed| listed.error_type().is_none());
                inferred.extend(own.into_iter().filter(|(status, _)| is_open || status.is_none()));
                inferred
            }

            fn read(key: &str, response: Value) -> Option<(StatusCode, Response)> {
                let status = match StatusKey::parse(key)? {
                    StatusKey::Exact(status) => StatusCode::Code(status),
                    StatusKey::Range(hundreds) => StatusCode::Range(hundreds),
                    StatusKey::Default => return None,
                };
                Some((status, serde_json::from_value(response).ok()?))
            }

            impl Operations for Operation {
                fn __document(&self) -> impl serde::Serialize {
                    json!({ "openapi": "3.1.0", "paths": { "": { "get": self } } })
                }

                fn __set(&mut self, _: &str, _: &str, key: &str, response: Value) -> Option<()> {
                    let (status, response) = read(key, response)?;
                    let listed = &mut self.responses.get_or_insert_default().responses;
                    listed.insert(status, ReferenceOr::Item(response));
                    Some(())
                }

                fn __reads_return_types(&self) -> bool {
                    true
                }
            }

            impl Operations for PathItem {
                fn __document(&self) -> impl serde::Serialize {
                    json!({ "openapi": "3.1.0", "paths": { "": self } })
                }

                fn __set(&mut self, path: &str, method: &str, key: &str, response: Value) -> Option<()> {
                    operation_of!(self, method)?.__set(path, method, key, response)
                }

                fn __reads_return_types(&self) -> bool {
                    true
                }
            }

            impl<T: JsonSchema + ?Sized> Step<T, $step> {
                pub fn schema(&self) -> Schema {
                    let json = |schema: &_| serde_json::to_value(schema).unwrap_or_default();
                    let mut generator = super::$generator();
                    let root = json(&generator.subschema_for::<T>());
                    let nested = generator.definitions().iter();
                    let nested = nested.map(|(name, schema)| {
                        (
                            name.clone(),
                            serde_json::to_value(schema).unwrap_or_default(),
                        )
                    });
                    Schema::referring(std::any::type_name::<T>(), root, nested.collect())
                }
            }
        }
    };
}

version!(aide015, "aide", aide, schemars09, AIDE015, generator09);
version!(
    aide014,
    "aide014",
    aide014,
    schemars08,
    AIDE014,
    generator08
);

// These have aide's settings, so that a type has here the schema that it has in the document.

#[cfg(feature = "aide")]
fn generator09() -> schemars09::SchemaGenerator {
    let mut settings = schemars09::generate::SchemaSettings::draft07();
    settings.definitions_path = crate::contract::COMPONENTS.into();
    settings.into_generator()
}

#[cfg(feature = "aide014")]
fn generator08() -> schemars08::SchemaGenerator {
    let mut settings = schemars08::r#gen::SchemaSettings::draft07();
    settings.definitions_path = crate::contract::COMPONENTS.into();
    settings.into_generator()
}

/// The responses that the cases add or extend.
fn changed(listed: &impl Serialize, list_cases: fn(&mut Cases)) -> Map<String, Value> {
    let Ok(Value::Object(before)) = serde_json::to_value(listed) else {
        return Map::new();
    };
    let mut after = before.clone();
    add_cases(&mut after, &crate::cases::list(list_cases));
    after.retain(|key, response| before.get(key) != Some(response));
    after
}
