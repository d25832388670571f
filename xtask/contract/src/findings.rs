//! A rule, and what it finds.

use std::path::Path;

use serde::Serialize;
use view_error_analysis::files;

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
}

/// The order of the fields is that of the output.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Finding {
    #[serde(flatten)]
    pub rule: &'static Rule,
    pub error_type: Option<String>,
    pub locale: Option<String>,
    pub endpoint: Option<String>,
    pub message: String,
    /// Until the findings are put out, `None` stands for the document.
    pub file: Option<String>,
    pub line: Option<usize>,
    #[serde(flatten)]
    pub evidence: Option<Evidence>,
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
        }
    }
}

impl Finding {
    pub(crate) fn at(self, file: &Path, line: Option<usize>) -> Self {
        let file = Some(files::shown(file));
        Self { file, line, ..self }
    }

    pub(crate) fn in_locale(self, locale: &str) -> Self {
        let locale = Some(locale.to_owned());
        Self { locale, ..self }
    }

    pub(crate) fn on_endpoint(self, endpoint: String) -> Self {
        let endpoint = Some(endpoint);
        Self { endpoint, ..self }
    }
}
