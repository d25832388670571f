//! An answer that is not the recorded one.

use similar::TextDiff;

use crate::findings::{Evidence, Finding, Input, Rule, Severity};
use crate::recording::client::Client;
use crate::recording::credentials::Secrets;
use crate::recording::exchange::{Answer, Body, Digests, Exchange, Planned};
use crate::recording::mask::{self, pattern};
use crate::recording::{curl, number};

pub(crate) const CHANGED: Rule = Rule {
    id: "answer-changed",
    severity: Severity::Error,
    needs: Input::Recording,
    explanation: "An answer's status, headers or body is not what was recorded. If clients may see \
                  that, renew the recording with `--accept`.",
};

pub(crate) const ACCEPTED: Rule = Rule {
    id: "answer-accepted",
    severity: Severity::Info,
    needs: Input::Recording,
    explanation: "An answer has changed, and `--accept` has put it in the recording.",
};

const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 400;

/// The recorded answer that is closest, and the new one with its masks. `None` if they are equal.
pub(in crate::recording) fn compare<'e>(
    exchange: &'e Exchange,
    answer: &Answer,
    secrets: &Secrets,
) -> Option<(&'e Answer, Answer)> {
    let mut differing = Vec::new();
    for recorded in [&exchange.answer]
        .into_iter()
        .chain(&exchange.second_answer)
    {
        if recorded == answer {
            return None;
        }
        let mut masked = in_form_of(recorded, answer);
        mask::adopt(&mut masked, recorded);
        if masked != *recorded {
            secrets.mask(&mut masked);
        }
        if masked == *recorded {
            return None;
        }
        differing.push((recorded, masked));
    }
    (differing.into_iter()).min_by_key(|(recorded, new)| recorded.status != new.status)
}

/// The answer with a digest or with rounded numbers, if the recorded one has them.
fn in_form_of(recorded: &Answer, answer: &Answer) -> Answer {
    let Digests {
        decoded,
        first_release,
    } = &answer.digests;
    let body = match (&recorded.body, &answer.body) {
        (Body::Digest(stored), _) => {
            let older = first_release
                .as_ref()
                .filter(|digest| pattern::matches(stored, digest));
            older.or(decoded.as_ref()).cloned().map(Body::Digest)
        }
        // Reading a float from a file may change it once more, as it changed the recorded one.
        (Body::Json(stored), Body::Json(value)) if number::count_rounded(stored) > 0 => {
            serde_json::from_str(&number::rounded(value).to_string())
                .ok()
                .map(Body::Json)
        }
        _ => None,
    };
    let mut answer = answer.clone();
    answer.body = body.unwrap_or(answer.body);
    answer
}

/// Whether recording it again may keep more of its body.
pub(in crate::recording) fn is_inexact(recorded: &Answer) -> bool {
    match &recorded.body {
        Body::Json(value) => number::count_rounded(value) > 0,
        body => matches!(body, Body::Digest(_)),
    }
}

pub(in crate::recording) fn finding(
    rule: &'static Rule,
    planned: &Planned,
    (old, new): (&Answer, &Answer),
    client: &Client,
) -> Finding {
    let names = std::collections::BTreeSet::from_iter(old.headers.keys().chain(new.headers.keys()));
    let headers = names
        .into_iter()
        .filter(|name| old.headers.get(*name) != new.headers.get(*name));
    let status = (old.status != new.status)
        .then(|| format!("the status, from {} to {}", old.outcome(), new.outcome()));
    let changed = (status.into_iter())
        .chain(headers.map(|name| format!("the header `{name}`")))
        .chain((old.body != new.body).then(|| "the body".to_owned()));
    let message = format!(
        "{planned} differs in {}",
        Vec::from_iter(changed).join("; ")
    );
    Finding {
        error_type: old.error_type().map(str::to_owned),
        evidence: Some(Evidence {
            diff: diff(&as_text(old), &as_text(new)),
            curl: curl::line(&planned.request, client),
        }),
        ..rule
            .general(message)
            .on_endpoint(planned.endpoint.to_string())
    }
}

fn as_text(answer: &Answer) -> String {
    let mut text = format!("status {}\n", answer.status);
    for (name, value) in &answer.headers {
        text += &format!("{name}: {value}\n");
    }
    text + &match &answer.body {
        Body::Empty => String::new(),
        Body::Dropped => return "(the connection was closed)\n".to_owned(),
        Body::Json(value) => format!("\n{}\n", number::show(value)),
        Body::Text(body) => format!("\n{body}\n"),
        Body::Digest(digest) => format!("\n({digest})\n"),
    }
}

fn diff(old: &str, new: &str) -> String {
    let (old, new) = (
        Vec::from_iter(old.split('\n')),
        Vec::from_iter(new.split('\n')),
    );
    let diff = TextDiff::from_slices(&old[..old.len() - 1], &new[..new.len() - 1]);
    let mut lines = Vec::new();
    for group in diff.grouped_ops(2) {
        lines.extend((!lines.is_empty()).then(|| "  ...".to_owned()));
        for change in group
            .iter()
            .flat_map(|operation| diff.iter_changes(operation))
        {
            let mut letters = change.value().chars();
            let shown = String::from_iter(letters.by_ref().take(LONGEST_LINE));
            let more = if letters.next().is_some() { " ..." } else { "" };
            lines.push(format!("{} {shown}{more}", change.tag()));
        }
    }
    if lines.len() > MOST_LINES {
        let more = lines.drain(MOST_LINES..).count();
        lines.push(format!("  ... and {more} more lines"));
    }
    lines.join("\n")
}
