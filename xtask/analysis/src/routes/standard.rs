//! What the standard library does with routers, paths and lists of them.
//!
//! ```text
//! Some(router).unwrap()                     Router
//! ["/a", "/b"].concat()                     Text("/a/b")
//! routers.into_iter().fold(app, merge)      Router, with the routes of each
//! ```

use super::evaluator::Evaluator;
use super::route::Site;
use super::texts;
use super::value::{Frame, Value};
use super::vocabulary::{TRANSPARENT, keeps_routes};
use crate::source::name_of;

/// A list that is added to itself in a loop would fill the memory.
pub(super) const LONGEST_LIST: usize = 4096;

const CHANGING_TEXT: [&str; 9] = [
    "insert",
    "insert_str",
    "clear",
    "truncate",
    "pop",
    "remove",
    "replace_range",
    "retain",
    "clone_from",
];

impl Evaluator<'_> {
    pub(super) fn standard_function(
        &mut self,
        site: Site,
        path: &str,
        mut arguments: Vec<Value>,
    ) -> Value {
        let mut segments = path.rsplit("::");
        match (segments.next(), segments.next(), arguments.len()) {
            (Some("Err"), ..) | (Some("exit"), Some("process"), _) => Value::Absent,
            (Some("new" | "with_capacity"), Some("Vec"), _) => Value::list([]),
            (Some("new"), Some("String"), 0) => Value::Text(String::new()),
            // `format!` expands to `must_use(fmt::format(format_args!(...)))`.
            (Some("Ok" | "Some" | "take" | "clone" | "must_use"), _, 1)
            | (Some("format"), Some("fmt"), 1)
            | (Some("new" | "from" | "pin"), Some("Box" | "Arc" | "Rc" | "String"), 1) => {
                arguments.remove(0)
            }
            // A function that only a glob could explain is as likely made by a macro.
            (Some(name), Some("*"), _) if name.starts_with(char::is_lowercase) => {
                self.not_understood(site, name, Value::Unresolved(name.to_owned()), arguments)
            }
            _ => match Value::made_by(path, Some(site)) {
                Value::Foreign => self.opaque(site, Value::Foreign, arguments),
                made => self.not_understood(site, &path.replace("::*", ""), made, arguments),
            },
        }
    }

    pub(super) fn standard_method(
        &mut self,
        frame: &mut Frame,
        call: &syn::ExprMethodCall,
        receiver: Value,
        arguments: Vec<Value>,
    ) -> Value {
        let (name, site) = (name_of(&call.method), self.site(frame, call.method.span()));
        let text = texts::method(&name, &receiver, &arguments)
            .or_else(|| self.default_of_setting(site, call, &receiver, &arguments));
        if let Some(text) = text {
            return text;
        }
        match (name.as_str(), &receiver, &arguments[..]) {
            ("push" | "push_back" | "insert" | "extend", ..)
                if matches!(receiver, Value::List(_))
                    || arguments.iter().any(Value::holds_routes) =>
            {
                let added = match (name.as_str(), &arguments[..]) {
                    ("extend", [added]) => added.elements(),
                    (_, [added]) => vec![added.clone()],
                    // An index in a list, or else a key in a map.
                    (_, [Value::Text(index), added]) if index.parse::<usize>().is_ok() => {
                        vec![added.clone()]
                    }
                    _ => vec![Value::list(arguments)],
                };
                let earlier = if let Value::List(list) = &receiver {
                    &list[..]
                } else {
                    &[]
                };
                let all = earlier.iter().cloned().chain(added).take(LONGEST_LIST);
                self.assign(frame, &call.receiver, Value::list(all));
                Value::Unknown
            }
            ("chain", Value::List(list), [more]) => Value::list(
                list.iter()
                    .cloned()
                    .chain(more.elements())
                    .take(LONGEST_LIST),
            ),
            ("enumerate", Value::List(list), []) => Value::list(
                list.iter()
                    .map(|item| Value::list([Value::Unknown, item.clone()])),
            ),
            ("concat" | "join", Value::List(list), [] | [Value::Text(_)])
                if !receiver.holds_routes() =>
            {
                let separator = arguments.first().and_then(Value::text).unwrap_or_default();
                let parts: Option<Vec<_>> = list.iter().map(Value::text).collect();
                parts
                    .map(|parts| Value::from_text(parts.join(separator)))
                    .unwrap_or_default()
            }
            ("into", Value::Data(..), []) => self.converted(&receiver).unwrap_or(receiver),
            ("push" | "push_str", Value::Text(_), [added]) => {
                self.assign(
                    frame,
                    &call.receiver,
                    Value::concatenate([&receiver, added]),
                );
                Value::Unknown
            }
            (name, Value::Text(_), _) if CHANGING_TEXT.contains(&name) => {
                self.assign(frame, &call.receiver, Value::Unknown);
                Value::Unknown
            }
            ("fold", _, [first, step]) => (receiver.elements().into_iter())
                .fold(first.clone(), |so_far, item| {
                    self.call_value(site, step, vec![so_far, item])
                }),
            ("map" | "for_each", Value::List(list), [step]) => Value::list(
                list.iter()
                    .map(|item| self.call_in(frame, site, step, vec![item.clone()]))
                    .collect::<Vec<_>>(),
            ),
            ("or", Value::Verbs(_), [other]) => receiver.join(other.clone(), &mut self.mounts),
            ("map" | "and_then" | "pipe", Value::Router(_), [step]) if step.is_callable() => {
                self.call_value(site, step, vec![receiver])
            }
            // `layer.layer(router)`, as tower has it.
            ("layer", _, [Value::Router(_)]) if !receiver.holds_routes() => arguments[0].clone(),
            // What a layer or a state holds is not mounted.
            (name, ..) if TRANSPARENT.contains(&name) => receiver,
            // Those of a known crate's type, and of a collection.
            (_, Value::Foreign | Value::List(_), _) => self.opaque(site, receiver, arguments),
            (name, ..) if keeps_routes(name) => self.opaque(site, receiver, arguments),
            (name, ..) => self.not_understood(site, name, receiver, arguments),
        }
    }
}
