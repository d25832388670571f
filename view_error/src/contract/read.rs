//! Finds the errors of a document: among its components, and in each operation's responses.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use serde_json::Value;

use super::bases::drop_bases;
use super::references::{entries, follow};
use super::shape::Identity;
use super::{
    COMPONENTS, Contract, Declaration, ERRORS_COMPLETE, Endpoint, NAMED_CASES, Origin, Payload,
    Response, Shape, StatusKey, StatusSet, operations,
};

/// Finds the names of the cases in a body that does not say how it names them.
pub type Guess = for<'s> fn(&Shape<'s>) -> Vec<&'s str>;

impl<'a> Contract<'a> {
    /// Reads the payload's schemas, and the cases that `view_error` annotates.
    pub fn read(document: &'a Value) -> Self {
        Self::read_guessing(document, |_| Vec::new())
    }

    /// Also reads the cases of any other body.
    pub fn read_guessing(document: &'a Value, guess: Guess) -> Self {
        let mut reader = Reader {
            document,
            guess,
            declarations: Vec::new(),
            read: HashMap::new(),
            unions: HashMap::new(),
            named: HashMap::new(),
            heap: BTreeSet::new(),
            in_unions: Vec::new(),
            catch_all_keys: BTreeSet::new(),
        };
        reader.components();
        let mut endpoints = Vec::new();
        for (path, item) in entries(document, &document["paths"]) {
            let first = endpoints.len();
            for (method, operation) in operations(document, item) {
                let operation = follow(document, operation);
                let is_same = |known: &Endpoint<'_>| known.method.eq_ignore_ascii_case(method);
                if !operation.is_object() || endpoints[first..].iter().any(is_same) {
                    continue;
                }
                let mut endpoint = Endpoint {
                    method,
                    path,
                    is_complete: operation[ERRORS_COMPLETE].as_bool(),
                    responses: Vec::new(),
                };
                for (key, response) in entries(document, &operation["responses"]) {
                    if let Some(key) = StatusKey::parse(key) {
                        let place = || format!("the {key} of {}", endpoint.name());
                        let response = reader.response(key, response, &place);
                        endpoint.responses.push(response);
                    }
                }
                endpoints.push(endpoint);
            }
        }
        drop_bases(&mut reader.declarations, &mut endpoints, reader.in_unions);
        infer_statuses(&mut reader.declarations, &endpoints);
        Self {
            document,
            declarations: reader.declarations,
            endpoints,
            catch_all_keys: reader.catch_all_keys,
        }
    }

    pub(crate) fn error_types_of(document: &'a Value, schema: &'a Value) -> Vec<&'a str> {
        Payload::read(&Shape::new(document, schema)).map_or_else(Vec::new, |p| p.error_types)
    }
}

struct Reader<'a> {
    document: &'a Value,
    guess: Guess,
    declarations: Vec<Declaration<'a>>,
    /// The declarations of each payload schema met so far.
    read: HashMap<Identity, Range<usize>>,
    /// What each response schema met so far lists.
    unions: HashMap<Identity, Listing>,
    /// The declaration of each error type that has no schema to itself.
    named: HashMap<(&'a str, Origin), usize>,
    /// The error types that components declare.
    heap: BTreeSet<&'a str>,
    /// The declarations that a union among the components lists.
    in_unions: Vec<usize>,
    catch_all_keys: BTreeSet<&'static str>,
}

#[derive(Default)]
struct Listing {
    cases: Vec<usize>,
    open: bool,
    /// It has every error type of the components, and several.
    is_everything: bool,
}

impl<'a> Reader<'a> {
    /// Unions come last, so that a member which is a component is read under its own name.
    fn components(&mut self) {
        let (document, mut unions) = (self.document, Vec::new());
        let schemas = &follow(document, &document["components"])["schemas"];
        for (name, schema) in entries(document, schemas) {
            let is_alias =
                |to: &str| to.starts_with(COMPONENTS) && schema.get("properties").is_none();
            if schema["$ref"].as_str().is_some_and(is_alias) {
                continue;
            }
            let shape = Shape::named(document, schema, Some(name));
            if shape.is_union() {
                unions.push((name, shape));
            } else {
                self.declare(shape, Some(name), &|| ["`", name, "`"].concat());
            }
        }
        for (name, union) in unions {
            for member in union.alternatives() {
                let listed = self.declare(member, Some(name), &|| ["`", name, "`"].concat());
                self.in_unions.extend(listed.unwrap_or_default());
            }
        }
        self.heap = self.declarations.iter().map(|d| d.error_type).collect();
    }

