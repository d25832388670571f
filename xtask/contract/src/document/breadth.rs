//! Refuses a document whose responses open too many alternatives, before any is opened.
//!
//! Each response is compared case by case, so a large union in each of many responses costs their
//! product, while the text grows only with their sum.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};
use serde_json::Value;
use view_error::contract::{entries, follow, operations, resolve};

const MOST_LISTED: usize = 20_000_000;
/// A schema that responses merely refer to is opened once.
const MOST_OPENED: usize = 1_000_000;
const DEEPEST: usize = 256;

pub(super) fn check(document: &Value) -> Result<()> {
    let mut counter = Counter {
        document,
        known: HashMap::new(),
        members: 0,
    };
    let (mut listed, mut opened, mut shared) = (0_usize, 0_usize, HashSet::new());
    for schema in response_schemas(document) {
        let count = counter.alternatives(schema, 0);
        let reference = schema["$ref"].as_str();
        listed = listed.saturating_add(count);
        if reference.is_none_or(|reference| shared.insert(reference)) {
            opened = opened.saturating_add(count);
        }
    }
    ensure!(
        opened <= MOST_OPENED,
        "its responses have {opened} alternatives, past the limit of {MOST_OPENED}; \
         make a union that they repeat a component, and refer to it"
    );
    ensure!(
        listed <= MOST_LISTED,
        "its responses refer to {listed} alternatives, past the limit of {MOST_LISTED}; split it"
    );
    Ok(())
}

fn response_schemas(document: &Value) -> impl Iterator<Item = &Value> {
    let under = move |node, key: &'static str| &follow(document, node)[key];
    entries(document, &document["paths"])
        .flat_map(move |(_, item)| operations(document, item))
        .flat_map(move |(_, operation)| entries(document, under(operation, "responses")))
        .flat_map(move |(_, response)| entries(document, under(response, "content")))
        .map(move |(_, media)| under(media, "schema"))
}

struct Counter<'a> {
    document: &'a Value,
    known: HashMap<&'a str, usize>,
    /// Of all the unions met so far.
    members: usize,
}

impl<'a> Counter<'a> {
    /// Unions that an `allOf` multiplies have a limit of their own, so only the largest counts.
    fn alternatives(&mut self, schema: &'a Value, depth: usize) -> usize {
        if depth > DEEPEST {
            return 1;
        }
        let members = |key| schema[key].as_array().into_iter().flatten();
        let mut count = |member| self.alternatives(member, depth + 1);
        let listed = members("oneOf").chain(members("anyOf")).map(&mut count);
        let listed = listed.fold(0, usize::saturating_add);
        let included = members("allOf").map(count).max().unwrap_or(1);
        let referred = schema["$ref"]
            .as_str()
            .map_or(1, |to| self.behind(to, depth));
        self.members += members("oneOf").chain(members("anyOf")).count();
        // A member that is reached in several ways is opened once.
        listed.min(self.members).max(included).max(referred)
    }

    fn behind(&mut self, reference: &'a str, depth: usize) -> usize {
        if let Some(count) = self.known.get(reference) {
            return *count;
        }
        // A loop finds this.
        self.known.insert(reference, 1);
        let target = resolve(self.document, reference).unwrap_or(&Value::Null);
        let count = self.alternatives(target, depth + 1);
        self.known.insert(reference, count);
        count
    }
}
