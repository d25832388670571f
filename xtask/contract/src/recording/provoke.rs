//! Builds, for each operation, the requests that should fail.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use ureq::http::{HeaderName, Method};

use super::api::ids::IdShape;
use super::api::sample::{self, Sampler};
use super::api::style::Style;
use super::api::{self, Api, FORM, Operation, Parameter, Place};
use super::credentials::is_credential;
use super::exchange::{Endpoint, Headers, Planned, Request, Verb};
use super::target;

const MISSING_ID: &str = "an id that does not exist";
const JSON: &str = "application/json";

pub(super) struct Provoker<'a> {
    pub(super) api: &'a Api,
    /// The names of the headers from the command line.
    pub(super) given: &'a BTreeSet<String>,
    /// The parameters whose values the user gave.
    pub(super) known: &'a BTreeMap<String, String>,
    pub(super) all_methods: bool,
}

/// A request before it is written out.
#[derive(Clone)]
struct Draft<'a> {
    /// A parameter with no value is left out.
    values: Vec<(&'a Parameter, Option<Value>)>,
    /// The media type, and the text.
    body: Option<(&'a str, String)>,
}

impl Provoker<'_> {
    pub(super) fn requests(&self, endpoint: &Endpoint, operation: &Operation) -> Vec<Planned> {
        let write = |(about, draft): (String, Draft<'_>)| {
            (about, draft.write(&endpoint.method, &endpoint.path))
        };
        let mut sampler = Sampler::new(self.api.document, &[]);
        let (valid, body) = self.valid(operation, &mut sampler);
        let (mut planned, mut faulty, mut retries) = (Vec::new(), Vec::new(), Vec::new());
        if self.all_methods || endpoint.method.is_safe() {
            if sampler.has_missing_id {
                faulty.push(write((MISSING_ID.to_owned(), valid.clone())));
            } else if endpoint.method.is_safe() || !self.given.is_empty() {
                // Only the lack of credentials can fail it. With them it might sign out, or worse.
                let sound = write(("nothing wrong".to_owned(), valid.clone()));
                planned.push(self.plan(endpoint, &sound, false, None));
            }
            let faults = self.parameter_faults(&valid).into_iter();
            faulty.extend(faults.chain(body_faults(&valid, body)).map(write));
            retries.extend(self.other_ids(operation, sampler.formless_ids).map(write));
            retries.retain(|(_, retry)| faulty.iter().all(|(_, request)| request != retry));
        }
        if let Some(method) = self.wrong_method(endpoint) {
            let draft = Draft {
                body: None,
                ..valid
            };
            faulty.push((
                "a wrong method".to_owned(),
                draft.write(&method, &endpoint.path),
            ));
        }
        // Only the first request, which has nothing wrong but its ids, is tried again.
        for request in &faulty {
            for signed in [true, false].into_iter().skip(self.given.is_empty().into()) {
                let chain = |next, retry| Some(Box::new(self.plan(endpoint, retry, signed, next)));
                planned.push(self.plan(
                    endpoint,
                    request,
                    signed,
                    retries.iter().rfold(None, chain),
                ));
            }
            retries.clear();
        }
        planned
    }

    fn plan(
        &self,
        endpoint: &Endpoint,
        (about, request): &(String, Request),
        given_headers: bool,
        retry: Option<Box<Planned>>,
    ) -> Planned {
        Planned {
            endpoint: endpoint.clone(),
            about: match given_headers || self.given.is_empty() {
                true => about.clone(),
                false => format!("{about}, without the given headers"),
            },
            order: None,
            request: Request {
                given_headers,
                ..request.clone()
            },
            retry,
        }
    }

    /// The valid request with its ids in each other shape. Two ids also get each mixture.
    fn other_ids<'o>(
        &self,
        operation: &'o Operation,
        ids: usize,
    ) -> impl Iterator<Item = (String, Draft<'o>)> {
        let alike = IdShape::ALL[1..].iter().map(|shape| vec![*shape]);
        let pairs = IdShape::ALL
            .into_iter()
            .flat_map(|a| IdShape::ALL.map(|b| vec![a, b]));
        let mixed = pairs.filter(move |pair| ids == 2 && pair[0] != pair[1]);
        alike
            .filter(move |_| ids > 0)
            .chain(mixed)
            .map(move |shapes| {
                let names = Vec::from_iter(shapes.iter().map(|shape| shape.name())).join(" and ");
                let (draft, _) =
                    self.valid(operation, &mut Sampler::new(self.api.document, &shapes));
                (format!("{MISSING_ID}, as {names}"), draft)
            })
    }

    /// The least request that the document allows, and its body if that is JSON.
    fn valid<'o>(
        &self,
        operation: &'o Operation,
        sampler: &mut Sampler,
    ) -> (Draft<'o>, Option<Value>) {
        let parameters = operation.parameters.iter().filter(|parameter| {
            let name = parameter.name.to_ascii_lowercase();
            parameter.place != Place::Header
                || HeaderName::try_from(&name).is_ok()
                    && !self.given.contains(&name)
                    && !is_credential(&name)
                    && !["accept", "content-length", "content-type", "host"].contains(&&*name)
        });
        let values = parameters.map(|parameter| {
            let value = match parameter.place {
                _ if let Some(known) = self.known.get(&parameter.name) => Some(json!(known)),
                Place::Path => Some(sampler.missing(&parameter.name, parameter.schema)),
                _ if parameter.required => {
                    Some(sampler.parameter(&parameter.name, parameter.schema))
                }
                _ => None,
            };
            (parameter, value)
        });
        let values = values.collect();
        let json = operation
            .bodies
            .iter()
            .find(|(media, _)| media.contains("json"));
        let (body, json) = match json.or(operation.bodies.first()) {
            Some(&(media, schema)) if media.contains("json") => {
                let value = match sample::is_untyped(self.api.document, schema) {
                    true => json!({}),
                    false => sampler.valid("", schema),
                };
                let media = if media.contains('*') { JSON } else { media };
                (Some((media, value.to_string())), Some(value))
            }
            Some(&(FORM, schema)) => {
                let value = sampler.valid("", schema);
                let field =
                    |(key, value)| Style::read(&operation.form_encoding[key]).query(key, value);
                (Some((FORM, joined(api::entries(&value).map(field)))), None)
            }
            Some(&(media, _)) => (Some((media, "not valid".to_owned())), None),
            None => (None, None),
        };
        (Draft { values, body }, json)
    }

    fn parameter_faults<'o>(&self, valid: &Draft<'o>) -> Vec<(String, Draft<'o>)> {
        let (document, mut faults) = (self.api.document, Vec::new());
        for (index, (parameter, _)) in valid.values.iter().enumerate() {
            let with = |value: Option<&str>| {
                let mut draft = valid.clone();
                draft.values[index].1 = value.map(Value::from);
                draft
            };
            let name = &parameter.name;
            if let Some(wrong) = sample::wrong_text(document, parameter.schema) {
                faults.push((format!("{name} of the wrong type"), with(Some(wrong))));
            }
            if parameter.required && parameter.place != Place::Path {
                faults.push((format!("{name} missing"), with(None)));
            }
        }
        // Where an id has no stated type, one of the usual three is right and the others are wrong.
        let is_untyped = |parameter: &Parameter| {
            parameter.place == Place::Path
                && sample::is_untyped(document, parameter.schema)
                && !self.known.contains_key(&parameter.name)
        };
        if valid
            .values
            .iter()
            .any(|(parameter, _)| is_untyped(parameter))
        {
            for shape in [IdShape::Number, IdShape::Uuid] {
                let mut draft = valid.clone();
                for (_, value) in draft.values.iter_mut().filter(|(p, _)| is_untyped(p)) {
                    *value = Some(shape.text().into());
                }
                faults.push((format!("{} that does not exist", shape.name()), draft));
            }
        }
        faults
    }

    /// Only a path's first operation has one. It is a safe method, since a service may have more
    /// operations than its document lists.
    fn wrong_method(&self, endpoint: &Endpoint) -> Option<Verb> {
        let siblings = self
            .api
            .operations
            .keys()
            .filter(|other| other.path == endpoint.path);
        let methods = Vec::from_iter(siblings.map(|other| &other.method));
        if methods.iter().min_by_key(|method| !method.is_safe()) != Some(&&endpoint.method) {
            return None;
        }
        // A CORS layer answers every OPTIONS itself.
        let candidates = match self.all_methods {
            true => [Method::GET, Method::TRACE],
            false => [Method::GET, Method::OPTIONS],
        };
        (candidates.into_iter().map(Verb::from)).find(|method| !methods.contains(&method))
    }
}

