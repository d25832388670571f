//! The errors that one response lists, and which of them an answer is.

use serde_json::Value;
use view_error::contract::{AXUM_REJECTION, Keyword, Literal, Payload, Shape};

use super::{Document, Operation, entries};
use crate::recording::exchange::{Answer, Body};

/// The keys that may name an error, the likeliest first.
const NAMING_KEYS: [&str; 5] = ["error_type", "type", "code", "kind", "error"];
/// How the texts of axum's rejections start. No schema tells them from a service's own texts.
const REJECTIONS: [&str; 7] = [
    "Failed to ",
    "Invalid URL",
    "Invalid `boundary`",
    "Expected request with",
    "Form requests must",
    "Missing request extension",
    "Request body didn't",
];

/// One alternative of a response's body.
pub(in crate::recording) struct Case {
    /// `None` if it is the only one, and has no constant.
    pub(in crate::recording) name: Option<String>,
    pub(in crate::recording) error_types: Vec<&'static str>,
    pub(in crate::recording) is_axum_rejection: bool,
    media: &'static str,
    constants: Vec<(Vec<&'static str>, Literal<'static>)>,
    required: Vec<&'static str>,
}

/// Never empty.
pub(in crate::recording) fn of(
    document: Document,
    operation: &Operation,
    response: &'static Value,
) -> Vec<Case> {
    let (mut bodies, is_inferred) = (document.bodies(response), operation.is_complete.is_some());
    // Elsewhere than in what `infer` writes, the other media types spell the same errors.
    if !is_inferred {
        bodies.sort_by_key(|(media, _)| *media != "application/json");
        bodies.truncate(1);
    }
    let mut shapes = Vec::<(_, Alternative)>::new();
    for (media, schema) in bodies {
        for new in alternatives(document, schema) {
            // A case whose body is not known stands under every media type.
            let is_same =
                |known: &Alternative| new.node["$ref"].is_string() && known.node == new.node;
            match shapes.iter_mut().find(|(_, known)| is_same(known)) {
                Some((media, _)) => *media = "*/*",
                None => shapes.push((media, new)),
            }
        }
    }
    if shapes.is_empty() {
        shapes.push(("*/*", Alternative::new(document, &Value::Null)));
    }
    let is_alone = shapes.len() == 1;
    let case =
        |(number, (media, Alternative { shape, node })): (usize, (&'static str, Alternative))| {
            let constants = shape.constants();
            let error_types =
                Payload::read(&shape).map_or_else(Vec::new, |payload| payload.error_types);
            let under = |key| constants.iter().find(|(path, _)| path.last() == Some(&key));
            let constant =
                (NAMING_KEYS.into_iter().find_map(under)).map(|(_, value)| value.to_string());
            let component =
                (node["$ref"].as_str().and_then(|to| to.rsplit('/').next())).or(shape.component());
            let name = match (component, &error_types[..]) {
                (Some(component), _) if is_inferred => Some(component.to_owned()),
                (_, [only]) => Some((*only).to_owned()),
                _ if is_alone && constants.is_empty() => None,
                _ => (constant.or(component.map(str::to_owned)))
                    .or_else(|| Some(constants.first()?.1.to_string()))
                    .or_else(|| Some(format!("alternative {number}"))),
            };
            Case {
                name,
                error_types,
                is_axum_rejection: [node, document.follow(node)]
                    .iter()
                    .any(|node| node[AXUM_REJECTION] == true),
                media,
                required: shape
                    .properties()
                    .into_keys()
                    .filter(|key| shape.requires(key))
                    .collect(),
                constants,
            }
        };
    (1..).zip(shapes).map(case).collect()
}

/// A shape keeps only the schemas that constrain, so the member that it came from stands beside it.
struct Alternative {
    shape: Shape<'static>,
    node: &'static Value,
}

impl Alternative {
    fn new(document: Document, node: &'static Value) -> Self {
        Self {
            shape: Shape::new(document.0, node),
            node,
        }
    }
}

fn alternatives(document: Document, schema: &'static Value) -> Vec<Alternative> {
    let mut keywords =
        entries(schema).filter(|(key, value)| Keyword::of(key, value) != Keyword::Annotation);
    let members = match (keywords.next(), keywords.next()) {
        (Some(("anyOf" | "oneOf", Value::Array(members))), None) => members,
        _ => std::slice::from_ref(schema),
    };
    let open = |node| {
        let shapes = Shape::new(document.0, node).alternatives();
        let node = if shapes.len() == 1 {
            node
        } else {
            &Value::Null
        };
        shapes
            .into_iter()
            .map(move |shape| Alternative { shape, node })
    };
    members.iter().flat_map(open).collect()
}

/// The indexes of the cases that fit the answer best. There are several if their bodies look alike.
pub(in crate::recording) fn best_fits(cases: &[Case], answer: &Answer) -> Vec<usize> {
    if matches!(cases, [only] if only.constants.is_empty()) {
        return vec![0];
    }
    let scores = Vec::from_iter(cases.iter().map(|case| case.fit(answer)));
    let best = scores.iter().flatten().max();
    (0..cases.len())
        .filter(|index| best.is_some() && scores[*index].as_ref() == best)
        .collect()
}

impl Case {
    /// The higher, the more of the answer this case accounts for. `None` if it is another.
    fn fit(&self, answer: &Answer) -> Option<(usize, usize, bool)> {
        let body = match &answer.body {
            Body::Json(body) => body,
            Body::Text(text) => &text.as_str().into(),
            _ => &Value::Null,
        };
        let mut shared = 0;
        for (path, constant) in &self.constants {
            match path
                .iter()
                .try_fold(body, |value, key| value.get(0).unwrap_or(value).get(key))
            {
                Some(value) if Literal::from(value) == *constant => shared += 1,
                Some(_) => return None,
                None => {}
            }
        }
        let is_rejection = body
            .as_str()
            .is_some_and(|text| REJECTIONS.iter().any(|start| text.starts_with(start)));
        (super::covers(self.media, answer.media_type())
            && (shared > 0 || self.constants.is_empty())
            && self.required.iter().all(|key| body.get(key).is_some()))
        .then_some((
            shared,
            self.required.len(),
            self.is_axum_rejection == is_rejection,
        ))
    }
}
