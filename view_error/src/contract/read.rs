//! Finds the errors of a document: among its components, and in each operation's responses.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::Value;

use super::{
    CONTEXT, Contract, Declaration, ERROR_TYPE, Endpoint, METHODS, NAMED_CASES, Response, Shape,
    StatusKey, StatusSet,
};
use crate::payload::TYPE_KEYS;

impl<'a> Contract<'a> {
    pub fn read(document: &'a Value) -> Self {
        let mut reader = Reader {
            document,
            declarations: Vec::new(),
            read: HashMap::new(),
            unions: HashMap::new(),
            named: HashMap::new(),
            heap: BTreeSet::new(),
            catch_all_keys: BTreeSet::new(),
        };
        for (name, schema) in entries(&document["components"]["schemas"]) {
            reader.component(name, schema);
        }
        reader.heap = reader.declarations.iter().map(|d| d.error_type).collect();
        let mut endpoints = Vec::new();
        for (path, item) in entries(&document["paths"]) {
            let item = Shape::new(document, item).node;
            for method in METHODS
                .into_iter()
                .filter(|method| item[method].is_object())
            {
                let mut endpoint = Endpoint {
                    method,
                    path,
                    responses: Vec::new(),
                };
                for (key, response) in entries(&item[method]["responses"]) {
                    if let Some(key) = StatusKey::parse(key) {
                        let place = || format!("the {key} of {}", endpoint.name());
                        let response = reader.response(key, response, &place);
                        endpoint.responses.push(response);
                    }
                }
                endpoints.push(endpoint);
            }
        }
        infer_statuses(&mut reader.declarations, &endpoints);
        Self {
            document,
            declarations: reader.declarations,
            endpoints,
            catch_all_keys: reader.catch_all_keys,
        }
    }

    pub(crate) fn error_types_of(document: &'a Value, schema: &'a Value) -> Vec<&'a str> {
        Payload::read(Shape::new(document, schema)).map_or_else(Vec::new, |p| p.error_types)
    }
}

/// A schema that looks like the error payload, or that says which error type it is for.
struct Payload<'a> {
    /// Empty if it takes any.
    error_types: Vec<&'a str>,
    keys: Vec<&'static str>,
    status: Shape<'a>,
    context: Option<Shape<'a>>,
}

impl<'a> Payload<'a> {
    fn read(shape: Shape<'a>) -> Option<Self> {
        if let Some(error_type) = shape.node[ERROR_TYPE].as_str() {
            let context = shape.node[CONTEXT]
                .as_str()
                .and_then(|to| shape.node.pointer(to));
            return Some(Self {
                error_types: vec![error_type],
                keys: Vec::new(),
                status: Shape::new(shape.document, &Value::Null),
                context: context.map(|context| Shape::new(shape.document, context)),
            });
        }
        let status = shape.property("status")?;
        shape.property("message")?;
        let has = |key: &&str| shape.property(key).is_some();
        let keys: Vec<_> = TYPE_KEYS.into_iter().filter(has).collect();
        let values = shape.property(keys.first()?)?.values().unwrap_or_default();
        // A success body can have these keys too, with a status such as "running".
        (!status.is_text()).then(|| Self {
            error_types: values.iter().filter_map(Value::as_str).collect(),
            keys,
            status,
            context: shape.property("context"),
        })
    }
}

struct Reader<'a> {
    document: &'a Value,
    declarations: Vec<Declaration<'a>>,
    /// The declarations of each payload schema met so far.
    read: HashMap<*const Value, std::ops::Range<usize>>,
    /// The cases of each response schema met so far, and whether it is open.
    unions: HashMap<*const Value, (Vec<usize>, bool)>,
    /// The declaration of each error type that only responses name.
    named: HashMap<&'a str, usize>,
    /// The error types that components declare.
    heap: BTreeSet<&'a str>,
    catch_all_keys: BTreeSet<&'static str>,
}

impl<'a> Reader<'a> {
    /// What is only referred to here is read under its own name.
    fn component(&mut self, name: &'a str, schema: &'a Value) {
        if schema.get("$ref").is_some() {
            return;
        }
        let shape = Shape::new(self.document, schema);
        if shape.is_union() {
            let members = ["oneOf", "anyOf"].map(|key| schema[key].as_array());
            for member in members.into_iter().flatten().flatten() {
                self.component(name, member);
            }
        } else {
            self.declare(shape, Some(name), &|| ["`", name, "`"].concat());
        }
    }

