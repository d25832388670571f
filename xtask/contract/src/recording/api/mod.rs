//! The operations of a service, from its OpenAPI document or from a report on its source.

pub(super) mod cases;
pub(super) mod ids;
mod report;
pub(super) mod sample;
pub(super) mod schema;
pub(super) mod style;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use serde_json::Value;
use view_error::contract::{self, ERRORS_COMPLETE};

use super::exchange::{Endpoint, Verb};
use crate::document;
use style::Style;

pub(super) const FORM: &str = "application/x-www-form-urlencoded";

pub(super) struct Api {
    pub(super) document: Document,
    pub(super) operations: BTreeMap<Endpoint, Operation>,
    /// A report knows no types and no responses, so no answer can contradict it.
    pub(super) is_report: bool,
    /// The handlers of a report whose method or path it does not know.
    pub(super) unplaced: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Document(pub(super) &'static Value);

pub(super) struct Operation {
    pub(super) parameters: Vec<Parameter>,
    /// The request body's schema for each media type.
    pub(super) bodies: Vec<(&'static str, &'static Value)>,
    /// The style of each field, if the body is a form.
    pub(super) form_encoding: &'static Value,
    pub(super) responses: &'static Value,
    /// Whether it sends no other error status, if the document says.
    pub(super) is_complete: Option<bool>,
}

pub(super) struct Parameter {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) required: bool,
    pub(super) schema: &'static Value,
    pub(super) style: Style,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Path,
    Query,
    Header,
}

impl Api {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let mut unplaced = None;
        let document = document::load_or_convert(path, |value| {
            let (document, left_out) = report::as_document(value)?;
            unplaced = Some(left_out);
            Some(document)
        })?;
        let document = Document(document);
        let mut operations = BTreeMap::new();
        for (path, item) in entries(document.follow(&document.0["paths"])) {
            for (method, own) in contract::operations(document.0, item) {
                let own = document.follow(own);
                if let Ok(method) = Verb::try_from(method.to_owned())
                    && own.is_object()
                    && !path.starts_with("x-")
                {
                    let endpoint = Endpoint {
                        path: path.to_owned(),
                        method,
                    };
                    (operations.entry(endpoint))
                        .or_insert_with(|| Operation::read(document, path, item, own));
                }
            }
        }
        Ok(Self {
            document,
            operations,
            is_report: unplaced.is_some(),
            unplaced: unplaced.unwrap_or_default(),
        })
    }

    /// The operation that a request reaches. As in a router, a literal wins over a parameter.
    pub(super) fn find(&self, method: &Verb, path: &str) -> Option<&Endpoint> {
        let fitting = (self.operations.keys())
            .filter(|endpoint| endpoint.method == *method && fits(&endpoint.path, path));
        fitting.min_by_key(|endpoint| {
            Vec::from_iter(endpoint.path.split('/').map(|part| part.contains('{')))
        })
    }

    /// The names of the headers and parameters that hold an API key, in lower case.
    pub(super) fn key_names(&self) -> Vec<String> {
        let schemes = entries(&self.document.0["components"]["securitySchemes"]);
        let names = schemes.filter_map(|(_, scheme)| self.document.follow(scheme)["name"].as_str());
        names.map(str::to_ascii_lowercase).collect()
    }
}

impl Operation {
    fn read(document: Document, path: &str, item: &'static Value, own: &'static Value) -> Self {
        let mut parameters = Vec::<Parameter>::new();
        let owners = [own]
            .into_iter()
            .chain(contract::reference_chain(document.0, item));
        let declared = owners
            .filter_map(|owner| document.follow(&owner["parameters"]).as_array())
            .flatten();
        let declared = declared.filter_map(|node| Parameter::read(document, node));
        // A document may forget to declare one.
        let in_path = placeholders(path).map(|name| Parameter {
            name: name.trim_start_matches('*').to_owned(),
            place: Place::Path,
            required: true,
            schema: &Value::Null,
            style: Style::read(&Value::Null),
        });
        for mut parameter in declared.chain(in_path) {
            let is_named = |name: &str| name.trim_start_matches('*') == parameter.name;
            // utoipa calls a parameter with no stated place a part of the path.
            if parameter.place == Place::Path && !placeholders(path).any(is_named) {
                parameter.place = Place::Query;
            }
            let same =
                |known: &Parameter| known.name == parameter.name && known.place == parameter.place;
            if !parameters.iter().any(same) {
                parameters.push(parameter);
            }
        }

        Self {
            parameters,
            bodies: document.bodies(&own["requestBody"]),
            form_encoding: &document.follow(&own["requestBody"])["content"][FORM]["encoding"],
            responses: document.follow(&own["responses"]),
            is_complete: own[ERRORS_COMPLETE].as_bool(),
        }
    }
}

impl Parameter {
    fn read(document: Document, node: &'static Value) -> Option<Self> {
        let node = document.follow(node);
        let place = match node["in"].as_str()? {
            "path" => Place::Path,
            "query" | "querystring" => Place::Query,
            "header" => Place::Header,
            _ => return None,
        };
        Some(Self {
            name: node["name"].as_str()?.trim_start_matches('*').to_owned(),
            place,
            required: node["required"] == true,
            schema: (document.bodies(node).first()).map_or(&node["schema"], |(_, schema)| schema),
            style: Style::read(node),
        })
    }
}

impl Document {
    /// Follows `$ref`s. One that does not resolve gives `null`.
    pub(super) fn follow(self, node: &'static Value) -> &'static Value {
        contract::follow(self.0, node)
    }

    /// The schema for each media type of a request body or a response.
    pub(super) fn bodies(self, holder: &'static Value) -> Vec<(&'static str, &'static Value)> {
        let content = contract::entries(self.0, &self.follow(holder)["content"]);
        content
            .map(|(media, entry)| (media, &self.follow(entry)["schema"]))
            .collect()
    }
}

pub(super) fn entries(node: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let map = node.as_object().into_iter().flatten();
    map.map(|(key, value)| (key.as_str(), value))
}

/// Whether a media type of the document, such as `text/*`, takes that of an answer.
pub(super) fn covers(documented: &str, sent: Option<&str>) -> bool {
    let documented = documented.split(';').next().unwrap_or_default().trim();
    let family = |media: &str| media.split('/').next().map(str::to_ascii_lowercase);
    documented == "*/*"
        || sent.is_some_and(|sent| {
            sent.eq_ignore_ascii_case(documented)
                || documented.ends_with("/*") && family(documented) == family(sent)
        })
}

/// What stands between braces in a path.
pub(super) fn placeholders(template: &str) -> impl Iterator<Item = &str> {
    let opened = template.split('{').skip(1);
    opened.filter_map(|rest| Some(rest.split_once('}')?.0))
}

fn fits(template: &str, path: &str) -> bool {
    let mut segments = path.trim_end_matches('/').split('/');
    for part in template.trim_end_matches('/').split('/') {
        let Some(segment) = segments.next() else {
            return false;
        };
        let fits = match (part.split_once('{'), part.rsplit_once('}')) {
            _ if part.starts_with("{*") => return true,
            (Some((before, _)), Some((_, after))) => (segment.strip_prefix(before))
                .is_some_and(|rest| rest.len() > after.len() && rest.ends_with(after)),
            _ => part == segment,
        };
        if !fits {
            return false;
        }
    }
    segments.next().is_none()
}
