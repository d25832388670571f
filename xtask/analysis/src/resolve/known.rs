//! The little that is known of crates that are not read.

use super::Namespace;
use crate::source::VERBS;

pub(super) fn is_in_prelude(name: &str) -> bool {
    matches!(
        name,
        "Result"
            | "Option"
            | "Box"
            | "Vec"
            | "String"
            | "Ok"
            | "Err"
            | "Some"
            | "None"
            | "Future"
            | "From"
            | "Into"
            | "TryFrom"
            | "Default"
            | "Iterator"
            | "Fn"
            | "FnMut"
            | "FnOnce"
            | "ToString"
            | "Unpin"
            | "bool"
            | "char"
            | "str"
            | "f32"
            | "f64"
            | "i8"
            | "i16"
            | "i32"
            | "i64"
            | "i128"
            | "isize"
            | "u8"
            | "u16"
            | "u32"
            | "u64"
            | "u128"
            | "usize"
    )
}

/// Whether a glob of this module surely brings in that name.
pub(super) fn exports(module: &str, name: &str, namespace: Namespace) -> bool {
    match (module, namespace) {
        ("legacy", Namespace::Types) => {
            matches!(name, "Result" | "InternalError" | "EditoastError")
        }
        ("bridge", Namespace::Types) => matches!(name, "Legacy" | "Wrapped"),
        ("anyhow", Namespace::Types) => matches!(name, "Result" | "Error"),
        _ => false,
    }
}

/// Whether importing this path leaves its name free for a type or a module.
pub(super) fn is_no_type(path: &str) -> bool {
    let is_verb = |name| VERBS.contains(&name);
    matches!(path, "thiserror::Error" | "derive_more::Error")
        || path.strip_prefix("axum::routing::").is_some_and(is_verb)
}