    /// `None` if the schema is no error payload; empty if it is one that takes any error type.
    fn declare(
        &mut self,
        shape: Shape<'a>,
        component: Option<&'a str>,
        place: &dyn Fn() -> String,
    ) -> Option<std::ops::Range<usize>> {
        let identity = std::ptr::from_ref(shape.node);
        if let Some(known) = self.read.get(&identity) {
            return Some(known.clone());
        }
        let payload = Payload::read(shape)?;
        if payload.error_types.is_empty() && payload.context.is_some() {
            self.catch_all_keys.extend(&payload.keys);
        }
        let first = self.declarations.len();
        let absent = Shape::new(self.document, &Value::Null);
        let context = payload.context.unwrap_or(absent);
        for error_type in payload.error_types {
            self.declarations.push(Declaration {
                error_type,
                keys: payload.keys.clone(),
                statuses: StatusSet::read(payload.status),
                context,
                body: Some(shape),
                context_keys: context.keys(),
                description: shape.node["description"].as_str(),
                component,
                place: place(),
                legacy: !payload.keys.is_empty() && !shape.requires("context"),
            });
        }
        self.read.insert(identity, first..self.declarations.len());
        Some(first..self.declarations.len())
    }

    fn response(
        &mut self,
        key: StatusKey,
        node: &'a Value,
        place: &dyn Fn() -> String,
    ) -> Response {
        let node = Shape::new(self.document, node).node;
        let content = &node["content"];
        let (mut cases, mut open) = (Vec::new(), false);
        for (_, media) in entries(content).filter(|(name, _)| name.contains("json")) {
            let schema = &Shape::new(self.document, media).node["schema"];
            let shape = Shape::new(self.document, schema);
            let identity = std::ptr::from_ref(shape.node);
            if !self.unions.contains_key(&identity) {
                let union = self.union(shape, schema.get("$ref").is_some(), place);
                self.unions.insert(identity, union);
            }
            cases.extend(&self.unions[&identity].0);
            open |= self.unions[&identity].1;
        }
        for named in node[NAMED_CASES].as_array().into_iter().flatten() {
            let Some(error_type) = named["error_type"].as_str() else {
                open = true;
                continue;
            };
            if !(cases.iter()).any(|case: &usize| self.declarations[*case].error_type == error_type)
            {
                cases.push(self.declare_named(error_type, named["description"].as_str(), place));
            }
        }
        Response { key, cases, open }
    }

    /// Its statuses are those of the responses that name it.
    fn declare_named(
        &mut self,
        error_type: &'a str,
        description: Option<&'a str>,
        place: &dyn Fn() -> String,
    ) -> usize {
        *self.named.entry(error_type).or_insert_with(|| {
            self.declarations.push(Declaration {
                error_type,
                keys: Vec::new(),
                statuses: StatusSet::default(),
                context: Shape::new(self.document, &Value::Null),
                body: None,
                context_keys: Vec::new(),
                description,
                component: None,
                place: place(),
                legacy: false,
            });
            self.declarations.len() - 1
        })
    }

    fn union(
        &mut self,
        shape: Shape<'a>,
        named: bool,
        place: &dyn Fn() -> String,
    ) -> (Vec<usize>, bool) {
        let (mut cases, mut open) = (Vec::new(), false);
        for alternative in shape.alternatives() {
            match self.declare(alternative, None, place) {
                Some(declared) if declared.is_empty() => open = true,
                declared => cases.extend(declared.unwrap_or_default()),
            }
        }
        // A reference to the union of all errors says "some error", and nothing about this endpoint.
        let error_types: BTreeSet<_> = (cases.iter())
            .map(|case| self.declarations[*case].error_type)
            .collect();
        if named && error_types.len() > 1 && error_types.is_superset(&self.heap) {
            return (Vec::new(), true);
        }
        (cases, open)
    }
}

/// A schema that does not give its status has those of the responses that it sits under.
fn infer_statuses(declarations: &mut [Declaration<'_>], endpoints: &[Endpoint<'_>]) {
    let mut under: BTreeMap<usize, BTreeSet<StatusKey>> = BTreeMap::new();
    let responses = endpoints.iter().flat_map(|endpoint| &endpoint.responses);
    for response in responses.filter(|response| response.key.is_error()) {
        for case in &response.cases {
            if declarations[*case].statuses.0.is_empty() {
                under.entry(*case).or_default().insert(response.key);
            }
        }
    }
    for (case, keys) in under {
        let exact: Option<_> = keys.into_iter().map(StatusKey::exact).collect();
        declarations[case].statuses = StatusSet(exact.unwrap_or_default());
    }
}

fn entries(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let entries = value.as_object().into_iter().flatten();
    entries.map(|(key, value)| (key.as_str(), value))
}
