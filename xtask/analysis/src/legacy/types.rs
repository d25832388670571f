//! Questions about a type that need no knowledge of the service.

use crate::resolve::Type;

/// Whether `ty` is `pattern`, in which a parameter stands for any type. An external type is known
/// by its package and its name, since re-exports give it many paths.
pub fn is_instance(ty: &Type, pattern: &Type) -> bool {
    let same_head = match (ty, pattern) {
        (_, Type::Parameter(_)) => return true,
        (Type::Local(a, _), Type::Local(b, _)) => a == b,
        // Every HTTP crate re-exports it.
        _ if is_status(ty) && is_status(pattern) => true,
        (Type::External(..), Type::External(..)) => {
            let is_std = |ty: &Type| matches!(ty.package(), Some("std" | "core" | "alloc"));
            let module = |ty: &'_ Type| match ty {
                Type::External(path, _) => path.split("::").skip(1).collect::<Vec<_>>().join("::"),
                _ => String::new(),
            };
            // `std` has many types called `Error`.
            match is_std(ty) && is_std(pattern) {
                true => {
                    module(ty).ends_with(&module(pattern)) || module(pattern).ends_with(&module(ty))
                }
                false => {
                    ty.package() == pattern.package()
                        && ty.external_name() == pattern.external_name()
                }
            }
        }
        (Type::Dyn(_), Type::Dyn(_)) | (Type::Tuple(_), Type::Tuple(_)) => {
            ty.parts().len() == pattern.parts().len()
        }
        _ => false,
    };
    same_head
        && ty
            .parts()
            .iter()
            .zip(pattern.parts())
            .all(|(a, b)| is_instance(a, b))
}

pub(super) fn is_status(ty: &Type) -> bool {
    ty.external_name() == Some("StatusCode")
}

/// Whether it also serves for other things than errors, as `(StatusCode, String)` does.
pub(super) fn is_plain_data(ty: &Type) -> bool {
    matches!(ty, Type::Tuple(_))
        || matches!(
            ty.external_name(),
            Some("StatusCode" | "String" | "str" | "Json" | "Html")
        )
}
