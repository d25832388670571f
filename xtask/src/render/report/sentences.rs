//! What every format says in the same words.

use std::collections::BTreeMap;

use view_error_analysis::graph::Kind;
use view_error_analysis::legacy::{ChosenBy, State};
use view_error_analysis::report::{Candidate, ErrorCase, Report, Work};

use crate::terminal::count;

pub(super) const READY: &str = "Ready to migrate";
pub(super) const REST: &str = "Other code that needs the catch-all";
pub(super) const GAPS: &str = "Gaps: what could not be read or followed";
pub(super) const STALE: &str = "Out of date in the baseline";
const MOST_RUNNERS_UP: usize = 3;

/// Such as `3 error types, 1 helper`.
pub(super) fn rest(report: &Report) -> String {
    let mut counts = BTreeMap::new();
    let rest = report.plan.iter().filter(|work| work.kind != Kind::Handler);
    rest.for_each(|work| *counts.entry(work.kind).or_insert(0) += 1);
    let counts = counts.into_iter().map(|(kind, number)| match kind {
        Kind::Middleware => format!("{number} middleware"),
        Kind::Mention => count(number, "other mention"),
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
            let others = report
                .handlers
                .iter()
                .filter(|row| row.state == State::Other);
            match others.count() {
                0 => "Nothing is left: this service has no catch-all.".to_owned(),
                number => format!(
                    "Nothing is left: this service has no catch-all. {} can fail without a `ViewError`.",
                    count(number, "handler")
                ),
            }
        }
        _ if report.finished && report.has_legacy_trait => {
            "Nothing is left: `legacy` and `bridge` can go.".to_owned()
        }
        _ if report.finished => "Nothing is left: no handler needs the catch-all.".to_owned(),
        done if done == total && report.is_partial() => {
            "Every handler that was found is finished, but the gaps may hide others.".to_owned()
        }
        done if done == total => {
            "Every handler is finished, but other code still needs the catch-all.".to_owned()
        }
        done => format!("{done} of {total} handlers are finished."),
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
            Some(format!("The catch-all seems to be {}.", evidence(first)))
        }
        _ => (!names.is_empty()).then(|| format!("The catch-all is {names}.")),
    }
    .map(|chosen| match &report.candidates[..] {
        [] | [_] => chosen,
        [_, others @ ..] => {
            let mut shown = Vec::from_iter(others.iter().take(MOST_RUNNERS_UP).map(evidence));
            if others.len() > shown.len() {
                shown.push(format!("{} more", others.len() - shown.len()));
            }
            format!(
                "{chosen} Other candidates, which you can choose with --legacy-type: {}.",
                shown.join(", ")
            )
        }
    })
}

/// To follow an item's name.
pub(super) fn by_hand(work: &Work) -> &'static str {
    if work.has_fixed_signature {
        ", by hand, since another crate's trait fixes its signature"
    } else {
        ""
    }
}

/// Such as `404 InfraError::NotFound`.
pub(super) fn error_case(case: &ErrorCase) -> String {
    let status = case.status.map(|status| format!("{status} "));
    status.unwrap_or_default() + &case.name
}
