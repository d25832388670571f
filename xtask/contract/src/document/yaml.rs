//! Builds a JSON value from the events of a YAML parser.
//!
//! Working on events lets every limit be checked before the memory is spent. Keys are text whether
//! quoted or not, and scalars follow YAML 1.2, in which `=`, `no` and `on` are text too.
//! Brackets and quoted texts may be indented less than that standard asks, as in libyaml.

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail};
use granit_parser::{Event, Parser, ScalarStyle, StrInput};
use serde_json::{Map, Number, Value};

use super::budget::{Budget, MAPPING_WEIGHT, NODE_WEIGHT};

/// The same as serde_json's.
const DEEPEST: usize = 127;
/// What anchors and aliases may copy in all, in bytes of text and a fixed weight for each node.
const MOST_COPIED: usize = 64 << 20;

pub fn parse(text: &str) -> Result<Value> {
    parse_within(text, &Budget::default())
}

pub(super) fn parse_within(text: &str, budget: &Budget) -> Result<Value> {
    let mut reader = Reader {
        budget,
        parser: Parser::new_from_str(text),
        line: 1,
        anchors: HashMap::new(),
        copied: 0,
    };
    let mut document = Value::Null;
    loop {
        match reader.next()? {
            Event::StreamEnd { .. } => return Ok(document),
            Event::StreamStart { .. } | Event::DocumentStart { .. } | Event::DocumentEnd { .. } => {
            }
            event => match (reader.line, reader.value(event, 0)?) {
                (_, Value::Null) => {}
                (_, value) if document.is_null() => document = value,
                (line, _) => bail!("line {line}: a second YAML document starts; keep only one"),
            },
        }
    }
}

struct Reader<'a> {
    budget: &'a Budget,
    parser: Parser<'a, StrInput<'a>>,
    line: usize,
    anchors: HashMap<usize, Value>,
    copied: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<Event<'a>> {
        let Some(next) = self.parser.next_event() else {
            bail!(
                "line {}: it is not valid YAML: it ends too early",
                self.line
            );
        };
        let (event, span) = next.map_err(|error| {
            let (line, cause) = (error.marker().line(), error.info());
            match cause.starts_with("recursion limit") {
                true => too_deep(line),
                false => anyhow!("line {line}: it is not valid YAML: {cause}"),
            }
        })?;
        self.line = span.start.line();
        Ok(event)
    }

    fn value(&mut self, event: Event<'a>, depth: usize) -> Result<Value> {
        self.budget.spend(NODE_WEIGHT)?;
        let (value, anchor) = match event {
            Event::Scalar {
                value: text,
                style,
                anchor_id: anchor,
                tag,
                ..
            } => {
                let is_text = !matches!(style, ScalarStyle::Plain { .. })
                    || tag.is_some_and(|t| t.suffix() == "str");
                let typed = if is_text { None } else { typed(&text) };
                (typed.unwrap_or_else(|| text.into()), anchor)
            }
            Event::Alias {
                anchor_id: anchor, ..
            } => {
                let Some(value) = self.anchors.get(&anchor) else {
                    bail!(
                        "line {}: an alias is inside its own anchor; use `$ref`",
                        self.line
                    );
                };
                return copy(value, depth, &mut self.copied, self.line);
            }
            _ if depth >= DEEPEST => return Err(too_deep(self.line)),
            Event::SequenceStart { anchor_id, .. } => (self.sequence(depth + 1)?, anchor_id),
            Event::MappingStart { anchor_id, .. } => (self.mapping(depth + 1)?, anchor_id),
            _ => bail!(
                "line {}: it is not valid YAML: a value is missing",
                self.line
            ),
        };
        if anchor != 0 {
            let kept = copy(&value, depth, &mut self.copied, self.line)?;
            self.anchors.insert(anchor, kept);
        }
        Ok(value)
    }

    fn sequence(&mut self, depth: usize) -> Result<Value> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                Event::SequenceEnd { .. } => return Ok(items.into()),
                event => items.push(self.value(event, depth)?),
            }
        }
    }

    fn mapping(&mut self, depth: usize) -> Result<Value> {
        self.budget.spend(MAPPING_WEIGHT - NODE_WEIGHT)?;
        let (mut map, mut merged) = (Map::new(), Vec::new());
        loop {
            let key = match self.next()? {
                Event::MappingEnd { .. } => break,
                Event::Scalar {
                    value,
                    style: ScalarStyle::Plain { .. },
                    ..
                } if value == "<<" => {
                    merged.extend(self.merged(depth)?);
                    continue;
                }
                Event::Scalar {
                    value,
                    anchor_id: 0,
                    ..
                } => value.into_owned(),
                event => match self.value(event, depth)? {
                    Value::String(key) => key,
                    Value::Number(key) => key.to_string(),
                    _ => bail!("line {}: a key is not text; quote it", self.line),
                },
            };
            if map.contains_key(&key) {
                let (line, key) = (self.line, key.escape_debug());
                bail!("duplicate key `{key}` at line {line}; remove or rename one");
            }
            let event = self.next()?;
            map.insert(key, self.value(event, depth)?);
        }
        // A mapping's own keys win, and then the first that is merged.
        for (key, value) in merged.into_iter().flatten() {
            map.entry(key).or_insert(value);
        }
        Ok(map.into())
    }

    /// The mappings after a `<<`.
    fn merged(&mut self, depth: usize) -> Result<Vec<Map<String, Value>>> {
        let event = self.next()?;
        let sources = match self.value(event, depth)? {
            Value::Array(sources) => sources,
            source => vec![source],
        };
        let mapping = |source| match source {
            Value::Object(map) => Ok(map),
            _ => bail!("line {}: `<<` merges mappings only", self.line),
        };
        sources.into_iter().map(mapping).collect()
    }
}

/// What a plain scalar stands for, unless it is text.
fn typed(text: &str) -> Option<Value> {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Some(Value::Null),
        "true" | "True" | "TRUE" => Some(true.into()),
        "false" | "False" | "FALSE" => Some(false.into()),
        _ if !text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) => None,
        _ => (text.parse::<i64>().ok().map(Value::from))
            .or_else(|| text.parse::<u64>().ok().map(Value::from))
            .or_else(|| Number::from_f64(text.parse().ok()?).map(Value::Number)),
    }
}

fn copy(value: &Value, depth: usize, copied: &mut usize, line: usize) -> Result<Value> {
    let (weight, height) = measure(value);
    *copied += weight;
    if *copied > MOST_COPIED {
        let limit = MOST_COPIED >> 20;
        bail!("line {line}: aliases expand past the limit of {limit} MiB; use `$ref` instead");
    } else if depth + height > DEEPEST {
        return Err(too_deep(line));
    }
    Ok(value.clone())
}

/// A value's weight, and how many levels it nests.
fn measure(value: &Value) -> (usize, usize) {
    let add = |(weight, height): (usize, usize), (key, inner): (usize, &Value)| {
        let inner = measure(inner);
        (weight + key + inner.0, height.max(inner.1 + 1))
    };
    match value {
        Value::String(text) => (NODE_WEIGHT + text.len(), 0),
        Value::Array(items) => items.iter().map(|v| (0, v)).fold((NODE_WEIGHT, 1), add),
        Value::Object(map) => {
            (map.iter().map(|(k, v)| (k.len(), v))).fold((MAPPING_WEIGHT, 1), add)
        }
        _ => (NODE_WEIGHT, 0),
    }
}

fn too_deep(line: usize) -> anyhow::Error {
    anyhow!("line {line}: it nests deeper than the limit of {DEEPEST} levels")
}
