//! `json!`, and a `Serializer` that the service's own `Serialize` impls are run with. So renamed and skipped
//! fields are seen as serde sees them, and no attribute is read.

use crate::machine::{Call, Machine, State};
use crate::value::{Shape, Value, kinds};

impl Machine<'_> {
    pub(super) fn json_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (owner, first) = (call.item.owner, call.argument(0));
        let serializer = Value::data(Shape::Serializer, Vec::new());
        let json = |value: Value| Value::variant("Ok", Value::data(Shape::Json, vec![value]));
        let object = |fields| Value::data(Shape::Object, fields);
        if call.item.of_trait.is_none() && owner.krate() == "serde_json" {
            return Some(match (owner.foreign_name(), call.name()) {
                ("Map", "new") => object(Vec::new()),
                ("Map", "insert") => self
                    .insert(state, call)
                    .map(|()| Value::unknown(call.result))?,
                (_, "to_value") if !first.holds.pointer => {
                    json(first).or(Value::variant("Err", Value::unknown(call.result.part(1))))
                }
                _ => return None,
            });
        }
        Some(match (call.item.foreign_trait(), call.name()) {
            ("Serialize", "serialize") if call.argument(1) == serializer => json(first),
            ("Serializer", name) if first == serializer => match name.strip_prefix("serialize_")? {
                "struct" | "map" => Value::variant("Ok", object(Vec::new())),
                "none" | "unit" | "unit_struct" => json(Value::unit()),
                "newtype_struct" => json(call.argument(2)),
                "unit_variant" => json(call.argument(3)),
                "newtype_variant" => json(object(vec![call.argument(3), call.argument(4)])),
                "str" | "bool" | "some" | "u8" | "u16" | "u32" | "u64" | "i8" | "i16" | "i32"
                | "i64" => json(call.argument(1)),
                _ => json(kinds::any_of("serde_json::Value")),
            },
            ("SerializeStruct" | "SerializeMap", name) if self.is_object(state, first) => {
                match name {
                    "serialize_field" | "serialize_entry" => self
                        .insert(state, call)
                        .map(|()| Value::variant("Ok", Value::unit()))?,
                    "skip_field" => Value::variant("Ok", Value::unit()),
                    "end" => json(first),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    fn is_object(&mut self, state: &State, value: Value) -> bool {
        self.load(state, value)
            .atoms()
            .all(|atom| atom.shape() == Some(Shape::Object))
    }

    fn insert(&mut self, state: &mut State, call: &Call) -> Option<()> {
        let (pointer, key, value) = (call.argument(0), call.argument(1), call.argument(2));
        key.only_text()
            .filter(|_| self.is_object(state, pointer) && !value.holds.pointer)?;
        let objects = self.load(state, pointer).map(|object| {
            let entries = object
                .fields_of(Shape::Object)
                .unwrap_or_default()
                .chunks(2);
            let others = entries.filter(|entry| entry[0] != key).flatten().copied();
            Value::data(Shape::Object, others.chain([key, value]).collect())
        });
        self.store(state, pointer, objects);
        Some(())
    }
}
