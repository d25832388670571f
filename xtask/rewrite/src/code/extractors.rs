//! The service's own extractors, and the handlers that take them.

use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{FunctionId, ModuleId, TypeId};

use super::{Context, FunctionIndex};

const TRAITS: [&str; 2] = ["FromRequest", "FromRequestParts"];

/// An impl of one of axum's traits for a type of the service.
#[derive(Clone, Copy)]
pub(crate) struct Extractor {
    pub(crate) ty: TypeId,
    pub(crate) method: FunctionIndex,
    /// It extracts an `Option` of the type.
    is_optional: bool,
}

pub(super) fn find(context: &Context<'_>) -> Vec<Extractor> {
    let resolver = context.resolver;
    let extractors = context.functions.iter().filter_map(|function| {
        let block = context.program[function.fact?].owner?;
        let name = resolver.name_of(resolver.trait_of(block)?)?;
        let required = name.strip_prefix("Optional");
        TRAITS.contains(&required.unwrap_or(name)).then_some(())?;
        Some(Extractor {
            ty: resolver.self_type(block)?.local()?,
            method: function.index,
            is_optional: required.is_some(),
        })
    });
    extractors.collect()
}

impl Context<'_> {
    /// The methods of the extractors that can reject a request to this handler.
    pub(crate) fn rejecting(&self, handler: FunctionId) -> Vec<FunctionIndex> {
        let module = self.program[handler].module;
        self.parameters(handler)
            .flat_map(|ty| self.rejecting_in(&ty, module))
            .collect()
    }

    /// A handler that takes this method's extractor as `Result<Extractor, AppError>`.
    pub(crate) fn handler_naming_rejection(&self, method: FunctionIndex) -> Option<FunctionId> {
        let extractor = self.extractors.iter().find(|own| own.method == method)?;
        self.routes.handlers().find(|handler| {
            self.parameters(*handler).any(|ty| {
                ty.parts().first().and_then(Type::local) == Some(extractor.ty)
                    && error_of(&ty).is_some_and(|error| self.as_catch_all(&error).is_some())
            })
        })
    }

    fn parameters(&self, function: FunctionId) -> impl Iterator<Item = Type> {
        let (fact, bindings) = (&self.program[function], self.resolver.bindings(function));
        let written = fact.parameters.iter();
        written.map(move |ty| self.resolver.ty(fact.module, ty, &bindings))
    }

    fn rejecting_in(&self, ty: &Type, module: ModuleId) -> Vec<FunctionIndex> {
        let method = |ty: TypeId, is_optional| {
            let mut all = self.extractors.iter();
            let found = all.find(|own| own.ty == ty && own.is_optional == is_optional);
            Vec::from_iter(found.map(|own| own.method))
        };
        match (ty, ty.external_name(), ty.parts()) {
            (Type::Local(id, _), ..) => method(*id, false),
            (Type::Tuple(_), _, parts) | (_, Some("Cached"), parts) => parts
                .iter()
                .flat_map(|part| self.rejecting_in(part, module))
                .collect(),
            // Before axum 0.8, an `Option` swallows the rejection.
            (_, Some("Option"), [Type::Local(id, _)])
                if self.package_of(module).axum_version() != Some((0, 7)) =>
            {
                method(*id, true)
            }
            _ => Vec::new(),
        }
    }
}
