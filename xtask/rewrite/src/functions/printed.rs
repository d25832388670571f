//! From a type as rustc prints it to the type as the source can write it.
//!
//! rustc drops the start of a path whose rest is unique, and sees through aliases and re-exports of
//! crates that are not read here. So the first round also has a probe for each foreign type with a
//! legacy impl: a conversion that must fail, and whose message shows how that type is printed.

use std::collections::BTreeMap;

use view_error_analysis::naming;
use view_error_analysis::resolve::{Def, Namespace, Type};
use view_error_analysis::source::{ModuleId, Path, TypeId};

use crate::Context;
use crate::compiler::split_type;
use crate::edits::{Changes, Edit};
use crate::failure::Failure;
use crate::syntax::{self, conditions, range_of};

/// A probe converts into `[(); N]`, where `N` is this plus the index of the impl.
const FIRST_PROBE: usize = 77_000;

/// The foreign types that the probes have shown.
#[derive(Default)]
pub(super) struct Printed(BTreeMap<String, Type>);

/// Gives whether there are any.
pub(super) fn add_probes(context: &Context<'_>, changes: &mut Changes) -> bool {
    let mut has_probes = false;
    for (index, (id, ty)) in context.systems.hand_written.iter().enumerate() {
        let fact = &context.program[*id];
        let is_foreign = matches!(ty, Type::External(path, _) if !path.starts_with("std::"));
        if !is_foreign || !fact.generics.is_empty() || !context.program.crate_of(fact.module).ours {
            continue;
        }
        let Some((item, block)) = context.syntax.impl_block(*id) else {
            continue;
        };
        let text = &context.program[fact.file].text;
        let (at, written) = (syntax::before(text, item), &text[range_of(&block.self_ty)]);
        let (conditions, length) = (conditions(text, &block.attrs), FIRST_PROBE + index);
        changes.edits.entry(fact.file).or_default().push(Edit {
            range: at..at,
            text: format!(
                "{conditions}const _: fn({written}) -> [(); {length}] = |error| error.into();\n"
            ),
            author: None,
        });
        has_probes = true;
    }
    has_probes
}

impl Printed {
    /// Gives whether the failure is a probe's.
    pub(super) fn read_probe(&mut self, context: &Context<'_>, failure: &Failure) -> bool {
        let answer = failure.diagnostic.missing_impl().and_then(|(missing, on)| {
            let length: usize = on.strip_prefix("[(); ")?.strip_suffix(']')?.parse().ok()?;
            let (_, ty) = context
                .systems
                .hand_written
                .get(length.checked_sub(FIRST_PROBE)?)?;
            Some((split_type(missing).1.pop()?.to_owned(), ty.clone()))
        });
        answer
            .map(|(printed, ty)| self.0.insert(printed, ty))
            .is_some()
    }

    /// `None` if `module` cannot name it. A wrong guess costs a round, and no more: the conversion is
    /// then still missing.
    pub(super) fn type_of(
        &self,
        context: &Context<'_>,
        printed: &str,
        module: ModuleId,
    ) -> Option<Type> {
        let ty = self
            .0
            .get(printed)
            .cloned()
            .or_else(|| guess(context, printed, module))?;
        context.path_to(&ty, module).map(|_| ty)
    }
}

fn guess(context: &Context<'_>, printed: &str, module: ModuleId) -> Option<Type> {
    let (program, resolver, systems) = (context.program, context.resolver, context.systems);
    let (path, arguments) = split_type(printed);
    let by_path = [program.crate_of(module).root, module]
        .into_iter()
        .filter_map(|root| resolver.resolve(root, &Path::parse(path), Namespace::Types))
        .filter(|def| !matches!(def, Def::External(path) if path.contains('*')))
        .filter_map(|def| resolver.type_of(def));

    let written = systems.hand_written.iter().map(|(_, ty)| ty.clone());
    let local = TypeId::all(program).map(|(id, _)| Type::Local(id, Vec::new()));
    let name = path.rsplit("::").next();
    let by_ending = written.chain(local).filter(|ty| {
        resolver.name_of(ty) == name
            && match ty {
                Type::Local(id, _) => naming::fits(path, &program.type_path(*id)),
                Type::External(whole, _) => naming::fits(path, whole),
                _ => false,
            }
    });
    let found: Vec<_> = by_ending.chain(by_path).collect();
    let is_error = |ty: &&Type| systems.is_view_error(ty) || systems.legacy_impl(ty).is_some();
    let ty = found.iter().find(is_error).or(found.first())?;
    (ty.parts().len() == arguments.len()).then(|| ty.clone())
}
