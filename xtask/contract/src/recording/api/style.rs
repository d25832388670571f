//! Spells a parameter's value as its `style` and `explode` say.

use serde_json::Value;

use super::entries;
use crate::recording::target::encode;

#[derive(Clone, Copy)]
pub(in crate::recording) struct Style {
    kind: Kind,
    /// `None` for the default of its place.
    explode: Option<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// `form` in a query, and `simple` elsewhere.
    Default,
    Label,
    Matrix,
    /// With this between the items.
    Delimited(&'static str),
    DeepObject,
    /// The parameter has a JSON `content` in place of a style.
    Json,
}

impl Style {
    /// Of a parameter, or of an entry in a form's `encoding`.
    pub(in crate::recording) fn read(node: &Value) -> Self {
        let kind = match node["style"].as_str() {
            _ if entries(&node["content"]).any(|(media, _)| media.contains("json")) => Kind::Json,
            Some("label") => Kind::Label,
            Some("matrix") => Kind::Matrix,
            Some("spaceDelimited") => Kind::Delimited("%20"),
            Some("pipeDelimited") => Kind::Delimited("%7C"),
            Some("deepObject") => Kind::DeepObject,
            _ => Kind::Default,
        };
        Self {
            kind,
            explode: node["explode"].as_bool(),
        }
    }

    /// One or more `name=value`, encoded and joined.
    pub(in crate::recording) fn query(self, name: &str, value: &Value) -> String {
        let explode = self.explode.unwrap_or(self.kind == Kind::Default);
        let pairs = match (self.kind, value) {
            (Kind::DeepObject, Value::Object(map)) => (map
                .iter()
                .map(|(key, inner)| self.query(&format!("{name}[{key}]"), inner)))
            .collect(),
            (Kind::Json, _) => vec![format!("{}={}", encode(name), encode(&value.to_string()))],
            _ if explode || self.kind == Kind::DeepObject => exploded(Some(name), value, encode),
            (Kind::Delimited(by), _) => {
                vec![format!("{}={}", encode(name), flat(value, encode).join(by))]
            }
            _ => vec![format!(
                "{}={}",
                encode(name),
                flat(value, encode).join(",")
            )],
        };
        pairs.join("&")
    }

    /// For a path, with `escape` as `encode`, or for a header.
    pub(in crate::recording) fn inline(
        self,
        name: &str,
        value: &Value,
        escape: fn(&str) -> String,
    ) -> String {
        match (self.kind, self.explode == Some(true)) {
            (Kind::Json, _) => escape(&value.to_string()),
            (Kind::Label, true) => format!(".{}", exploded(None, value, escape).join(".")),
            (Kind::Label, false) => format!(".{}", flat(value, escape).join(",")),
            (Kind::Matrix, true) => format!(";{}", exploded(Some(name), value, escape).join(";")),
            (Kind::Matrix, false) => format!(";{}={}", escape(name), flat(value, escape).join(",")),
            (_, true) => exploded(None, value, escape).join(","),
            (_, false) => flat(value, escape).join(","),
        }
    }
}

/// An object's members as `key=value`, and anything else under `name`, if there is one.
fn exploded(name: Option<&str>, value: &Value, escape: fn(&str) -> String) -> Vec<String> {
    let texts = flat(value, escape);
    match (value, name) {
        (Value::Object(_), _) => texts.chunks(2).map(|pair| pair.join("=")).collect(),
        (_, Some(name)) => (texts.iter().map(|text| format!("{}={text}", escape(name)))).collect(),
        (_, None) => texts,
    }
}

/// A list's items, an object's keys and values in turn, or the value itself.
fn flat(value: &Value, escape: fn(&str) -> String) -> Vec<String> {
    let text = |value: &Value| {
        value
            .as_str()
            .map_or_else(|| escape(&value.to_string()), escape)
    };
    match value {
        Value::Array(items) => items.iter().map(text).collect(),
        Value::Object(map) => (map
            .iter()
            .flat_map(|(key, inner)| [escape(key), text(inner)]))
        .collect(),
        _ => vec![text(value)],
    }
}