    /// `None` if the schema is no error payload; empty if it is one that takes any error type.
    fn declare(
        &mut self,
        shape: Shape<'a>,
        component: Option<&'a str>,
        place: &dyn Fn() -> String,
    ) -> Option<Range<usize>> {
        let identity = shape.identity();
        if let Some(known) = self.read.get(&identity) {
            return Some(known.clone());
        }
        let payload = Payload::read(&shape)?;
        if payload.error_types.is_empty() && payload.context.is_some() {
            self.catch_all_keys.extend(&payload.keys);
        }
        let first = self.declarations.len();
        let context = (payload.context).unwrap_or_else(|| Shape::new(self.document, &Value::Null));
        for error_type in payload.error_types {
            self.declarations.push(Declaration {
                error_type,
                keys: payload.keys.clone(),
                statuses: (payload.status.as_ref())
                    .map(StatusSet::read)
                    .unwrap_or_default(),
                context_keys: context.keys(),
                context: context.clone(),
                body: Some(shape.clone()),
                description: shape.node["description"].as_str(),
                component,
                place: place(),
                origin: payload.origin,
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
    ) -> Response<'a> {
        let mut response = Response {
            key,
            node,
            cases: Vec::new(),
            open: false,
        };
        let (document, mut schemas) = (self.document, Vec::new());
        let node = follow(document, node);
        for (name, media) in entries(document, &node["content"]) {
            let schema = &follow(document, media)["schema"];
            let shape = Shape::new(document, schema);
            if name.contains("json") || name.contains("JSON") {
                self.list(&shape, schema.get("$ref").is_some(), &mut response, place);
            }
            schemas.push(shape);
        }
        // Beside the payload, other media types are other formats of the same errors.
        if key.is_error() && !response.open && response.cases.is_empty() {
            let members = schemas.iter().flat_map(Shape::alternatives);
            for name in BTreeSet::from_iter(members.flat_map(|member| (self.guess)(&member))) {
                let case = self.declare_named(name, Origin::Guessed, None, place);
                response.cases.push(case);
            }
        }
        for named in node[NAMED_CASES].as_array().into_iter().flatten() {
            let Some(error_type) = named["error_type"].as_str() else {
                response.open = true;
                continue;
            };
            let mut listed = response.cases.iter().map(|case| &self.declarations[*case]);
            if !listed.any(|case| case.error_type == error_type && case.origin != Origin::Guessed) {
                let description = named["description"].as_str();
                let case = self.declare_named(error_type, Origin::Annotated, description, place);
                response.cases.push(case);
            }
        }
        response
    }

    /// Its statuses are those of the responses that name it.
    fn declare_named(
        &mut self,
        error_type: &'a str,
        origin: Origin,
        description: Option<&'a str>,
        place: &dyn Fn() -> String,
    ) -> usize {
        *self.named.entry((error_type, origin)).or_insert_with(|| {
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
                origin,
            });
            self.declarations.len() - 1
        })
    }

    fn list(
        &mut self,
        shape: &Shape<'a>,
        named: bool,
        response: &mut Response<'a>,
        place: &dyn Fn() -> String,
    ) {
        let identity = shape.identity();
        if !self.unions.contains_key(&identity) {
            let listing = self.listing(shape, place);
            self.unions.insert(identity.clone(), listing);
        }
        let listing = &self.unions[&identity];
        // The union of all errors says "some error", and nothing about this endpoint. A service
        // with a few errors may list them all, and then they fit the status, or share another.
        let cases = || listing.cases.iter().map(|case| &self.declarations[*case]);
        let statuses = || cases().flat_map(|case| case.statuses.0.iter().copied());
        let is_heap = listing.is_everything
            && (cases().any(|case| case.is_legacy() && !case.context.node.is_null())
                || (named
                    && statuses().any(|status| !response.key.covers(status))
                    && statuses().any(|status| Some(status) != statuses().next())));
        response.open |= listing.open || is_heap;
        if !is_heap {
            response.cases.extend(&listing.cases);
        }
    }

    fn listing(&mut self, shape: &Shape<'a>, place: &dyn Fn() -> String) -> Listing {
        let mut listing = Listing::default();
        for alternative in shape.alternatives() {
            match self.declare(alternative, None, place) {
                Some(declared) if declared.is_empty() => listing.open = true,
                declared => listing.cases.extend(declared.unwrap_or_default()),
            }
        }
        let cases = listing.cases.iter();
        let types = BTreeSet::from_iter(cases.map(|case| self.declarations[*case].error_type));
        listing.is_everything = self.heap.len() > 1 && types.is_superset(&self.heap);
        listing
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
