//! One piece of a body's template.
#![allow(missing_docs)]

use std::panic::catch_unwind;

use http::StatusCode;
use serde_json::Value;

use crate::Case;
use crate::status::reason;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Object(Vec<(&'static str, Part)>),
    List(Vec<Part>),
    Constant(Value),
    Message,
    Context,
    /// The payload's key of this name, which an error may lack.
    Optional(&'static str),
    ProblemType,
    // The case and the status decide the rest.
    ErrorType,
    Name,
    Number,
    Status,
    Reason,
    Code,
    Computed(Function),
}

#[derive(Debug, Clone, Eq)]
pub struct Function(pub(super) fn(&str, StatusCode) -> Value);

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

impl Function {
    /// This is the service's own code, which must not cost the client its response.
    fn value(&self, error_type: &str, status: StatusCode) -> Value {
        catch_unwind(|| self.0(error_type, status)).unwrap_or_else(|_| {
            tracing::warn!(
                error_type,
                "a function in `body!` panicked, and gave `null`"
            );
            Value::Null
        })
    }
}

impl Part {
    pub fn constant(value: impl Into<Value>) -> Self {
        Self::Constant(value.into())
    }

    pub fn computed(function: fn(&str, StatusCode) -> Value) -> Self {
        Self::Computed(Function(function))
    }

    /// Gives the service's closure the types of its arguments.
    pub fn call<'a, T: Into<Value>>(
        function: impl Fn(&'a str, StatusCode) -> T,
        error_type: &'a str,
        status: StatusCode,
    ) -> Value {
        function(error_type, status).into()
    }

    /// The value of a part that the case and the status decide, and `null` for any other.
    pub(crate) fn value(&self, case: &Case, error_type: &str, status: StatusCode) -> Value {
        match self {
            Self::ErrorType => error_type.into(),
            Self::Name => name_in(error_type).into(),
            Self::Number => number(case, status).into(),
            Self::Status => status.as_u16().into(),
            Self::Reason => reason(status).into(),
            Self::Code => case.code_under(status).as_str().into(),
            Self::Computed(function) => function.value(error_type, status),
            _ => Value::Null,
        }
    }

    /// Where the wanted parts are. `member` stands before each key, and `item` for each index unless
    /// it is empty.
    pub(crate) fn pointers(
        &self,
        wanted: &dyn Fn(&Self) -> bool,
        member: &str,
        item: &str,
    ) -> Vec<String> {
        let children: Vec<(String, &Self)> = match self {
            Self::Object(members) => (members.iter())
                .map(|(key, part)| {
                    (
                        format!("{member}/{}", key.replace('~', "~0").replace('/', "~1")),
                        part,
                    )
                })
                .collect(),
            Self::List(items) => (items.iter().enumerate())
                .map(|(index, part)| match (item, items.len()) {
                    ("", _) => (format!("/{index}"), part),
                    (_, 1) => (item.to_owned(), part),
                    _ => (format!("{item}/anyOf/{index}"), part),
                })
                .collect(),
            leaf => return Vec::from_iter(wanted(leaf).then(String::new)),
        };
        let under = |(step, part): (String, &Self)| {
            let pointers = part.pointers(wanted, member, item).into_iter();
            pointers.map(move |rest| format!("{step}{rest}"))
        };
        children.into_iter().flat_map(under).collect()
    }
}

pub(super) fn name_in(error_type: &str) -> &str {
    error_type.rsplit(':').next().unwrap_or(error_type)
}

pub(super) fn number(case: &Case, status: StatusCode) -> u32 {
    case.number.unwrap_or(u32::from(status.as_u16()) * 100)
}
