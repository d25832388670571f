//! `view_error` and `bridge` are dumped, and run like the service's own code, apart from the few functions
//! here, which keep their data on the heap or write bytes.

use crate::machine::{Call, Machine, State};
use crate::mir::types::{Item, Member, Name, Ty, Type};
use crate::value::origin::Origin;
use crate::value::{Atom, Kind, Shape, Value, kinds};

/// A case that declares more statuses than this relays another's, and is open-ended.
const MOST_DECLARED: usize = 99;

impl Machine<'_> {
    pub(super) fn library_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (owner, first) = (call.item.owner, call.argument(0));
        // Each variant of a union holds its catch-all, which generic code knows only as a projection.
        if let Type::Projection(name, parts) = call.result.get()
            && (call.item.foreign_trait(), name.str()) == ("Into", "CatchAll")
            && parts
                .last()
                .is_some_and(|of_trait| of_trait.krate() == "view_error")
        {
            return first
                .atoms()
                .map(|union| union.data()?.fields.first().copied())
                .collect();
        }
        if !owner.is_dumped() || call.item.of_trait.is_some() {
            return None;
        }
        Some(match (owner.krate(), owner.last(), call.name()) {
            ("view_error", "response", "respond") => self.payload(state, call)?,
            ("view_error", "Declared", "check") => call.argument(2),
            ("view_error", "Settings", "install") => {
                self.settings = self.settings.or(first);
                Value::unknown(call.result)
            }
            ("view_error", "Settings", "current") => self.current_settings(state)?,
            ("view_error", "Settings", "with_prefix") => {
                let prefix = call.argument(1).only_text()?.trim_end_matches(':');
                let prefix = if prefix.is_empty() {
                    String::new()
                } else {
                    format!("{prefix}:")
                };
                self.with_named(first, "prefix", Value::text(&prefix))?
            }
            ("view_error", "Statuses", "contains") => {
                let declared = declared(first)?;
                call.argument(1).map(|status| match status.number() {
                    Some(status) => Value::boolean(declared.contains(&status)),
                    None => Value::unknown(call.result),
                })
            }
            ("view_error", "View", "with_status") => {
                let declared = declared(self.named(self.named(first, "case")?, "statuses")?)?;
                let fallback = self.named(first, "status")?;
                let known = |code: i128| {
                    kinds::status(u16::try_from(code).unwrap_or(500), Origin::at(call.spot))
                };
                let status = call.argument(1).map(|status| match status.number() {
                    Some(code) if declared.contains(&code) => known(code),
                    Some(_) => fallback,
                    None if declared.len() <= MOST_DECLARED => {
                        declared.iter().map(|code| known(*code)).collect()
                    }
                    None => Value::unknown_from(
                        kinds::status_type(),
                        status
                            .origin()
                            .or(Some(Origin::because(call.spot, "a field of the error"))),
                    ),
                });
                self.with_named(first, "status", status)?
            }
            ("view_error", "rejection", "case_of") => self.rejection_case(first, owner)?,
            ("bridge", _, "intern") => self.only_texts(first, call),
            _ => return None,
        })
    }

    /// The first of the library's own cases that has a status.
    fn rejection_case(&mut self, statuses: Value, module: Ty) -> Option<Value> {
        let invalid = self.program.parse_type("view_error::validation::INVALID")?;
        let invalid = Type::Named(
            Name::new(invalid.path().rsplit_once("::")?.0, true),
            Vec::new(),
        )
        .into();
        let mut cases = Vec::new();
        for (owner, name) in [
            (module, "MALFORMED"),
            (invalid, "INVALID"),
            (module, "BY_STATUS"),
            (module, "OTHER"),
        ] {
            let value = self.constant(
                Member {
                    owner,
                    of_trait: None,
                    name: name.into(),
                    arguments: Vec::new(),
                }
                .into(),
                None,
            );
            cases.extend(
                value
                    .only_atom()?
                    .fields_of(Shape::Array)
                    .unwrap_or(&[value]),
            );
        }
        let all = cases
            .iter()
            .map(|case| Some((*case, declared(self.named(*case, "statuses")?)?)));
        let all: Vec<_> = all.collect::<Option<_>>()?;
        let case = |status: Atom| {
            Some(
                all.iter()
                    .find(|(_, own)| status.number().is_some_and(|code| own.contains(&code)))?
                    .0,
            )
        };
        statuses.atoms().map(case).collect()
    }

    fn current_settings(&mut self, state: &mut State) -> Option<Value> {
        let owner = self.program.parse_type("view_error::Settings")?;
        let item = Member {
            owner,
            of_trait: None,
            name: "new".into(),
            arguments: Vec::new(),
        }
        .into();
        Some(match self.settings.is_never() {
            true => self.dispatch(state, &Call::implied(item, Vec::new(), owner, None), false),
            false => self.settings,
        })
    }

    /// The response to a `ViewError`.
    fn payload(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let settings = self.current_settings(state)?;
        let [of_trait, view] =
            ["view_error::ViewError", "view_error::View"].map(|path| self.program.parse_type(path));
        let mut method = Call::implied(
            Item::method(Ty::hidden(), of_trait?, "view"),
            vec![call.argument(0)],
            view?,
            call.spot,
        );
        method.types[0] = method.item.owner;
        let views = self.call(state, &method);
        Some(views.map(|view| {
            let unknown =
                || Value::unknown_from(kinds::status_type(), view.origin().or(Some(call.origin())));
            self.named(view.into(), "status")
                .unwrap_or_else(unknown)
                .map(|status| match self.body(view, status, settings) {
                    Some(body) => {
                        kinds::response(status.into(), kinds::headers("application/json"), body)
                    }
                    None => kinds::only_status(status.into()),
                })
        }))
    }

    /// It is not known where the service has a body of its own.
    fn body(&self, view: Atom, status: Atom, settings: Value) -> Option<Value> {
        let variant = |value: Value| value.only_atom()?.variant();
        (variant(self.named(settings, "body")?)? == "None").then_some(())?;
        let prefix = self.named(settings, "prefix")?.only_text();
        let error_type = self.named(view.into(), "error_type")?.map(|own| {
            let prefix = if own.variant() == Some("Whole") {
                Some("")
            } else {
                prefix
            };
            let texts = own
                .data()
                .and_then(|data| data.fields.first().copied())
                .unwrap_or(own.into());
            texts.map(|text| match (prefix, text.get()) {
                (Some(prefix), Kind::Text(rest)) => Value::text(&format!("{prefix}{}", **rest)),
                _ => kinds::any_of("std::string::String"),
            })
        });
        let status = status
            .number()
            .map_or_else(|| kinds::any_of("u16"), |code| Kind::Number(code).into());
        let rest = [
            ("status", status),
            ("message", kinds::any_of("std::string::String")),
            ("context", kinds::any_of("serde_json::Map")),
        ];
        let object = |key: Atom| {
            let keys: &[_] = match key.variant()? {
                "ErrorType" => &["error_type"],
                "Type" => &["type"],
                _ => &["error_type", "type"],
            };
            let entries = keys.iter().map(|key| (*key, error_type)).chain(rest);
            Some(Value::data(
                Shape::Object,
                entries
                    .flat_map(|(key, value)| [Value::text(key), value])
                    .collect(),
            ))
        };
        Some(Value::data(
            Shape::Json,
            vec![
                self.named(settings, "key")?
                    .atoms()
                    .map(object)
                    .collect::<Option<_>>()?,
            ],
        ))
    }

    fn position(&self, atom: Atom, field: &str) -> Option<usize> {
        self.program
            .variants(atom.ty())?
            .first()?
            .fields
            .iter()
            .position(|name| name == field)
    }

    /// A field of a struct that is known.
    fn named(&self, value: Value, field: &str) -> Option<Value> {
        value
            .atoms()
            .map(|atom| {
                atom.data()?
                    .fields
                    .get(self.position(atom, field)?)
                    .copied()
            })
            .collect()
    }

    fn with_named(&self, value: Value, field: &str, new: Value) -> Option<Value> {
        value
            .atoms()
            .map(|atom| Some(atom.data()?.with_field(self.position(atom, field)?, new)))
            .collect()
    }
}

/// The numbers in a `Statuses`.
fn declared(statuses: Value) -> Option<Vec<i128>> {
    let only = |value: Value| value.only_atom();
    let statuses = only(statuses)?;
    let field = only(*statuses.data()?.fields.first()?)?;
    let range = |range: &Value| match only(*range)?.fields_of(Shape::Tuple)? {
        [first, last] => Some(only(*first)?.number()?..=only(*last)?.number()?),
        _ => None,
    };
    match statuses.variant()? {
        "One" => Some(vec![field.number()?]),
        "Ranges" => Some(
            field
                .fields_of(Shape::Array)?
                .iter()
                .map(range)
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .flatten()
                .collect(),
        ),
        _ => None,
    }
}
