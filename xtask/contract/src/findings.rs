//! A rule, and what it finds.

use std::path::Path;

use serde::Serialize;
use view_error_analysis::files;

use crate::summary::Summary;
use crate::understood;

/// Rules sort by severity, and then by id.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Rule {
    pub severity: Severity,
    #[serde(rename = "rule")]
    pub id: &'static str,
    #[serde(skip)]
    pub needs: Input,
    #[serde(skip)]
    pub explanation: &'static str,
}

/// The gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Info,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Info => "info",
        }
    }
}

/// What a rule runs on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Document,
    Locales,
    Source,
    TwoDocuments,
    /// What a running service answered.
    Answers,
    /// Its answers, and those that were recorded.
    Recording,
}

/// What a command's rules found, before any excuse.
pub struct Found {
    pub findings: Vec<Finding>,
    /// Tells which rules ran.
    pub inputs: Vec<Input>,
    /// What they ran on, such as `3 error types`.
    pub subject: String,
    pub tally: Tally,
}

/// How much a command did not look at.
#[derive(Serialize)]
pub enum Tally {
    #[serde(rename = "responses")]
    Responses(understood::Tally),
    #[serde(untagged)]
    Answers(Summary),
}

/// The order of the fields is that of the output.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Finding {
    #[serde(flatten)]
    pub rule: &'static Rule,
    pub(crate) error_type: Option<String>,
    pub(crate) locale: Option<String>,
    pub(crate) endpoint: Option<String>,
    pub message: String,
    /// Until the findings are put out, `None` stands for the document.
    pub file: Option<String>,
    pub line: Option<usize>,
    #[serde(flatten)]
    pub evidence: Option<Evidence>,
    /// How many bytes of the message name its subject, if others may share the rest.
    #[serde(skip)]
    pub(crate) subject_length: usize,
}

/// How an answer changed, and how to see it again.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Evidence {
    /// Each line starts with `-`, `+` or a space.
    pub diff: String,
    pub curl: String,
}

impl Rule {
    pub(crate) fn on(&'static self, error_type: &str, message: String) -> Finding {
        Finding {
            error_type: Some(error_type.to_owned()),
            ..self.general(message)
        }
    }

    /// A finding that is about no one error type.
    pub(crate) fn general(&'static self, message: String) -> Finding {
        Finding {
            rule: self,
            error_type: None,
            locale: None,
            endpoint: None,
            message,
            file: None,
            line: None,
            evidence: None,
            subject_length: 0,
        }
    }

    /// A finding that reads as one with those that have the same predicate.
    pub(crate) fn about(&'static self, subject: &str, predicate: &str) -> Finding {
        Finding {
            subject_length: subject.len(),
            ..self.general(format!("{subject} {predicate}"))
        }
    }

    pub(crate) fn on_response(
        &'static self,
        endpoint: &str,
        status: Option<&str>,
        predicate: &str,
    ) -> Finding {
        (self.about(&understood::name(endpoint, status), predicate))
            .on_endpoint(endpoint.to_owned())
    }
}

impl Finding {
    /// The start of the message. Empty if the finding stands alone.
    pub fn subject(&self) -> &str {
        &self.message[..self.subject_length]
    }

    /// The rest of the message.
    pub fn predicate(&self) -> &str {
        &self.message[self.subject_length..]
    }

    /// Takes `subject` as such, if the message starts with it.
    fn starting_with(self, subject: &str) -> Self {
        match self.subject_length == 0 && self.message.starts_with(&format!("{subject} ")) {
            true => Self {
                subject_length: subject.len(),
                ..self
            },
            false => self,
        }
    }

    /// For a finding of `diff`, whose message may start with the endpoint.
    pub(crate) fn on_listing(self, endpoint: String) -> Self {
        self.starting_with(&endpoint).on_endpoint(endpoint)
    }

    pub(crate) fn at(self, file: &Path, line: Option<usize>) -> Self {
        let file = Some(files::shown(file));
        Self { file, line, ..self }
    }

    pub(crate) fn in_locale(self, locale: &str) -> Self {
        Self {
            locale: Some(locale.to_owned()),
            ..self.starting_with(&format!("`{locale}`"))
        }
    }

    pub(crate) fn on_endpoint(self, endpoint: String) -> Self {
        let endpoint = Some(endpoint);
        Self { endpoint, ..self }
    }
}
