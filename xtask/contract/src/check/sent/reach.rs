//! The `ViewError`s that a response is made from. Others are only some error's source.

use std::collections::BTreeSet;

use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::{Bindings, Def, Namespace, Type};
use view_error_analysis::routes;
use view_error_analysis::source::{FunctionId, ImplId, TypeId};

use super::Reader;

impl Reader<'_> {
    /// Those that a handler, a middleware or an extractor returns, or that `as_legacy!` names.
    /// What they forward to is found along with their attributes.
    pub(super) fn reachable_view_errors(&self) -> BTreeSet<TypeId> {
        let (resolver, unbound) = (self.resolver, Bindings::new());
        let handlers: BTreeSet<_> = routes::find(resolver).handlers().collect();
        let mut roots = Vec::new();
        for (id, function) in FunctionId::all(self.program) {
            let resolve = |ty| resolver.ty(function.module, ty, &unbound);
            let is_extractor = |ty: Type| ty.package().is_some_and(|name| name.starts_with("axum"));
            if handlers.contains(&id)
                || function.operation.is_some()
                || function.parameters.iter().map(resolve).any(is_extractor)
            {
                roots.extend(error_of(&resolver.output(id, &unbound)));
            }
            roots.extend(
                function
                    .operation
                    .iter()
                    .flat_map(|o| &o.response_types)
                    .map(resolve),
            );
        }
        for (_, block) in ImplId::all(self.program) {
            let rejections = block
                .associated_types
                .iter()
                .filter(|(name, _)| name == "Rejection");
            roots.extend(rejections.map(|(_, ty)| resolver.ty(block.module, ty, &unbound)));
        }
        let mut found = BTreeSet::new();
        roots.iter().for_each(|ty| local_types(ty, &mut found));
        for item in self
            .program
            .macros
            .iter()
            .filter(|item| item.path.last() == "as_legacy")
        {
            for path in &item.mentions {
                if let Some(Def::Type(id)) = resolver.resolve(item.module, path, Namespace::Types) {
                    found.insert(id);
                }
            }
        }
        found
    }
}

/// Looks through `Box`, `Arc` and other wrappers from outside the workspace.
pub(super) fn local_types(ty: &Type, found: &mut BTreeSet<TypeId>) {
    match ty.local() {
        Some(id) => drop(found.insert(id)),
        None => ty.parts().iter().for_each(|part| local_types(part, found)),
    }
}
