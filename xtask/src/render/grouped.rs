//! Joins the findings that say the same of several locales or responses, for a reader.

use std::collections::HashMap;

use view_error_analysis::files;
use view_error_contract::findings::{Finding, Tally};
use view_error_contract::understood;

use crate::terminal::count;

const MOST_SUBJECTS: usize = 6;

/// One line of output.
pub(super) struct Line<'a> {
    pub(super) first: &'a Finding,
    pub(super) place: String,
    pub(super) message: String,
}

/// The findings are those of one rule.
pub(super) fn lines(findings: &[Finding]) -> Vec<Line<'_>> {
    let line = |group: Vec<&'_ Finding>| -> (String, String) {
        let mut others: Vec<_> = group.iter().map(|finding| &finding.file).collect();
        others.sort_unstable();
        others.dedup();
        let place = files::place(group[0].file.as_deref().unwrap_or_default(), group[0].line);
        let subjects = group.iter().map(|finding| finding.subject());
        (
            match others.len() - 1 {
                0 => place,
                more => format!("{place} and {}", count(more, "more file")),
            },
            each_of(subjects.collect()) + group[0].predicate(),
        )
    };
    let key = |finding: &'_ Finding| {
        (!finding.subject().is_empty()).then(|| finding.predicate().to_owned())
    };
    let groups = group_by(findings, key).into_iter().map(|group| {
        let first = group[0];
        let (place, message) = line(group);
        Line {
            first,
            place,
            message,
        }
    });
    groups.collect()
}

/// What was not understood, one reason a line.
pub(super) fn not_understood(tally: &Tally) -> Vec<String> {
    let Tally::Responses(tally) = tally else {
        return Vec::new();
    };
    let groups = group_by(&tally.not_understood, |entry| Some(entry.reason.clone()));
    let line = |group: Vec<&understood::NotUnderstood>| {
        let names = group
            .iter()
            .map(|entry| understood::name(&entry.endpoint, entry.status.as_deref()));
        let names = Vec::from_iter(names);
        format!(
            "{} {}",
            each_of(names.iter().map(String::as_str).collect()),
            group[0].reason
        )
    };
    groups.into_iter().map(line).collect()
}

/// In the order of their first members. An item without a key stays alone.
fn group_by<T>(items: &[T], key: impl Fn(&T) -> Option<String>) -> Vec<Vec<&T>> {
    let (mut groups, mut indexes) = (Vec::<Vec<&T>>::new(), HashMap::new());
    for item in items {
        let next = groups.len();
        match key(item).map_or(next, |key| *indexes.entry(key).or_insert(next)) {
            index if index == next => groups.push(vec![item]),
            index => groups[index].push(item),
        }
    }
    groups
}

fn each_of(mut subjects: Vec<&str>) -> String {
    subjects.dedup();
    match subjects.split_at(subjects.len().min(MOST_SUBJECTS)) {
        ([only], _) => (*only).to_owned(),
        ([most @ .., last], []) => format!("each of {} and {last}", most.join(", ")),
        (shown, rest) => format!("each of {} and {} more", shown.join(", "), rest.len()),
    }
}
