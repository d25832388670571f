//! JSON, with duplicate keys refused: serde_json alone keeps the last and loses the first.

use std::fmt;

use anyhow::{Result, anyhow};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::map::Entry;
use serde_json::{Map, Value};

use super::budget::{Budget, MAPPING_WEIGHT, NODE_WEIGHT};

pub(crate) fn parse(text: &str) -> Result<Value> {
    parse_within(text, &Budget::default())
}

pub(super) fn parse_within(text: &str, budget: &Budget) -> Result<Value> {
    let mut input = serde_json::Deserializer::from_str(text);
    let value = AnyValue(budget).deserialize(&mut input);
    budget.check()?;
    match value.and_then(|value| input.end().map(|()| value)) {
        Ok(value) => Ok(value),
        Err(_) if text.trim().is_empty() => Err(anyhow!("it is empty; write `{{}}` in it")),
        Err(error) if error.is_data() => Err(anyhow!("{error}; remove or rename one")),
        Err(error) if error.to_string().starts_with("recursion limit") => Err(anyhow!(
            "line {}: it nests deeper than the limit of 127 levels",
            error.line()
        )),
        Err(error) => Err(anyhow!("it is not valid JSON: {error}")),
    }
}

#[derive(Clone, Copy)]
struct AnyValue<'a>(&'a Budget);

impl<'de> DeserializeSeed<'de> for AnyValue<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        self.0.spend(NODE_WEIGHT).map_err(D::Error::custom)?;
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($method:ident: $ty:ty),*) => {$(
        fn $method<E>(self, value: $ty) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for AnyValue<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(self)? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let weight = MAPPING_WEIGHT - NODE_WEIGHT;
        self.0.spend(weight).map_err(A::Error::custom)?;
        let mut map = Map::new();
        while let Some(key) = access.next_key::<String>()? {
            match map.entry(key) {
                Entry::Vacant(entry) => entry.insert(access.next_value_seed(self)?),
                Entry::Occupied(entry) => {
                    let key = entry.key().escape_debug();
                    return Err(A::Error::custom(format_args!("duplicate key `{key}`")));
                }
            };
        }
        Ok(map.into())
    }
}
