//! Two errors with one name. A document keeps only one of them, so only the source shows it.

use std::collections::BTreeMap;

use crate::check::declared::Declared;
use crate::check::sent::{Case, Source};
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const NAME_CLASH: Rule = Rule {
    id: "name-clash",
    severity: Severity::Error,
    needs: Input::Source,
    explanation: "Two different errors get one legacy schema name, or by default one error type, \
                  so that one hides the other.",
};

pub(super) fn find(_: &Declared<'_>, source: &Source) -> Vec<Finding> {
    let mut by_name: BTreeMap<&str, Vec<&Case>> = BTreeMap::new();
    for case in source.by_error_type.values().flatten() {
        if let Some(name) = case.implicit_name.as_ref().filter(|_| case.is_reachable) {
            by_name.entry(name).or_default().push(case);
        }
    }
    let mut found = Vec::new();
    for (name, mut cases) in by_name {
        cases.sort_by_key(|case| &case.owner);
        let first = cases[0];
        // Equal heap entries are one error. A default error type is shared only by accident.
        let differs = |other: &&&Case| {
            other.owner != first.owner
                && (name == first.error_type
                    || (&other.error_type, &other.statuses, &other.fields)
                        != (&first.error_type, &first.statuses, &first.fields))
        };
        for other in cases.iter().filter(differs) {
            let message = format!(
                "`{}` and `{}` are both named `{name}`; rename one",
                first.owner, other.owner
            );
            found.push(other.place.mark(NAME_CLASH.on(&other.error_type, message)));
        }
    }
    found
}
