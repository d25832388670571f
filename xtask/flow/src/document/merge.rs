//! Adds each endpoint's errors to a document. What an earlier run added is taken out first, so merging twice
//! changes nothing, and an error that is gone leaves no trace.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value, json};

use super::components::{self, Case, Dialect, MARK};
use super::paths::{METHODS, Paths, methods, parameters, resolve};
use crate::model::{Endpoint, Inference, Sent};

const COMPLETE: &str = "x-errors-complete";
const SCHEMAS: &str = "#/components/schemas/";

struct Merge<'a> {
    /// The team's own, with nothing added.
    original: Value,
    dialect: Dialect,
    names: BTreeMap<Case<'a>, String>,
    used: BTreeSet<Case<'a>>,
}

/// Gives the document, and a note on each endpoint that it could not take.
pub fn with_errors(found: &Inference, own: Option<&Value>) -> (Value, Vec<String>) {
    let new = || json!({"openapi": "3.1.0", "info": {"title": format!("Errors of {}", found.name), "version": "0"}, "paths": {}});
    let mut document = own.cloned().unwrap_or_else(new);
    remove_earlier(&mut document);
    let is_older = document["openapi"]
        .to_string()
        .trim_matches('"')
        .trim()
        .starts_with("3.0")
        || document["openapi"] == 3;
    let taken = document["components"]["schemas"]
        .as_object()
        .cloned()
        .unwrap_or_default();
    let mut paths = Paths::of(&document, found);

    let (mut operations, mut notes) = (BTreeMap::<_, Vec<&Endpoint>>::new(), Vec::new());
    for endpoint in &found.endpoints {
        match paths
            .key(endpoint)
            .filter(|_| methods(endpoint).next().is_some())
        {
            Some(path) => methods(endpoint).for_each(|method| {
                operations
                    .entry((path.clone(), method))
                    .or_default()
                    .push(endpoint)
            }),
            None => notes.push(format!(
                "{} is left out: the document has no place for its path or its method",
                endpoint.route()
            )),
        }
    }
    let mut merge = Merge {
        original: document.clone(),
        dialect: if is_older {
            Dialect::Older
        } else {
            Dialect::Modern
        },
        names: components::names(found, &taken),
        used: BTreeSet::new(),
    };
    for ((path, method), endpoints) in operations {
        // A handler for one method goes before a handler for any.
        let fewest = endpoints
            .iter()
            .map(|endpoint| methods(endpoint).count())
            .min();
        let sent: Vec<_> = endpoints
            .iter()
            .filter(|own| Some(methods(own).count()) == fewest)
            .map(|own| &own.sent)
            .collect();
        // In OpenAPI 3.0, an operation must have a response.
        let is_empty = sent.iter().all(|sent| components::cases(sent).is_empty());
        if is_older && is_empty && document["paths"][&path].get(method).is_none() {
            continue;
        }
        if merge
            .operation(&mut document, &path, method, &sent)
            .is_none()
        {
            let route = format!("{} {path}", method.to_uppercase());
            notes.push(format!("{route} lacks some errors: a part of it is in another file, or is no mapping; bundle the document first"));
        }
    }
    for case in &merge.used {
        let schemas =
            child(&mut document, "components").and_then(|components| child(components, "schemas"));
        schemas
            .into_iter()
            .for_each(|schemas| schemas[&merge.names[case]] = case.component(merge.dialect));
    }
    (document, notes)
}

