//! What a return type comes to, behind a future and a `Result`.

use super::Type;

/// What a future gives; any other type as it is.
pub(crate) fn awaited(ty: &Type) -> &Type {
    let inner = match (ty, ty.external_name()) {
        (Type::Impl(bounds) | Type::Dyn(bounds), _) => {
            bounds.iter().find(|b| b.external_name() == Some("Future"))
        }
        (_, Some("Future" | "BoxFuture" | "LocalBoxFuture" | "Ready" | "Pin" | "Box")) => {
            ty.parts().first()
        }
        _ => None,
    };
    inner.map_or(ty, awaited)
}

/// The error of a `Result`, also one behind a future.
pub fn error_of(output: &Type) -> Option<Type> {
    let output = awaited(output);
    let Type::External(path, arguments) = output else {
        return None;
    };
    let owner = path.strip_suffix("::Result")?;
    // A crate's one-parameter `Result` has, by custom, the `Error` beside it.
    let sibling = |name| Type::External(format!("{owner}::{name}"), Vec::new());
    Some(match (&arguments[..], output.package()) {
        ([_, error], _) => error.clone(),
        (_, Some("legacy")) => sibling("InternalError"),
        (_, Some("loco_rs")) => Type::External("loco_rs::Error".to_owned(), Vec::new()),
        (_, Some("axum" | "axum_core")) => sibling("ErrorResponse"),
        (_, Some("eyre" | "color_eyre" | "miette")) => sibling("Report"),
        _ if owner == "std" || owner.contains('*') => Type::Unresolved("Result".to_owned()),
        _ => sibling("Error"),
    })
}
