//! What `infer --check` finds, and the annotations of a plain run.

use std::path::Path;

use view_error_analysis::files;
use view_error_flow::baseline::Finding;
use view_error_flow::model::Place;

use super::Listing;
use crate::escape::{self, annotation, no_commands, plain};
use crate::terminal::{DIM, GREEN, RED, count, paint, put, wrap};

/// An annotation, or a comment on a pull request, names at most this many routes for one finding.
const MOST_ROUTES: usize = 12;

/// `accept` is the command that renews the baseline.
pub(crate) fn gate_text(findings: &[Finding], endpoints: usize, accept: &str) -> String {
    let mut out = String::new();
    for finding in findings {
        put!(
            out,
            "{} {}",
            paint(RED, plain(&format!("{}:", finding.place))),
            plain(&finding.message)
        );
        finding
            .routes
            .iter()
            .for_each(|route| put!(out, "  {}", paint(DIM, plain(route))));
    }
    match findings.is_empty() {
        true => put!(out, "{}", paint(GREEN, verdict(findings, endpoints))),
        false => put!(
            out,
            "\n{}\n  {accept}",
            wrap(&verdict(findings, endpoints), 0)
        ),
    }
    no_commands(&out)
}

pub(crate) fn gate_markdown(findings: &[Finding], endpoints: usize, accept: &str) -> String {
    let mut out = verdict(findings, endpoints);
    if !findings.is_empty() {
        put!(
            out,
            " {}\n\n| Change | Endpoints | Cause |\n|---|---|---|",
            escape::markdown_code(accept)
        );
    }
    for finding in findings {
        let (routes, place) = (
            routes(finding, escape::markdown_code).join("<br>"),
            finding.place.to_string(),
        );
        put!(
            out,
            "| {} | {routes} | {} |",
            escape::markdown(&finding.message),
            escape::markdown_code(&place)
        );
    }
    out.trim_end().to_owned() + "\n"
}

pub(crate) fn gate_github(findings: &[Finding], root: &Path) -> String {
    let line = |finding: &Finding| {
        let message = format!(
            "{}\n{}",
            finding.message,
            routes(finding, str::to_owned).join("\n")
        );
        annotate("error", root, &finding.place, "Changed errors", &message)
    };
    findings.iter().map(line).collect()
}

/// Without `--check`: what is open-ended, and what is documented wrongly.
pub(crate) fn github(listing: &Listing<'_>, root: &Path) -> String {
    let (mut out, mut reasons) = (String::new(), std::collections::BTreeMap::<_, usize>::new());
    for (endpoint, faults) in listing.rows() {
        endpoint
            .sent
            .reasons
            .iter()
            .for_each(|reason| *reasons.entry(reason).or_default() += 1);
        for fault in faults {
            out += &annotate(
                "warning",
                root,
                &endpoint.place,
                "Documented otherwise",
                &format!("{}: {fault}", endpoint.route()),
            );
        }
    }
    for (reason, endpoints) in reasons {
        out += &annotate(
            "notice",
            root,
            &reason.place,
            "Open-ended",
            &format!("{}: {}", count(endpoints, "endpoint"), reason.text),
        );
    }
    for route in &listing.comparison.only_documented {
        out += &annotation(
            "warning",
            &listing.comparison.file,
            None,
            "Documented otherwise",
            &format!("{route} is only in the document"),
        );
    }
    out
}

/// GitHub counts from the repository's root, which may be above the workspace's.
fn annotate(level: &str, root: &Path, place: &Place, title: &str, message: &str) -> String {
    let file = files::in_repository(&root.join(&place.file));
    annotation(
        level,
        file.as_ref().unwrap_or(&place.file),
        Some(place.line),
        title,
        message,
    )
}

fn routes(finding: &Finding, write: impl Fn(&str) -> String) -> Vec<String> {
    let rest = finding.routes.len().saturating_sub(MOST_ROUTES);
    let shown = finding
        .routes
        .iter()
        .take(MOST_ROUTES)
        .map(|route| write(route));
    shown
        .chain((rest > 0).then(|| format!("and {rest} more")))
        .collect()
}

fn verdict(findings: &[Finding], endpoints: usize) -> String {
    match findings.len() {
        0 => format!(
            "The errors of {} are those in the baseline.",
            count(endpoints, "endpoint")
        ),
        number => format!(
            "The errors differ from the baseline, in {}. If that is meant, renew the baseline and commit it:",
            count(number, "way")
        ),
    }
}
