//! What every format says in the same words.

use std::collections::BTreeMap;

use view_error_analysis::graph::Kind;
use view_error_analysis::legacy::ChosenBy;
use view_error_analysis::report::{Candidate, ErrorCase, Report, Work};

use crate::terminal::count;

const MOST_RUNNERS_UP: usize = 3;

/// Such as `3 error types, 1 helper`.
pub(super) fn rest(report: &Report) -> String {
    let mut counts = BTreeMap::new();
    let rest = report.plan.iter().filter(|work| work.kind != Kind::Handler);
    rest.for_each(|work| *counts.entry(work.kind).or_insert(0) += 1);
    let counts = counts.into_iter().map(|(kind, number)| match kind {
        Kind::Middleware => format!("{number} middleware"),
        Kind::Mention => format!("{} of it", count(number, "other mention")),
        kind => count(number, kind.name()),
    });
    counts.collect::<Vec<_>>().join(", ")
}

/// One sentence on where the migration stands.
pub(super) fn headline(report: &Report) -> String {
    let total = report.handlers.len();
    match total - report.unfinished().count() {
        _ if total == 0 => "No handler was found.".to_owned(),
        _ if report.finished && report.legacy_types.is_empty() => {
            "Nothing is left: there is no legacy type here.".to_owned()
        }
        _ if report.finished && report.has_legacy_trait => {
            "Nothing is left: `legacy` and `bridge` can go.".to_owned()
        }
        _ if report.finished => "Nothing is left: no handler needs the catch-all.".to_owned(),
        done if done == total && report.is_partial() => {
            "Every handler that was found is off the legacy type, but the reading is partial."
                .to_owned()
        }
        done if done == total => {
            "Every handler is off the legacy type, but other code still needs it.".to_owned()
        }
        done => format!("{done} of {total} handlers are off the legacy type."),
    }
}

/// Which type is taken for the catch-all, and if the user did not say, why.
pub(super) fn catch_all(report: &Report) -> Option<String> {
    let names = report.legacy_types.join(", ");
    let evidence = |candidate: &Candidate| {
        let mut counts = vec![match candidate.handlers {
            0 => "in no handler's signature".to_owned(),
            number => count(number, "handler"),
        }];
        counts.extend(
            (candidate.conversions > 0).then(|| count(candidate.conversions, "conversion")),
        );
        format!("{} ({})", candidate.name, counts.join(", "))
    };
    match (report.chosen_by, report.candidates.first()) {
        (ChosenBy::Usage, Some(first)) => {
            Some(format!("legacy type, by usage: {}", evidence(first)))
        }
        _ => (!names.is_empty()).then(|| format!("legacy type: {names}")),
    }
    .map(|chosen| match &report.candidates[..] {
        [] | [_] => chosen,
        [_, others @ ..] => {
            let mut shown = Vec::from_iter(others.iter().take(MOST_RUNNERS_UP).map(evidence));
            if others.len() > shown.len() {
                shown.push(format!("{} more", others.len() - shown.len()));
            }
            format!(
                "{chosen}. Runners-up, which --legacy-type takes: {}",
                shown.join(", ")
            )
        }
    })
}

/// To follow an item's name.
pub(super) fn by_hand(work: &Work) -> &'static str {
    if work.has_fixed_signature {
        ", by hand: another crate's trait"
    } else {
        ""
    }
}

/// Such as `404 InfraError::NotFound`.
pub(super) fn error_case(case: &ErrorCase) -> String {
    let status = case.status.map(|status| format!("{status} "));
    status.unwrap_or_default() + &case.name
}
