//! What the standard library does with the text of a path.
//!
//! ```text
//! &"/v1/items"["/v1".len()..]         Text("/items")
//! "/v1/".trim_end_matches('/')        Text("/v1")
//! settings.prefix.unwrap_or("/api")   Text("/api"), marked as a default
//! ```

use syn::Expr;

use super::evaluator::Evaluator;
use super::route::{DEFAULT_MARK, Site};
use super::value::{Frame, Value};
use super::vocabulary::TRANSPARENT;
use crate::source::name_of;

impl Evaluator<'_> {
    pub(super) fn slice(
        &mut self,
        frame: &mut Frame,
        whole: &Expr,
        range: &syn::ExprRange,
    ) -> Value {
        let whole = self.eval(frame, whole);
        if range.start.is_none() && range.end.is_none() {
            return whole;
        }
        let mut position = |bound: &Option<Box<Expr>>, otherwise| match bound {
            Some(bound) => self.eval(frame, bound).text()?.parse::<usize>().ok(),
            None => Some(otherwise),
        };
        let mut part = || {
            let text = fixed(&whole)?;
            let (start, end) = (
                position(&range.start, 0)?,
                position(&range.end, text.len())?,
            );
            match range.limits {
                syn::RangeLimits::HalfOpen(_) => text.get(start..end),
                syn::RangeLimits::Closed(_) => text.get(start..=end),
            }
        };
        part().map_or(Value::Unknown, |text| Value::Text(text.to_owned()))
    }

    /// What a setting comes to when it is not set. `None` if the call gives no such default.
    pub(super) fn default_of_setting(
        &mut self,
        site: Site,
        call: &syn::ExprMethodCall,
        receiver: &Value,
        arguments: &[Value],
    ) -> Option<Value> {
        let is_setting = match receiver {
            Value::Unknown => is_field(&call.receiver),
            Value::Unresolved(name) => name == "option_env!",
            other => other.is_foreign(),
        };
        if !is_setting || !call.method.to_string().starts_with("unwrap_or") {
            return None;
        }
        let default = match arguments {
            [] => Value::Text(String::new()),
            [Value::External(path)] if path.ends_with("String::new") => Value::Text(String::new()),
            [make] if make.is_callable() => self.call_value(site, make, vec![Value::Unknown]),
            [default @ Value::Text(_)] => default.clone(),
            _ => return None,
        };
        Some(match default {
            Value::Text(text) => Value::from_text(format!("{DEFAULT_MARK}{text}")),
            other if other.holds_routes() => other.join(receiver.clone(), &mut self.mounts),
            _ => receiver.clone(),
        })
    }
}

/// `None` if it is not one that is known, or the text is not.
pub(super) fn method(name: &str, receiver: &Value, arguments: &[Value]) -> Option<Value> {
    let marked = receiver.text()?;
    let text = marked.trim_start_matches(DEFAULT_MARK);
    let mark = &marked[..marked.len() - text.len()];
    let arguments: Vec<_> = arguments.iter().map(fixed).collect::<Option<_>>()?;
    let result = match (name, &arguments[..]) {
        ("len", []) => &fixed(receiver)?.len().to_string(),
        ("trim", []) => text.trim(),
        ("trim_start_matches", [part]) => text.trim_start_matches(part),
        ("trim_end_matches", [part]) => text.trim_end_matches(part),
        ("strip_prefix", [part]) => text.strip_prefix(part)?,
        ("strip_suffix", [part]) => text.strip_suffix(part)?,
        ("replace", [old, new]) => &text.replace(old, new),
        _ => return None,
    };
    Some(Value::from_text(format!("{mark}{result}")))
}

/// A text that is the same in every run.
fn fixed(value: &Value) -> Option<&str> {
    value.text().filter(|text| !text.contains(DEFAULT_MARK))
}

/// Such as `settings.prefix.as_deref()`.
fn is_field(expr: &Expr) -> bool {
    match expr {
        Expr::MethodCall(call) => {
            (call.method == "as_deref" || TRANSPARENT.contains(&name_of(&call.method).as_str()))
                && is_field(&call.receiver)
        }
        other => matches!(other, Expr::Field(_)),
    }
}
