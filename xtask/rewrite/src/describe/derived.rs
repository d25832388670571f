//! What a derive sends, read from its attributes.

use quote::ToTokens;
use view_error_analysis::legacy::VIEW_TRAIT;
use view_error_analysis::legacy::options::{DEFAULT_STATUS, Options};
use view_error_analysis::source::{TypeId, name_of};
use view_error_grammar::Mistakes;
use view_error_grammar::model::{Kind, Model};

use super::frame::Frame;
use super::payload::Payload;
use super::{Evaluator, Value};

impl Evaluator<'_> {
    /// `get_status` or `get_type` of a type that does not write them by hand.
    pub(super) fn derived(&self, value: Value, method: &str) -> Value {
        self.by_variant(value).map(|value| {
            let id = value
                .ty()
                .and_then(|ty| ty.local())
                .filter(|_| self.take_step());
            let found = id.and_then(|id| match self.context.systems.derived.contains(&id) {
                true => self.by_legacy_derive(id, &value, method),
                false => self.by_view_error(id, &value, method),
            });
            found.unwrap_or(Value::Unknown)
        })
    }

    fn by_legacy_derive(&self, id: TypeId, value: &Value, method: &str) -> Option<Value> {
        let name = value.variant()?;
        let top = Options::read(&self.context.enum_item(id)?.attrs).ok()?;
        let own = Options::read(&self.context.variant(id, name)?.attrs).ok()?;
        if own.forward {
            return Some(self.method(self.field(value, "0"), method, &[]).0);
        }
        if method == "get_type" {
            return Some(Value::Text(format!(
                "{}{}:{name}",
                self.prefix(),
                top.base_id?
            )));
        }
        Some(match own.status.or(top.status) {
            Some(status) => self.expr(
                &mut Frame::new(self.program()[id].module, Vec::new()),
                &status.expr,
            ),
            None => Value::Status(DEFAULT_STATUS),
        })
    }

    fn by_view_error(&self, id: TypeId, value: &Value, method: &str) -> Option<Value> {
        let context = self.context;
        if self.program()[id].union.is_some() {
            let members = self.resolver().fields(id, &[]).into_iter();
            let is_plain = context.systems.catch_all_of(id).is_none();
            return is_plain.then(|| {
                Value::one_of(members.map(|(_, ty)| self.derived(Value::Of(ty), method)))
            });
        }
        let item = context
            .data_item(id)
            .filter(|_| self.resolver().derives(id, VIEW_TRAIT))?;
        let (input, mut mistakes) = (
            syn::parse2(item.to_token_stream()).ok()?,
            Mistakes::default(),
        );
        let model = Model::read(&input, &mut mistakes);
        let name = match value {
            Value::Data { variant, .. } => variant.clone(),
            _ => None,
        };
        let case = (model.cases.iter())
            .find(|case| case.variant.map(name_of) == name && mistakes.is_empty())?;
        Some(match (&case.kind, method) {
            (Kind::Own(_) | Kind::Forward { relabel: true, .. }, "get_type") => {
                Value::Text(format!("{}{}", self.prefix(), case.label.error_type))
            }
            (Kind::Own(own), _) => {
                Value::one_of(own.status.ranges.iter().flat_map(|(first, last)| {
                    match last - first {
                        0..10 => (*first..=*last).map(Value::Status).collect(),
                        _ => vec![Value::Unknown],
                    }
                }))
            }
            (Kind::Forward { field, .. }, _) => {
                let (_, ty) = self
                    .field_types(id, name.as_deref())
                    .into_iter()
                    .nth(*field)?;
                self.derived(Value::Of(ty), method)
            }
        })
    }

    fn prefix(&self) -> String {
        self.payload
            .as_ref()
            .map(Payload::separated_prefix)
            .unwrap_or_default()
    }
}
