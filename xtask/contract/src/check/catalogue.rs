//! Each error type with its status, context, endpoints and translation key.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use view_error::contract::{Contract, Declaration, StatusSet};

use super::locales::key_of;

#[derive(Serialize)]
pub struct Catalogue<'a> {
    pub(crate) version: u32,
    pub errors: Vec<Entry<'a>>,
}

#[derive(Serialize)]
pub struct Entry<'a> {
    pub error_type: &'a str,
    pub(crate) statuses: Vec<u16>,
    pub description: Option<&'a str>,
    pub context: BTreeMap<&'a str, ContextKey>,
    pub endpoints: Vec<String>,
    pub translation_key: String,
}

#[derive(Serialize)]
pub struct ContextKey {
    pub r#type: String,
    pub required: bool,
}

pub fn of<'a>(contract: &'a Contract<'a>) -> Catalogue<'a> {
    let types = contract.by_error_type();
    let mut endpoints: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for endpoint in &contract.endpoints {
        for error_type in contract.listed_by(endpoint) {
            endpoints
                .entry(error_type)
                .or_default()
                .push(endpoint.name());
        }
    }
    let entries = types.iter().map(|(error_type, declarations)| {
        Entry::new(
            declarations,
            endpoints.remove(error_type).unwrap_or_default(),
        )
    });
    Catalogue {
        version: 1,
        errors: entries.collect(),
    }
}

impl<'a> Entry<'a> {
    fn new(declarations: &[&Declaration<'a>], endpoints: Vec<String>) -> Self {
        let first = declarations[0];
        // Beside an exact schema, a heap's status may only stand for a computed one.
        let alike = declarations
            .iter()
            .filter(|d| d.is_legacy() == first.is_legacy());
        let statuses: BTreeSet<_> = alike.flat_map(|d| d.statuses.0.iter().copied()).collect();
        let context = first.context.properties().into_iter().map(|(key, shape)| {
            let (r#type, required) = (shape.describe(), first.context.requires(key));
            (key, ContextKey { r#type, required })
        });
        Self {
            error_type: first.error_type,
            statuses: statuses.into_iter().collect(),
            description: declarations.iter().find_map(|d| d.description),
            context: context.collect(),
            endpoints,
            translation_key: key_of(first.error_type),
        }
    }

    pub fn describe_statuses(&self) -> String {
        StatusSet(self.statuses.clone()).to_string()
    }
}
