//! The schema of one case.

use serde_json::{Map, Value, json};

use super::context_schema::of_context;
use super::marker::Marker;
use super::own_body::SHARED_SCHEMA;
use crate::cases::{BodySchema, Listed};
use crate::contract::{CONTEXT, ERROR_TYPE, OPEN_ENDED, reference};
use crate::payload::OTHER_KEYS;
use crate::status::Statuses;
use crate::{ErrorBody, Settings};

pub(crate) const JSON: &str = "application/json";

/// The media type and the schema of a case's body, if they are known.
pub(super) fn of_body(listed: &Listed) -> Option<(&'static str, Value)> {
    match listed.body {
        BodySchema::Settings => {
            let own = Settings::current().body();
            Some((own.map_or(JSON, ErrorBody::media_type), of_case(listed)))
        }
        BodySchema::Component(name) => Some((JSON, reference(name))),
        BodySchema::Text => Some(("text/plain", json!({ "type": "string" }))),
        BodySchema::Absent => None,
    }
}

pub(super) fn is_payload(listed: &Listed) -> bool {
    listed.body == BodySchema::Settings && Settings::current().body().is_none()
}

pub(crate) fn of_case(listed: &Listed) -> Value {
    let (case, error_type) = (&listed.case, listed.error_type());
    let mut schema = match Settings::current().body() {
        None => of_payload(listed),
        Some(own) if own.is_text() => return own.schema(None),
        Some(own) if !own.differs_by_case() => {
            return Marker::Type {
                name: SHARED_SCHEMA.to_owned(),
            }
            .put_on(own.schema(None));
        }
        Some(own) => {
            let mut schema = own.schema(Some(listed));
            if let Some(error_type) = &error_type {
                schema[ERROR_TYPE] = error_type.as_str().into();
            }
            if let Some(pointer) = own.context_in_schema().first() {
                schema[CONTEXT] = pointer.as_str().into();
            }
            schema
        }
    };
    if !case.description.is_empty() {
        schema["description"] = case.description.into();
    }
    if error_type.is_none() {
        schema[OPEN_ENDED] = true.into();
    }
    let marker = Marker::Case {
        name: listed.component_name(),
        owner: listed.owner.to_owned(),
        error_type,
        explicit: case.explicit,
    };
    marker.put_on(schema)
}

fn of_payload(listed: &Listed) -> Value {
    let (case, settings) = (&listed.case, Settings::current());
    let error_type = listed.error_type();
    let keys = settings.key().names();

    let mut properties = Map::new();
    for key in keys {
        let schema = match &error_type {
            Some(error_type) => json!({ "type": "string", "enum": [error_type] }),
            None => json!({ "type": "string" }),
        };
        properties.insert((*key).to_owned(), schema);
    }
    properties.insert("status".to_owned(), status(case.statuses));
    properties.insert("message".to_owned(), json!({ "type": "string" }));
    properties.insert("context".to_owned(), of_context(&listed.context));
    let optional = [
        ("details", case.has_details),
        ("documentation_url", case.documentation_url.is_some()),
        ("source_location", settings.has_source_links()),
    ];
    for (key, _) in optional.iter().filter(|(_, sent)| *sent) {
        properties.insert((*key).to_owned(), json!({ "type": "string" }));
    }

    let required = [keys, &OTHER_KEYS].concat();
    json!({ "type": "object", "required": required, "properties": properties })
}

fn status(statuses: Statuses) -> Value {
    match statuses {
        Statuses::Ranges([(first, last)]) => {
            json!({ "type": "integer", "minimum": first, "maximum": last })
        }
        _ => {
            let all: Vec<_> = statuses.iter().collect();
            json!({ "type": "integer", "enum": all })
        }
    }
}
