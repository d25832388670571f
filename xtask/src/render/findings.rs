//! Findings for a terminal, a program, a pull request and GitHub Actions.

use std::collections::HashMap;
use std::path::Path;

use serde::Serialize;
use view_error_analysis::files;
use view_error_contract::findings::{Finding, Input, Severity, Tally};
use view_error_contract::review::Verdict;
use view_error_contract::summary::Summary;

use super::{evidence, grouped};
use crate::escape;
use crate::terminal::{self, BOLD, DIM, RED, YELLOW, count, paint, put};

pub(crate) fn text(verdict: &Verdict<'_>, subject: &str, tally: &Tally) -> String {
    let mut out = String::new();
    let has_changes = (verdict.findings.iter()).any(|finding| finding.evidence.is_some());
    for group in by_rule(verdict) {
        let rule = group[0].rule;
        let style = match rule.severity {
            Severity::Error => RED.bold(),
            Severity::Warning => YELLOW.bold(),
            Severity::Info => BOLD,
        };
        let heading = paint(style, format_args!("{}[{}]", rule.severity.name(), rule.id));
        put!(
            out,
            "{heading}\n{}",
            paint(DIM, terminal::wrap(rule.explanation, 2))
        );
        let group = grouped::lines(group);
        // Hundreds of remarks on the document would push a changed answer off the screen.
        let (shown, hidden) = match has_changes && rule.needs == Input::Answers {
            true => group.split_at(group.len().min(3)),
            false => (&group[..], &[][..]),
        };
        for line in shown {
            let (place, message) = (escape::plain(&line.place), escape::plain(&line.message));
            put!(out, "  - {place}: {message}");
            out.extend(line.first.evidence.as_ref().map(evidence::text));
        }
        if !hidden.is_empty() {
            put!(
                out,
                "  and {} more, which the other formats list",
                hidden.len()
            );
        }
        put!(out);
    }
    put!(out, "{}", summary(verdict, subject));
    out += &ending(tally);
    for line in grouped::not_understood(tally) {
        put!(out, "  - {}", escape::plain(&line));
    }
    out
}

pub(crate) fn json(verdict: &Verdict<'_>, tally: &Tally) -> serde_json::Result<String> {
    #[derive(Serialize)]
    struct Versioned<'a> {
        version: u32,
        #[serde(flatten)]
        verdict: &'a Verdict<'a>,
        #[serde(flatten)]
        tally: &'a Tally,
    }
    Ok(serde_json::to_string_pretty(&Versioned {
        version: 1,
        verdict,
        tally,
    })? + "\n")
}

pub(crate) fn markdown(verdict: &Verdict<'_>, subject: &str, tally: &Tally) -> String {
    let mut out = format!("## Error contract\n\n{}\n", summary(verdict, subject));
    for group in by_rule(verdict) {
        let rule = group[0].rule;
        put!(out, "\n### {}: `{}`\n", rule.severity.name(), rule.id);
        put!(
            out,
            "{}\n\n| Finding | Where |\n|---|---|",
            rule.explanation
        );
        for line in grouped::lines(group) {
            let place = escape::markdown(&line.place);
            put!(out, "| {} | {place} |", escape::markdown(&line.message));
        }
        for finding in group {
            let shown = finding.evidence.as_ref();
            out.extend(shown.map(|shown| evidence::markdown(&finding.message, shown)));
        }
    }
    if !verdict.excused.is_empty() {
        put!(
            out,
            "\n### Excused\n\n| Rule | Finding | Reason |\n|---|---|---|"
        );
    }
    for excused in &verdict.excused {
        let (id, message) = (
            excused.finding.rule.id,
            escape::markdown(&excused.finding.message),
        );
        put!(
            out,
            "| `{id}` | {message} | {} |",
            escape::markdown(excused.reason)
        );
    }
    out.extend(
        Some(ending(tally))
            .filter(|text| !text.is_empty())
            .map(|text| format!("\n{text}")),
    );
    for line in grouped::not_understood(tally) {
        put!(out, "- {}", escape::markdown(&line));
    }
    out
}

pub(crate) fn github(verdict: &Verdict<'_>, tally: &Tally) -> String {
    let mut from_root = HashMap::new();
    let annotations = verdict.findings.iter().map(|finding| {
        let level = match finding.rule.severity {
            Severity::Info => "notice",
            other => other.name(),
        };
        let file = finding.file.as_deref().unwrap_or_default();
        let file = from_root.entry(file).or_insert_with(|| {
            let absolute = Path::new(file).canonicalize().ok();
            (absolute.and_then(|path| files::in_repository(&path))).unwrap_or_else(|| file.into())
        });
        let message = match &finding.evidence {
            Some(shown) => format!("{}\n{}\n{}", finding.message, shown.diff, shown.curl),
            None => finding.message.clone(),
        };
        escape::annotation(level, file, finding.line, finding.rule.id, &message)
    });
    annotations.chain([ending(tally)]).collect()
}

fn by_rule<'a>(verdict: &'a Verdict<'_>) -> impl Iterator<Item = &'a [Finding]> {
    verdict.findings.chunk_by(|a, b| a.rule.id == b.rule.id)
}

/// The sentences that say how much the findings leave out.
fn ending(tally: &Tally) -> String {
    let lines = match tally {
        Tally::Responses(tally) => {
            let total = count(tally.total, "error response");
            vec![format!("Understood {} of {total}.", tally.understood)]
        }
        Tally::Answers(summary) => not_compared(summary)
            .into_iter()
            .chain(provoked(summary))
            .collect(),
    };
    lines.into_iter().map(|line| line + "\n").collect()
}

fn not_compared(summary: &Summary) -> Option<String> {
    let counts = &summary.not_compared;
    let kinds = [
        (
            counts.requests,
            "request that was left out",
            "requests that were left out",
        ),
        (counts.bodies, "body", "bodies"),
        (counts.masked_values, "masked value", "masked values"),
    ];
    let parts = kinds
        .into_iter()
        .filter_map(|(number, one, many)| match number {
            0 => None,
            1 => Some(format!("1 {one}")),
            _ => Some(format!("{number} {many}")),
        });
    let parts = Vec::from_iter(parts);
    (!parts.is_empty()).then(|| format!("Not compared: {}.", parts.join(", ")))
}

fn provoked(summary: &Summary) -> Option<String> {
    let errors = summary.documented_errors.as_ref()?;
    let total = count(errors.total, "documented error");
    let mut line = format!("Provoked {} of {total}", errors.provoked);
    if let Some(axum) = &summary.axum_rejections {
        line += &format!(
            ", and {} of {} by axum itself",
            axum.provoked,
            count(axum.total, "rejection")
        );
    }
    Some(match errors.not_provoked.len() {
        0 => line + ".",
        rest => format!(
            "{line}. The findings under `never-seen` list the {} that no request caused.",
            count(rest, "error")
        ),
    })
}

fn summary(verdict: &Verdict<'_>, subject: &str) -> String {
    let of = |severity| -> usize {
        let groups = by_rule(verdict).filter(|group| group[0].rule.severity == severity);
        groups.map(|group| grouped::lines(group).len()).sum()
    };
    let found = match verdict.findings.len() {
        0 => "no findings".to_owned(),
        _ => format!(
            "{}, {}, {} info",
            count(of(Severity::Error), "error"),
            count(of(Severity::Warning), "warning"),
            of(Severity::Info)
        ),
    };
    match verdict.excused.len() {
        0 => format!("{subject}: {found}."),
        excused => format!("{subject}: {found}; {excused} excused."),
    }
}
