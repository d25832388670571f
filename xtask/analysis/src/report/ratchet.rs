//! `--check`: no handler may be worse than the baseline says.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::baseline::{self, Baseline, Entry, Standing};
use super::model::{Check, Remark, Report, Row};
use crate::legacy::{ChosenBy, State};

/// What the user can run about a failure, as the caller spells it.
pub trait Remedies {
    fn renew_baseline(&self) -> String;
    fn migrate_handler(&self, handler: &str) -> String;
    fn explain(&self, handler: &str) -> String;
}

pub fn check(report: &Report, baseline: Option<&Baseline>, remedies: &dyn Remedies) -> Check {
    let entries = baseline.map_or(&[][..], |baseline| &baseline.entries);
    let renew = format!("`{}`", remedies.renew_baseline());
    let (mut failures, mut stale) = (Vec::new(), Vec::new());
    let mut note_stale = |line, message: String| {
        stale.extend(baseline.map(|baseline| Remark {
            file: baseline.file.clone(),
            line: Some(line),
            message,
        }));
    };

    let matched = match_entries(&report.handlers, entries);
    for (row, entry) in report.handlers.iter().zip(&matched) {
        let standing = Standing::of(row);
        let (name, now) = (
            format!("`{}` ({})", row.handler, row.route()),
            standing.name(),
        );
        let with_fix = |problem: String| format!("{problem}; {}", fix(row, remedies));
        let message = match entry {
            None if row.unfinished && baseline.is_some() => {
                with_fix(format!("{name} is new, and {now}"))
            }
            None if row.unfinished => with_fix(format!("{name} is {now}")),
            Some(entry)
                if standing.rank() < entry.standing.rank() && is_a_loss(entry.standing, row) =>
            {
                let was = entry.standing.name();
                with_fix(format!("{name} moved back from {was} to {now}"))
            }
            // The baseline may have been written for another catch-all than the one that is guessed.
            Some(entry)
                if entry.standing == Standing::Of(State::Legacy)
                    && row.state == State::Other
                    && report.chosen_by == ChosenBy::Usage =>
            {
                format!(
                    "{name} was legacy and is {now}, so another type may have been taken for the catch-all; \
                     name the right one with --legacy-type, or in the settings"
                )
            }
            Some(entry) if entry.standing != standing => {
                note_stale(
                    entry.line,
                    format!("{name} is now {now}, no longer {}", entry.standing.name()),
                );
                continue;
            }
            _ => continue,
        };
        failures.push(Remark {
            file: row.file.clone(),
            line: Some(row.line),
            message,
        });
    }
    let used: BTreeSet<_> = matched.iter().flatten().map(|entry| entry.line).collect();
    for entry in entries.iter().filter(|entry| !used.contains(&entry.line)) {
        note_stale(
            entry.line,
            format!("`{}` ({}) is gone", entry.handler, entry.route),
        );
    }

    let mut accepted = Vec::from_iter(baseline.iter().flat_map(|baseline| &baseline.gaps));
    for gap in report.gaps.iter().filter(|gap| gap.hides_handlers) {
        let key = baseline::gap_key(gap);
        let entry = accepted.iter().position(|(known, _)| *known == key);
        let is_accepted = entry.map(|index| accepted.remove(index)).is_some();
        let message = match gap.unread {
            true => format!("this is not read, so the check cannot pass: {}", gap.reason),
            false if is_accepted => continue,
            false => format!("{}; or accept it with {renew}", gap.reason),
        };
        let (file, line) = (gap.file.clone(), gap.line);
        failures.push(Remark {
            file,
            line,
            message,
        });
    }
    for (key, line) in accepted {
        note_stale(*line, format!("this gap is gone: {key}"));
    }
    if report.handlers.is_empty() {
        failures.push(Remark {
            file: "Cargo.toml".to_owned(),
            line: None,
            message: "no handler was found, so nothing is checked; give the service's workspace"
                .to_owned(),
        });
    }
    stale.sort();
    Check {
        passed: failures.is_empty(),
        baseline: baseline.map(|baseline| baseline.file.clone()),
        failures,
        stale,
    }
}

/// An entry follows its handler to a new route, or its route to a renamed handler. An exact match
/// goes first, and each entry serves one row, so that a new handler cannot borrow an old one's.
fn match_entries<'a>(rows: &[Row], entries: &'a [Entry]) -> Vec<Option<&'a Entry>> {
    type Key = for<'k> fn(&'k str, &'k str) -> (&'k str, &'k str);
    let passes: [Key; 3] = [
        |handler, route| (handler, route),
        |_, route| ("", route),
        |handler, _| (handler, ""),
    ];
    let keys: Vec<_> = rows.iter().map(baseline::keys).collect();
    let mut matched = vec![None; rows.len()];
    let mut free: Vec<&Entry> = entries.iter().collect();
    // A merge can leave two entries for one handler. The better one is taken, from the end.
    free.sort_by_key(|entry| entry.standing.order());
    // So the better rows go first, where several have one name and route.
    let mut order = Vec::from_iter(0..rows.len());
    order.sort_by_key(|index| Reverse(Standing::of(&rows[*index]).order()));
    for (pass, key) in passes.into_iter().enumerate() {
        let mut by_key: BTreeMap<_, Vec<&Entry>> = BTreeMap::new();
        free.iter().for_each(|entry| {
            by_key
                .entry(key(&entry.handler, &entry.route))
                .or_default()
                .push(entry)
        });
        for &index in &order {
            let (slot, (handler, route)) = (&mut matched[index], &keys[index]);
            let is_nameless = pass == 1 && route.ends_with('?');
            if slot.is_none() && !is_nameless {
                *slot = by_key.get_mut(&key(handler, route)).and_then(Vec::pop);
            }
        }
        free = by_key.into_values().flatten().collect();
    }
    // A second route to a handler that is known adds no work.
    for (slot, (handler, _)) in matched
        .iter_mut()
        .zip(&keys)
        .filter(|(slot, _)| slot.is_none())
    {
        *slot = entries
            .iter()
            .find(|entry| entry.handler == *handler && !handler.ends_with("::closure"));
    }
    matched
}

/// A handler that could not fail before loses nothing by failing with a plain status.
fn is_a_loss(was: Standing, row: &Row) -> bool {
    row.unfinished || was == Standing::Of(State::Migrated)
}

fn fix(row: &Row, remedies: &dyn Remedies) -> String {
    match row.state {
        State::Other if row.second_catch_all.is_some() => format!(
            "{}: give the handler a `ViewError` of its own, or name the only catch-all with --legacy-type",
            row.reason.as_deref().unwrap_or_default()
        ),
        State::Legacy => format!(
            "give it a `ViewError` of its own: `{}`",
            remedies.migrate_handler(&row.handler)
        ),
        State::Bridged => format!(
            "migrate what it waits on: `{}`",
            remedies.explain(&row.handler)
        ),
        State::Unknown => format!("{}: return a `Result` with a `ViewError`", row.why()),
        _ => "return a `ViewError` that holds no legacy error".to_owned(),
    }
}
