//! The service's own extractors among a handler's parameters.

use view_error_analysis::resolve::{Def, Type};
use view_error_analysis::source::{FunctionId, TypeId};

use super::{Context, FunctionIndex};

pub(crate) struct Extractor {
    pub(crate) ty: TypeId,
    /// The method of its impl. `None` if a macro writes that.
    pub(crate) function: Option<FunctionIndex>,
    pub(crate) rejection: Option<Type>,
}

impl Context<'_> {
    /// One that the handler takes as a `Result` rejects nothing.
    pub(crate) fn extractors(&self, handler: FunctionId) -> Vec<Extractor> {
        let (fact, bindings) = (&self.program[handler], self.resolver.bindings(handler));
        let types = fact
            .parameters
            .iter()
            .map(|ty| self.resolver.ty(fact.module, ty, &bindings));
        types
            .flat_map(|ty| self.extractors_in(&ty, fact.module))
            .collect()
    }

    fn extractors_in(
        &self,
        ty: &Type,
        module: view_error_analysis::source::ModuleId,
    ) -> Vec<Extractor> {
        match (ty, ty.external_name(), ty.parts()) {
            (Type::Local(id, _), ..) => vec![self.extractor(*id, "")],
            (Type::Tuple(parts), ..) => parts
                .iter()
                .flat_map(|part| self.extractors_in(part, module))
                .collect(),
            (_, Some("Cached"), [inner]) => self.extractors_in(inner, module),
            // Before axum 0.8, an `Option` swallows the rejection.
            (_, Some("Option"), [Type::Local(id, _)])
                if self.package_of(module).axum_version() != Some((0, 7)) =>
            {
                vec![self.extractor(*id, "Optional")]
            }
            (_, Some("WithRejection"), [_, rejection]) => {
                Vec::from_iter(rejection.local().map(|ty| Extractor {
                    ty,
                    function: None,
                    rejection: Some(rejection.clone()),
                }))
            }
            _ => Vec::new(),
        }
    }

    fn extractor(&self, id: TypeId, prefix: &str) -> Extractor {
        let resolver = self.resolver;
        let ways = [
            ("FromRequestParts", "from_request_parts"),
            ("FromRequest", "from_request"),
        ];
        let mut blocks = resolver.impls_of(&Type::Local(id, Vec::new())).iter();
        let found = blocks.find_map(|block| {
            let name = resolver
                .name_of(resolver.trait_of(*block)?)?
                .strip_prefix(prefix)?;
            let (_, method) = ways.iter().find(|(own, _)| *own == name)?;
            Some((*block, resolver.defined_in(*block, method)?))
        });
        let function = found.as_ref().and_then(|(_, method)| {
            self.functions
                .iter()
                .find(|function| function.fact.map(Def::Function).as_ref() == Some(method))
        });
        let rejection = found.and_then(|(block, _)| {
            let (_, ty) = self.program[block]
                .associated_types
                .iter()
                .find(|(name, _)| name == "Rejection")?;
            Some(resolver.ty(
                self.program[block].module,
                ty,
                &resolver.impl_bindings(block),
            ))
        });
        Extractor {
            ty: id,
            function: function.map(|function| function.index),
            rejection,
        }
    }
}
