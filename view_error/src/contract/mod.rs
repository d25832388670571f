//! The errors that an OpenAPI document declares, and the rules they must follow.
//!
//! `openapi::finish`, `Coverage` and the command line all read documents through this
//! module, so they cannot disagree.
//!
//! **Not part of the public API: any release may change this module.** Only `Inconsistency` and
//! `InconsistencyKind` are promised, under `view_error::openapi`.

mod bases;
mod changes;
mod keywords;
mod model;
mod named_case;
mod operations;
mod payload;
mod read;
mod references;
mod rules;
mod shape;
mod status;

pub use changes::{Change, ChangeKind, Comparer, Detail};
pub use keywords::{Keys, Keyword};
pub use model::{Contract, Declaration, Endpoint, Origin, Response};
pub use named_case::{NAMED_CASES, NamedCase};
pub use operations::operations;
pub use payload::Payload;
pub(crate) use references::reference;
pub use references::{are_same, entries, follow, percent_decode, reference_chain, resolve};
pub use rules::{Inconsistency, InconsistencyKind};
pub use shape::{Literal, Shape};
pub use status::{StatusKey, StatusSet};

pub const COMPONENTS: &str = "#/components/schemas/";
pub const OPEN_ENDED: &str = "x-open-ended";
/// On the schema of a case whose body is not the payload: its error type.
pub const ERROR_TYPE: &str = "x-error-type";
/// Beside it, the JSON pointer from that schema to the context's, if the body has one.
pub const CONTEXT: &str = "x-error-context";
/// On an operation: whether it sends no error status but those that it lists.
pub const ERRORS_COMPLETE: &str = "x-errors-complete";
/// On a component: axum sends this error, and not the service.
pub const AXUM_REJECTION: &str = "x-axum-rejection";
pub const METHODS: [&str; 9] = [
    "get", "put", "post", "delete", "options", "head", "patch", "trace", "query",
];

/// Joins words into a name that OpenAPI allows for a component.
pub fn pascal_case(words: &str) -> String {
    let mut name = String::new();
    for word in words.split(|c: char| !c.is_alphanumeric() && c != '_') {
        for (index, letter) in word.chars().enumerate() {
            match letter {
                _ if !letter.is_ascii() => name.push_str(&format!("U{:X}", u32::from(letter))),
                _ if index == 0 => name.push(letter.to_ascii_uppercase()),
                _ => name.push(letter),
            }
        }
    }
    name
}