fn body_faults<'o>(valid: &Draft<'o>, json: Option<Value>) -> Vec<(String, Draft<'o>)> {
    let Some((media, text)) = valid.body.clone() else {
        return Vec::new();
    };
    let other = if media == "text/plain" {
        JSON
    } else {
        "text/plain"
    };
    let mut faults = Vec::new();
    if let Some(json) = json {
        faults.push(("broken JSON".to_owned(), media, r#"{"broken": "#.to_owned()));
        faults.push((
            "a body of the wrong shape".to_owned(),
            media,
            wrong(&json).to_string(),
        ));
        if let Some((key, value)) = api::entries(&json).next() {
            let mut changed = json.clone();
            changed[key] = wrong(value);
            faults.push((
                format!("the field {key} of the wrong type"),
                media,
                changed.to_string(),
            ));
            faults.push(("a body with no fields".to_owned(), media, "{}".to_owned()));
        }
    } else if media == FORM && !text.is_empty() {
        faults.push(("a body with no fields".to_owned(), media, String::new()));
    }
    // A body of bytes or text is seldom refused for its type, and would be stored.
    if media.contains("json") || media.contains("form") {
        faults.push(("a wrong content type".to_owned(), other, text));
    }
    let draft = |(about, media, text)| {
        let body = Some((media, text));
        (
            about,
            Draft {
                body,
                ..valid.clone()
            },
        )
    };
    faults.into_iter().map(draft).collect()
}

/// A value of another JSON type.
fn wrong(value: &Value) -> Value {
    match value {
        Value::String(_) => json!(12345),
        _ => json!("the wrong type"),
    }
}

/// The parts of a query or a form. An empty list is spelled as nothing.
fn joined(parts: impl Iterator<Item = String>) -> String {
    Vec::from_iter(parts.filter(|part| !part.is_empty())).join("&")
}

impl Draft<'_> {
    fn write(&self, method: &Verb, template: &str) -> Request {
        let at = |place| {
            let values = self
                .values
                .iter()
                .filter(move |(parameter, _)| parameter.place == place);
            values.filter_map(|(parameter, value)| {
                Some((parameter.name.as_str(), parameter.style, value.as_ref()?))
            })
        };
        let mut path = template.replace("{*", "{");
        for (name, style, value) in at(Place::Path) {
            path = path.replace(
                &format!("{{{name}}}"),
                &style.inline(name, value, target::encode),
            );
        }
        let query = joined(at(Place::Query).map(|(name, style, value)| style.query(name, value)));
        let separator = if query.is_empty() { "" } else { "?" };
        let content_type = self
            .body
            .as_ref()
            .map(|(media, _)| ("content-type", (*media).to_owned()));
        let headers = at(Place::Header)
            .map(|(name, style, value)| (name, style.inline(name, value, str::to_owned)));
        let headers = headers.chain(content_type).map(|(name, value)| {
            (
                name.to_ascii_lowercase(),
                value.replace(char::is_control, " "),
            )
        });
        Request {
            method: method.clone(),
            target: format!("{}{separator}{query}", target::tidy(&path)),
            given_headers: false,
            headers: Headers::from_iter(headers),
            body: self.body.as_ref().map(|(_, text)| text.clone()),
        }
    }
}
