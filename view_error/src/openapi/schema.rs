//! The schema of one case.

use serde_json::{Map, Value, json};

use super::marker::Marker;
use crate::Settings;
use crate::cases::{ContextSchema, Listed};
use crate::contract::{OPEN_ENDED, pascal_case};
use crate::payload::OTHER_KEYS;
use crate::status::Statuses;

pub(crate) fn of_case(listed: &Listed) -> Value {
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
    properties.insert("context".to_owned(), context(&listed.context));
    let optional = [
        ("details", case.has_details),
        ("documentation_url", case.documentation_url.is_some()),
        ("source_location", settings.has_source_links()),
    ];
    for (key, _) in optional.iter().filter(|(_, sent)| *sent) {
        properties.insert((*key).to_owned(), json!({ "type": "string" }));
    }

    let required = [keys, &OTHER_KEYS].concat();
    let mut schema = json!({ "type": "object", "required": required, "properties": properties });
    if !case.description.is_empty() {
        schema["description"] = case.description.into();
    }
    if error_type.is_none() {
        schema[OPEN_ENDED] = true.into();
    }
    let marker = Marker::Case {
        name: pascal_case(&format!("{} {}", case.type_name, case.variant_name)),
        owner: listed.owner.to_owned(),
        error_type,
        explicit: case.explicit,
    };
    marker.put_on(schema)
}

fn status(statuses: Statuses) -> Value {
    match statuses {
        Statuses::Ranges([(first, last)]) => {
            json!({ "type": "integer", "minimum": first, "maximum": last })
        }
        _ => {
            let all: Vec<_> = (400..600).filter(|s| statuses.contains(*s)).collect();
            json!({ "type": "integer", "enum": all })
        }
    }
}

fn context(context: &ContextSchema) -> Value {
    match context {
        ContextSchema::Whole(schema) if schema.json != json!({}) => schema.json.clone(),
        ContextSchema::Whole(_) => json!({ "type": "object", "additionalProperties": true }),
        ContextSchema::Fields(fields) => {
            let mut context = json!({ "type": "object", "additionalProperties": false });
            if !fields.is_empty() {
                let mut keys: Vec<_> = fields.iter().map(|(key, _)| *key).collect();
                keys.sort_unstable();
                context["required"] = keys.into();
            }
            for (key, schema) in fields {
                context["properties"][*key] = schema.json.clone();
            }
            context
        }
    }
}
