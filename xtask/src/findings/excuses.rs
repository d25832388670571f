//! An excuse names a rule and an error type, never a wording, and is reported once it is useless.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Finding, Input, Rule, Severity, rules};

pub(super) const STALE: Rule = Rule {
    id: "stale-excuse",
    severity: Severity::Warning,
    needs: Input::Document,
    explanation: "An excuse for a rule that ran matches no finding, and would hide the next one.",
};

pub(super) const SPENT: Rule = Rule {
    id: "spent-excuse",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An excuse for a change matches no finding, as happens once that change is merged.",
};

#[derive(Deserialize, Clone)]
#[serde(try_from = "Written")]
pub(crate) struct Excuse {
    rule: &'static Rule,
    error_type: Option<String>,
    locale: Option<String>,
    reason: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Written {
    rule: String,
    #[serde(alias = "error_type")]
    error_type: Option<String>,
    locale: Option<String>,
    reason: String,
}

impl TryFrom<Written> for Excuse {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        let distance = |rule: &&Rule| strsim::levenshtein(rule.id, &written.rule);
        let rule = rules::ALL
            .iter()
            .copied()
            .min_by_key(distance)
            .unwrap_or(&STALE);
        if rule.id != written.rule {
            let name = written.rule.escape_debug();
            return Err(format!(
                "there is no rule `{name}`; the closest is `{}`",
                rule.id
            ));
        } else if written.reason.trim().is_empty() {
            return Err("this excuse has an empty `reason`; say why the finding may stay".into());
        }
        Ok(Self {
            rule,
            error_type: written.error_type,
            locale: written.locale,
            reason: written.reason,
        })
    }
}

impl Excuse {
    fn covers(&self, finding: &Finding) -> bool {
        self.rule.id == finding.rule.id
            && self.error_type == finding.error_type
            && (self.locale.is_none() || self.locale == finding.locale)
    }

    fn unused(&self) -> Finding {
        let rule = match self.rule.needs {
            Input::TwoDocuments => &SPENT,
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
            ..rule.general(format!(
                "the excuse of `{id}` {subject} matches nothing; remove it"
            ))
        }
    }
}

#[derive(Serialize)]
pub(super) struct Verdict<'a> {
    pub(super) findings: Vec<Finding>,
    pub(super) excused: Vec<Excused<'a>>,
}

#[derive(Serialize)]
pub(super) struct Excused<'a> {
    #[serde(flatten)]
    pub(super) finding: Finding,
    pub(super) reason: &'a str,
}

pub(super) fn apply<'a>(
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
