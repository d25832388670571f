//! A payload that can be edited key by key.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use bytes::Bytes;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Map;
use serde_json::value::{RawValue, to_raw_value};

use crate::payload::TYPE_KEYS;

type Values = BTreeMap<String, Box<RawValue>>;

/// Values stay as the text that they were written in, so no number loses a digit on the way.
#[derive(Clone)]
pub(super) struct Fields {
    /// Parsed when first needed, which for most errors is never.
    values: OnceLock<Values>,
    original: Bytes,
    is_edited: bool,
}

impl Fields {
    /// A payload that is known to be one.
    pub(super) fn trusted(original: Bytes) -> Self {
        Self {
            values: OnceLock::new(),
            original,
            is_edited: false,
        }
    }

    /// `None` unless the body is a payload, under either key.
    pub(super) fn read(body: &Bytes) -> Option<Self> {
        let fields = Self::trusted(body.clone());
        let opens = |key, with| {
            fields
                .raw(key)
                .is_some_and(|raw: &str| raw.starts_with(with))
        };
        let is_payload = TYPE_KEYS.iter().any(|key| opens(key, '"'))
            && opens("message", '"')
            && opens("context", '{')
            && fields.get::<u16>("status").is_some();
        is_payload.then_some(fields)
    }

    fn values(&self) -> &Values {
        (self.values).get_or_init(|| serde_json::from_slice(&self.original).unwrap_or_default())
    }

    fn edit(&mut self, change: impl FnOnce(&mut Values)) {
        self.values();
        self.values.get_mut().map(change);
        self.is_edited = true;
    }

    pub(super) fn raw(&self, key: &str) -> Option<&str> {
        self.values().get(key).map(|value| value.get())
    }

    pub(super) fn get<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(self.raw(key)?).ok()
    }

    pub(super) fn error_type(&self) -> String {
        (TYPE_KEYS.iter().find_map(|key| self.get(key))).unwrap_or_default()
    }

    /// The translation, or else the message.
    pub(super) fn headline(&self) -> String {
        (self.get("title").or_else(|| self.get("message"))).unwrap_or_default()
    }

    pub(super) fn set<T: Serialize + ?Sized>(&mut self, key: &str, value: &T) {
        let value = to_raw_value(value).ok();
        if let Some(value) = value.filter(|value| self.raw(key) != Some(value.get())) {
            self.edit(|values| drop(values.insert(key.to_owned(), value)));
        }
    }

    pub(super) fn remove(&mut self, key: &str) {
        if self.raw(key).is_some() {
            self.edit(|values| drop(values.remove(key)));
        }
    }

    /// Keeps what is known to be harmless: a relayed error can have any keys.
    pub(super) fn redact(&mut self, message: &str) {
        let kept = [TYPE_KEYS, ["status", "documentation_url"]].concat();
        self.edit(|values| values.retain(|key, _| kept.contains(&key.as_str())));
        self.set("message", message);
        self.set("context", &Map::new());
    }

    pub(super) fn to_json(&self) -> Bytes {
        match self.is_edited {
            true => serde_json::to_vec(self.values()).unwrap_or_default().into(),
            false => self.original.clone(),
        }
    }
}