impl<'a> Merge<'a> {
    fn operation(
        &mut self,
        document: &mut Value,
        path: &str,
        method: &str,
        sent: &[&'a Sent],
    ) -> Option<()> {
        let item = child(child(document, "paths")?, path)?;
        if item.get(method).is_none() {
            item.get("$ref").is_none().then_some(())?;
            let parameter = |name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}});
            item[method] = json!({MARK: true});
            if parameters(path).next().is_some() && item.get("parameters").is_none() {
                item[method]["parameters"] = parameters(path).map(parameter).collect();
            }
        }
        let operation = child(item, method).filter(|operation| operation.get("$ref").is_none())?;
        let cases: BTreeSet<_> = sent
            .iter()
            .flat_map(|sent| components::cases(sent))
            .collect();
        let mut statuses: BTreeSet<_> = cases.iter().map(|case| case.status.0).collect();
        // The team's own `default` may describe a success.
        statuses
            .retain(|status| status.is_some() || operation["responses"].get("default").is_none());
        let mut is_whole = true;
        for status in statuses {
            let own: Vec<_> = cases
                .iter()
                .copied()
                .filter(|case| case.status.0.is_none_or(|own| Some(own) == status))
                .collect();
            let key = status.map_or("default".to_owned(), |status| status.to_string());
            is_whole &= self
                .response(child(child(operation, "responses")?, &key)?, &own)
                .is_some();
        }

        operation[COMPLETE] = (is_whole && !sent.iter().any(|sent| sent.is_open_ended())).into();
        is_whole.then_some(())
    }

    fn response(&mut self, response: &mut Value, cases: &[Case<'a>]) -> Option<()> {
        if response.get("$ref").is_some() {
            // Other operations share it, so this one gets a copy.
            let target = resolve(&self.original, response);
            *response = Some(target)
                .filter(|target| target.is_object() && target.get("$ref").is_none())?
                .clone();
        } else if response.as_object().is_some_and(Map::is_empty) {
            let mut names: Vec<_> = cases.iter().map(|case| case.name).collect();
            names.dedup();
            *response = json!({"description": names.join(", "), MARK: true});
        }
        let is_unknown = |case: &Case<'_>| case.body.is_none();
        let mut media_types: BTreeSet<_> = cases
            .iter()
            .filter_map(|case| Some(case.content()?.0))
            .collect();
        media_types.extend(cases.iter().any(is_unknown).then_some("*/*"));
        for media_type in media_types {
            let content = child(response, "content")?;
            let is_it = |key: &&String| {
                key.split(';')
                    .next()
                    .is_some_and(|own| own.trim().eq_ignore_ascii_case(media_type))
            };
            let key = content.as_object()?.keys().find(is_it).cloned();
            let media = child(content, key.as_deref().unwrap_or(media_type))?;
            // A body that is not known may be of any media type.
            let known = cases
                .iter()
                .filter(|case| case.content().is_some_and(|(own, _)| own == media_type));
            let own: Vec<_> = known
                .chain(cases.iter().filter(|case| is_unknown(case)))
                .collect();
            self.used.extend(own.iter().copied());
            let mut schemas: Vec<_> = own
                .iter()
                .map(|case| json!({"$ref": format!("{SCHEMAS}{}", self.names[case])}))
                .collect();
            if key.is_none() {
                let example = |case: &&Case<'a>| {
                    Some((
                        self.names[case].clone(),
                        json!({"value": components::example(case.content()?.1)}),
                    ))
                };
                let examples: Map<_, _> = own.iter().filter_map(example).collect();
                *media = if examples.is_empty() {
                    json!({MARK: true})
                } else {
                    json!({"examples": examples, MARK: true})
                };
            }
            // The team's own schema stays, as the last choice.
            schemas.extend(media.get("schema").cloned());
            media["schema"] = if schemas.len() == 1 {
                schemas.remove(0)
            } else {
                json!({"anyOf": schemas, MARK: true})
            };
        }
        Some(())
    }
}

/// The mapping under a key, which is made if there is none.
fn child<'a>(parent: &'a mut Value, key: &str) -> Option<&'a mut Value> {
    let child = parent.as_object_mut()?.entry(key).or_insert(Value::Null);
    if child.is_null() {
        *child = json!({});
    }
    child.is_object().then_some(child)
}

fn remove_earlier(document: &mut Value) {
    let schemas = document["components"]["schemas"]
        .as_object()
        .into_iter()
        .flatten();
    let added: BTreeSet<_> = schemas
        .filter(|(_, schema)| is_added(schema))
        .map(|(name, _)| format!("{SCHEMAS}{name}"))
        .collect();
    let is_ours = |schema: &Value| {
        schema["$ref"]
            .as_str()
            .is_some_and(|reference| added.contains(reference))
    };
    if let Some(components) = document.get_mut("components") {
        prune(components, "schemas");
    }
    for item in members(document, "paths") {
        for method in METHODS {
            if item.get(method).is_some_and(is_added) {
                item.as_object_mut().map(|item| item.remove(method));
            }
            let Some(operation) = item.get_mut(method) else {
                continue;
            };
            operation
                .as_object_mut()
                .map(|operation| operation.remove(COMPLETE));
            prune(operation, "responses");
            for response in members(operation, "responses") {
                prune(response, "content");
                for media in members(response, "content").filter_map(Value::as_object_mut) {
                    let Some(schema) = media.remove("schema") else {
                        continue;
                    };
                    let choices = schema["anyOf"].as_array().filter(|_| is_added(&schema));
                    let own = choices
                        .map_or(Some(&schema), |choices| choices.last())
                        .filter(|own| !is_ours(own));
                    media.extend(own.map(|own| ("schema".to_owned(), own.clone())));
                }
            }
        }
    }
    if let Some(paths) = document
        .get_mut("paths")
        .and_then(Value::as_object_mut)
        .filter(|_| !added.is_empty())
    {
        paths.retain(|_, item| !item.as_object().is_some_and(Map::is_empty));
    }
}

fn is_added(value: &Value) -> bool {
    value[MARK] == true
}

fn members<'a>(parent: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    parent
        .get_mut(key)
        .and_then(Value::as_object_mut)
        .into_iter()
        .flat_map(Map::values_mut)
}

/// Removes what was added to a mapping, and the mapping too if it had nothing else.
fn prune(parent: &mut Value, key: &str) {
    let Some(members) = parent
        .get_mut(key)
        .and_then(Value::as_object_mut)
        .filter(|own| !own.is_empty())
    else {
        return;
    };
    members.retain(|_, member| !is_added(member));
    if members.is_empty() {
        parent.as_object_mut().map(|parent| parent.remove(key));
    }
}
