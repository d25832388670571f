//! Constants, statics and constructors.

use crate::interned::Text;
use crate::machine::{Machine, State};
use crate::mir::body::Spot;
use crate::mir::types::{Item, Ty, Type};
use crate::value::origin::Origin;
use crate::value::{Data, Kind, Shape, Value, kinds};

impl Machine<'_> {
    pub(in crate::machine) fn constant(&mut self, item: Item, spot: Option<Spot>) -> Value {
        if item.owner.is_status() {
            return match crate::machine::models::responses::status_named(&item.name) {
                Some(code) => kinds::status(code, Origin::at(spot)),
                None => Value::unknown_from(
                    item.owner,
                    Some(Origin::because(spot, &format!("`{}`", *item.name))),
                ),
            };
        }
        let mut targets = self.program.targets(item, false);
        self.keep_nearest(&mut targets.instances);
        let mut values = Vec::new();
        for instance in targets.instances {
            // A static can refer to itself.
            let value = match self.summaries.is_running(instance) {
                true => Value::never(),
                false => self.run(
                    &mut State::default(),
                    instance,
                    Vec::new(),
                    Ty::hidden(),
                    spot,
                ),
            };
            let value = if value.is_never() {
                Value::unknown(Ty::hidden())
            } else {
                value
            };
            values.push(self.mark_constructed(value, instance.body, item, spot));
        }
        if targets.may_be_foreign {
            let is_unit = |(ty, variant): &(Ty, Option<Text>)| {
                let mut variants = self.program.variants(*ty).unwrap_or_default().iter();
                ty.std_variants().is_some()
                    || variants.any(|own| {
                        own.name.as_deref() == variant.map(Text::str) && own.fields.is_empty()
                    })
            };
            values.push(
                match (
                    item.constructs().filter(is_unit),
                    item.owner.is_dumped() || item.owner.is_hidden(),
                ) {
                    (Some((ty, variant)), _) => self.construct(ty, variant, Vec::new(), spot),
                    (None, true) => Value::unknown_from(
                        Ty::hidden(),
                        Some(Origin::because(spot, &format!("`{}`", *item.name))),
                    ),
                    (None, false) => Kind::Constant(item).into(),
                },
            );
        }
        values.into_iter().collect()
    }

    pub(in crate::machine) fn construct(
        &mut self,
        ty: Ty,
        variant: Option<Text>,
        fields: Vec<Value>,
        spot: Option<Spot>,
    ) -> Value {
        let is_text = |field: &Value| field.atoms().all(|atom| matches!(*atom, Kind::Text(_)));
        let shape = match (ty.get(), variant, &fields[..]) {
            (Type::Tuple(_), ..) => Shape::Tuple,
            (Type::Slice(_), ..) => Shape::Array,
            (Type::Named(..), Some(variant), _) if ty.std_variants().is_some() => {
                return Value::variant(&variant, fields.first().copied());
            }
            (Type::Named(..), _, [only])
                if ty.std_name() == "Pin" || ty.std_name() == "Cow" && is_text(only) =>
            {
                return *only;
            }
            (Type::Named(..), ..) => Shape::Named(ty, variant),
            _ => return self.unknown(ty, || Origin::because(spot, "a value whose type is hidden")),
        };
        Data {
            shape,
            fields,
            origin: self.program.is_error(ty).then(|| Origin::at(spot)),
        }
        .into()
    }
}
