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

/// The types that a glob of each of these crates surely brings in.
const EXPORTS: [(&str, &[&str]); 7] = [
    ("legacy", &["Result", "InternalError", "EditoastError"]),
    ("bridge", &["Legacy", "Wrapped"]),
    ("anyhow", &["Result", "Error"]),
    ("loco_rs", &["Result", "Error"]),
    ("loco_rs::app", &["Hooks", "Initializer"]),
    ("loco_rs::controller", &["Routes", "AppRoutes"]),
    (
        "loco_rs::prelude",
        &["Result", "Error", "Routes", "Initializer", "Response"],
    ),
];

pub(super) fn exports(module: &str, name: &str, namespace: Namespace) -> bool {
    namespace == Namespace::Types
        && (EXPORTS.iter()).any(|(known, names)| *known == module && names.contains(&name))
}

pub(super) fn is_exported(name: &str) -> bool {
    EXPORTS.iter().any(|(_, names)| names.contains(&name))
}

/// Whether importing this path leaves its name free for a type or a module.
pub(super) fn is_no_type(path: &str) -> bool {
    let is_verb = |name| VERBS.contains(&name);
    matches!(path, "thiserror::Error" | "derive_more::Error")
        || path.strip_prefix("axum::routing::").is_some_and(is_verb)
}
