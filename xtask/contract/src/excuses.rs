//! An excuse names a rule and an error type, never a wording, and is reported once it is useless.

use std::path::Path;

use anyhow::{Result, bail};
use serde::Serialize;
use view_error_analysis::workspace;

use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const STALE: Rule = Rule {
    id: "stale-excuse",
    severity: Severity::Warning,
    needs: Input::Document,
    explanation: "An excuse matches no finding, though its rule ran. Remove it, or it will hide a \
                  later finding.",
};

pub(crate) const SPENT: Rule = Rule {
    id: "spent-excuse",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An excuse for a change matches no finding, as happens once that change is \
                  merged. Remove it.",
};

pub(crate) struct Excuse {
    rule: &'static Rule,
    error_type: Option<String>,
    locale: Option<String>,
    endpoint: Option<String>,
    reason: String,
}

impl Excuse {
    pub(crate) fn new(written: workspace::Excuse, rules: &[&'static Rule]) -> Result<Self> {
        let distance = |rule: &&Rule| strsim::levenshtein(rule.id, &written.rule);
        let rule = rules.iter().copied().min_by_key(distance).unwrap_or(&STALE);
        if rule.id != written.rule {
            let name = written.rule.escape_debug();
            bail!("there is no rule `{name}`; the closest is `{}`", rule.id);
        }
        Ok(Self {
            rule,
            error_type: written.error_type,
            locale: written.locale,
            endpoint: written.endpoint,
            reason: written.reason,
        })
    }

    fn covers(&self, finding: &Finding) -> bool {
        self.rule.id == finding.rule.id
            && self.error_type == finding.error_type
            && (self.locale.is_none() || self.locale == finding.locale)
            && (self.endpoint.is_none() || self.endpoint == finding.endpoint)
    }

    fn unused(&self) -> Finding {
        let rule = match self.rule.needs {
            Input::TwoDocuments | Input::Recording => &SPENT,
            _ => &STALE,
        };
        let subject = match &self.error_type {
            Some(error_type) => format!("for `{error_type}`"),
            None => "with no `error-type`".to_owned(),
        };
        let id = self.rule.id;
        Finding {
            error_type: self.error_type.clone(),
            locale: self.locale.clone(),
            endpoint: self.endpoint.clone(),
            ..rule.general(format!(
                "the excuse of `{id}` {subject} matches nothing; remove it"
            ))
        }
    }
}

#[derive(Serialize)]
pub struct Verdict<'a> {
    pub findings: Vec<Finding>,
    pub excused: Vec<Excused<'a>>,
}

#[derive(Serialize)]
pub struct Excused<'a> {
    #[serde(flatten)]
    pub finding: Finding,
    pub reason: &'a str,
}

pub(crate) fn apply<'a>(
    found: Vec<Finding>,
    excuses: &'a [Excuse],
    inputs: &[Input],
    manifest: &Path,
) -> Verdict<'a> {
    let unused = excuses.iter().filter(|excuse| {
        inputs.contains(&excuse.rule.needs) && !found.iter().any(|finding| excuse.covers(finding))
    });
    let mut findings: Vec<_> = unused.map(|e| e.unused().at(manifest, None)).collect();
    let mut excused = Vec::new();
    for finding in found {
        match excuses.iter().find(|excuse| excuse.covers(&finding)) {
            Some(Excuse { reason, .. }) => excused.push(Excused { finding, reason }),
            None => findings.push(finding),
        }
    }
    findings.sort();
    Verdict { findings, excused }
}
