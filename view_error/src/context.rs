//! Writes the `context` object.

use serde::Serialize;
use serde_json::{Map, Value};

use crate::json::write_string;

/// Receives an error's context.
///
/// A value that fails to serialize is left out and logged: the rest of the response still goes.
#[derive(Debug)]
pub struct Context<'a>(Target<'a>);

#[derive(Debug)]
enum Target<'a> {
    /// A response body, inside the object's braces. Responses build no `Value`.
    Json(&'a mut Vec<u8>),
    Map(&'a mut Map<String, Value>),
}

impl<'a> Context<'a> {
    pub(crate) fn after_open_brace(json: &'a mut Vec<u8>) -> Self {
        Self(Target::Json(json))
    }

    pub(crate) fn filling(map: &'a mut Map<String, Value>) -> Self {
        Self(Target::Map(map))
    }

    /// Adds one key. Give each key once.
    #[inline]
    pub fn insert<T: Serialize + ?Sized>(&mut self, key: &str, value: &T) {
        let result = match &mut self.0 {
            Target::Json(json) => {
                let start = json.len();
                if json.last() != Some(&b'{') {
                    json.push(b',');
                }
                write_string(json, key);
                json.push(b':');
                write_value(json, value).inspect_err(|_| json.truncate(start))
            }
            Target::Map(map) => serde_json::to_value(value).map(|value| {
                map.insert(key.to_owned(), value);
            }),
        };
        if let Err(error) = result {
            log_failure(key, &error);
        }
    }

    /// Adds every key of a map or a struct.
    pub fn extend<T: Serialize + ?Sized>(&mut self, entries: &T) {
        // Going through a map sorts the keys, so a `HashMap` gives the same bytes every time.
        match serde_json::to_value(entries) {
            Ok(Value::Object(mut entries)) => {
                entries.sort_keys();
                for (key, value) in &entries {
                    self.insert(key, value);
                }
            }
            Ok(_) => log_failure("*", &"a context must be a map or a struct"),
            Err(error) => log_failure("*", &error),
        }
    }
}

#[inline]
fn write_value<T: Serialize + ?Sized>(json: &mut Vec<u8>, value: &T) -> serde_json::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(json, LikeValue))
}

/// Prints an `f32` with the digits that it has in a `Value`, which is what clients of a catch-all
/// error have always received.
struct LikeValue;

impl serde_json::ser::Formatter for LikeValue {
    fn write_f32<W: std::io::Write + ?Sized>(
        &mut self,
        writer: &mut W,
        value: f32,
    ) -> std::io::Result<()> {
        self.write_f64(writer, value.into())
    }
}

#[cold]
fn log_failure(key: &str, error: &dyn std::fmt::Display) {
    tracing::error!(key, %error, "a context value cannot be serialized and is left out");
}
