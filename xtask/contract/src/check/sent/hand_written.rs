//! Impls of either trait that no derive wrote.

use view_error_analysis::legacy::values::{Evaluator, Outcome, Value};
use view_error_analysis::legacy::{LEGACY_TRAIT, VIEW_TRAIT};
use view_error_analysis::resolve::{Def, Type};
use view_error_analysis::source::ImplId;

use super::{Case, Reader, Statuses};

impl Reader<'_> {
    pub(super) fn hand_written(&mut self) {
        let resolver = self.resolver;
        for (id, block) in ImplId::all(self.program) {
            let (Some(of_trait), Some(ty)) = (resolver.trait_of(id), resolver.self_type(id)) else {
                continue;
            };
            let owner = || match &ty {
                Type::Local(id, _) => resolver.program.type_path(*id),
                Type::External(path, _) => path.clone(),
                other => resolver.describe(other),
            };
            match resolver.name_of(of_trait) {
                Some(LEGACY_TRAIT) => self.legacy_impl(id, &owner()),
                Some(VIEW_TRAIT) => {
                    let why = format!("`{}` implements `{VIEW_TRAIT}` by hand", owner());
                    self.cannot_read(block.module, self.place(block.file, block.line), why);
                }
                _ => {}
            }
        }
    }

    fn legacy_impl(&mut self, id: ImplId, owner: &str) {
        let block = &self.program[id];
        let place = self.place(block.file, block.line);
        let (types, statuses) = (
            self.returned(id, "get_type"),
            self.returned(id, "get_status"),
        );
        for outcome in &types {
            match &outcome.value {
                Value::Text(error_type) => {
                    let statuses = statuses_of(outcome, &types, &statuses);
                    self.add(Case::new(
                        error_type.clone(),
                        statuses,
                        owner.to_owned(),
                        place.clone(),
                    ));
                }
                Value::Delegated => {}
                Value::Stored if self.relays() => {}
                _ => self.cannot_read(
                    block.module,
                    place.clone(),
                    format!("`{owner}` computes its error type"),
                ),
            }
        }
    }

    /// An error type in a field comes from another service, or from a literal somewhere in this
    /// one. Notes those literals, and tells whether all of them are whole error types.
    fn relays(&mut self) -> bool {
        let program = self.program;
        let literals = self.source.relayable.get_or_insert_with(|| {
            let bodies = program
                .functions
                .iter()
                .filter_map(|f| Some(program.text_of(f.body.as_ref()?, f.file)));
            let constants = program
                .constants
                .iter()
                .map(|c| program.text_of(&c.value, c.file));
            let pieces = bodies.chain(constants).flat_map(|code| code.split('"'));
            pieces
                .filter(|piece| piece.starts_with(self.prefix))
                .map(str::to_owned)
                .collect()
        });
        !self.prefix.is_empty()
            && !literals
                .iter()
                .any(|text| text.contains('{') || text.ends_with(':'))
    }

    fn returned(&self, block: ImplId, method: &str) -> Vec<Outcome> {
        let read = || {
            let Def::Function(id) = self.resolver.defined_in(block, method)? else {
                return None;
            };
            let body = self.program.parse_function(id)?.block;
            Some(Evaluator::in_function(self.resolver, id).returned(&body))
        };
        read().unwrap_or_else(|| {
            vec![Outcome {
                variant: None,
                value: Value::Unknown,
            }]
        })
    }
}

/// Pairs an arm of `get_type` with the arms of `get_status` that the same variants take.
fn statuses_of(own: &Outcome, types: &[Outcome], statuses: &[Outcome]) -> Statuses {
    let has_arm =
        |arms: &[Outcome], variant: &Option<String>| arms.iter().any(|arm| arm.variant == *variant);
    let goes_with = |status: &&Outcome| match (&own.variant, &status.variant) {
        (Some(a), Some(b)) => a == b,
        (Some(_), None) => !has_arm(statuses, &own.variant),
        (None, Some(_)) => !has_arm(types, &status.variant),
        // Each variant that this error type covers may have an arm of its own.
        (None, None) => {
            types
                .iter()
                .all(|arm| arm.variant.is_none() || has_arm(statuses, &arm.variant))
                || statuses.iter().all(|arm| arm.variant.is_none())
        }
    };
    let found: Statuses = statuses.iter().filter(goes_with).collect();
    // Where both methods branch on something else, nothing tells which goes with which.
    let has_rival = types
        .iter()
        .any(|other| other.variant == own.variant && other.value != own.value);
    match has_rival && found.known.len() + usize::from(found.is_computed) > 1 {
        true => Statuses {
            is_computed: true,
            ..Statuses::default()
        },
        false => found,
    }
}
