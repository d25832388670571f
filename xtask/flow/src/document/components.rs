//! Each error as a named schema, with an example.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value, json};

use crate::body::{Body, Constant, Json, JsonType};
use crate::model::{Inference, Sent};

/// Marks what this tool has added to a document, so that the next run can replace it.
pub(super) const MARK: &str = "x-inferred";

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// OpenAPI 3.0, whose schemas are not quite JSON Schema.
    Older,
    Modern,
}

/// What a client can tell apart.
#[derive(PartialEq, Eq, PartialOrd, Ord, Clone, Copy)]
pub(super) struct Case<'a> {
    /// `None` for what an open-ended endpoint sends under any status. Such a case sorts last.
    pub(super) status: std::cmp::Reverse<Option<u16>>,
    pub(super) name: &'a str,
    pub(super) body: Option<&'a Body>,
    is_axums: bool,
}

pub(super) fn cases(sent: &Sent) -> BTreeSet<Case<'_>> {
    let all = sent
        .errors
        .iter()
        .map(|error| (error, false))
        .chain(sent.rejections.iter().map(|error| (error, true)));
    let all = all.map(|(error, is_axums)| Case {
        status: std::cmp::Reverse(Some(error.status)),
        name: &error.case,
        body: error.body.as_ref(),
        is_axums,
    });
    let others = sent
        .reasons
        .iter()
        .filter_map(|reason| reason.body.as_ref());
    all.chain(others.map(|body| Case {
        status: std::cmp::Reverse(None),
        name: "AnyOtherError",
        body: Some(body),
        is_axums: false,
    }))
    .collect()
}

/// A name for each case, other than those that are `taken`. An empty body has no schema, and so no name.
pub(super) fn names<'a>(
    found: &'a Inference,
    taken: &Map<String, Value>,
) -> BTreeMap<Case<'a>, String> {
    let all = found
        .endpoints
        .iter()
        .flat_map(|endpoint| cases(&endpoint.sent));
    let all: BTreeSet<_> = all.filter(|case| case.body != Some(&Body::Empty)).collect();
    let mut statuses = BTreeMap::<_, BTreeSet<_>>::new();
    for case in &all {
        statuses
            .entry(pascal(case.name))
            .or_default()
            .insert(case.status);
    }
    let mut used = BTreeSet::new();
    let name = |case: Case<'a>| {
        let mut stem = pascal(case.name);
        if let Some(status) = case.status.0.filter(|_| statuses[&stem].len() > 1) {
            stem += &status.to_string();
        }
        if taken.contains_key(&stem) {
            stem += "Case";
        }
        let mut names = (1..).map(|number| {
            if number == 1 {
                stem.clone()
            } else {
                format!("{stem}_{number}")
            }
        });
        (
            case,
            names
                .find(|name| !taken.contains_key(name) && used.insert(name.clone()))
                .unwrap_or_default(),
        )
    };
    all.into_iter().map(name).collect()
}

impl Case<'_> {
    pub(super) fn content(&self) -> Option<(&str, &Json)> {
        match self.body? {
            Body::Content {
                media_type,
                content,
            } => Some((media_type, content)),
            Body::Empty => None,
        }
    }

    pub(super) fn component(&self, dialect: Dialect) -> Value {
        let content = self.content().map(|(_, content)| content);
        let mut component = schema(content.unwrap_or(&Json::Any), dialect);
        let status = self
            .status
            .0
            .map_or("any status".to_owned(), |status| format!("status {status}"));
        let unknown = if content.is_none() {
            " Its body is not known."
        } else {
            ""
        };
        component["description"] = format!("{}, sent with {status}.{unknown}", self.name).into();
        component[MARK] = true.into();
        if self.is_axums {
            component["x-axum-rejection"] = true.into();
        }
        match (content.map(example), dialect) {
            (Some(example), Dialect::Older) => component["example"] = example,
            (Some(example), Dialect::Modern) => component["examples"] = json!([example]),
            (None, _) => {}
        }
        component
    }
}

/// A constant is an `enum` of one value, which client generators narrow on.
pub fn schema(content: &Json, dialect: Dialect) -> Value {
    match content {
        Json::Any => json!({}),
        Json::Typed(JsonType::Array) => json!({"type": "array", "items": {}}),
        Json::Typed(own) => json!({"type": own}),
        Json::Constants(all) => match content.json_type() {
            Some(own) => json!({"type": own, "enum": all}),
            None if dialect == Dialect::Older && all.contains(&Constant::Null) => {
                json!({"enum": all, "nullable": true})
            }
            None => json!({"enum": all}),
        },
        Json::Object(properties) if properties.is_empty() => {
            json!({"type": "object", "additionalProperties": true})
        }
        Json::Object(properties) => {
            let schemas: Map<_, _> = properties
                .iter()
                .map(|(key, own)| (key.clone(), schema(&own.content, dialect)))
                .collect();
            let required: Vec<_> = properties
                .iter()
                .filter(|(_, own)| own.is_required)
                .map(|(key, _)| key)
                .collect();
            let mut object = json!({"type": "object", "properties": schemas});
            if !required.is_empty() {
                object["required"] = json!(required);
            }
            object
        }
    }
}

pub(super) fn example(content: &Json) -> Value {
    match content {
        Json::Any | Json::Typed(JsonType::String) => "...".into(),
        Json::Typed(JsonType::Boolean) => true.into(),
        Json::Typed(JsonType::Integer) => 0.into(),
        Json::Typed(JsonType::Array) => json!([]),
        Json::Constants(all) => json!(all.first()),
        Json::Object(properties) => {
            let required = properties.iter().filter(|(_, own)| own.is_required);
            Value::Object(
                required
                    .map(|(key, own)| (key.clone(), example(&own.content)))
                    .collect(),
            )
        }
    }
}

/// `Authenticate(WrongCredentials)` gives `AuthenticateWrongCredentials`, and `NOT_FOUND` gives `NotFound`.
fn pascal(name: &str) -> String {
    let word = |word: &str| {
        let (first, rest) = word.split_at(1);
        let is_shouted = !rest.contains(char::is_lowercase);
        first.to_uppercase()
            + &if is_shouted {
                rest.to_lowercase()
            } else {
                rest.to_owned()
            }
    };
    let name: String = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(word)
        .collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name
    } else {
        format!("Error{name}")
    }
}
