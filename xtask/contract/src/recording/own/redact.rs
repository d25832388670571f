//! Takes the credentials out of a user's request. What is left is what both commands send.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

use super::written::Written;
use crate::recording::credentials::{self, REDACTED, Secrets};

/// The ways in which a body gives a name its value, but for `name=value`.
static FIELDS: LazyLock<[Regex; 4]> = LazyLock::new(|| {
    [
        r#"(?<name>[\w.-]+)\\?"?\s*:\s*(?:\[\s*)?\\"(?<value>[^"\\]*)\\""#,
        r#"(?<name>[\w.-]+)"\s*:\s*(?:(?:\[\s*)?"(?<value>(?:[^"\\]|\\.)*)"|(?<number>[0-9]+))"#,
        r#"name="(?<name>[^"]+)".*\n(?:.*\S.*\n)*\r?\n(?<value>[^\r\n]*)"#,
        r"<(?<name>[\w:-]+)>(?<value>[^<]*)",
    ]
    .map(|pattern| Regex::new(pattern).expect("the pattern is valid"))
});

pub(super) struct Redactor<'a> {
    pub(super) secrets: &'a mut Secrets,
    /// The names of the headers from the command line.
    pub(super) given: &'a BTreeSet<String>,
    /// What the document says holds an API key.
    pub(super) key_names: Vec<String>,
    /// The length from which a value is replaced.
    pub(super) shortest: usize,
    /// The names whose values were replaced.
    pub(super) replaced: BTreeSet<String>,
}

impl Redactor<'_> {
    pub(super) fn replaces_header(&self, name: &str) -> bool {
        self.is_credential(name) || self.is_given_secret(name)
    }

    pub(super) fn learn_header(&mut self, name: &str, value: &str) {
        if self.replaces_header(name) {
            self.secrets.add_header(name, value);
        }
    }

    /// An answer that hands out a token is short, and a HAR file holds megabytes of others.
    pub(super) fn learn_text(&mut self, text: &str) {
        const LONGEST: usize = 16 << 10;
        if text.len() > LONGEST {
            return;
        }
        let replaced = std::mem::take(&mut self.replaced);
        self.fields(text);
        self.replaced = replaced;
    }

    /// Replaces what has a credential's name, and learns its value.
    pub(super) fn by_name(&mut self, request: &mut Written) {
        for (name, value) in std::mem::take(&mut request.headers) {
            self.learn_header(&name, &value);
            let value = if !self.replaces_header(&name) || value.contains(REDACTED) {
                value
            } else if self.given.contains(&name) {
                continue;
            } else {
                self.replaced.insert(name.clone());
                match credentials::split_scheme(&name, &value) {
                    Some((scheme, _)) => format!("{scheme} {REDACTED}"),
                    None => REDACTED.to_owned(),
                }
            };
            request.headers.insert(name, value);
        }
        request.target = self.parameters(&request.target);
        if let Some(body) = &mut request.body {
            *body = self.fields(body);
            *body = self.parameters(body);
        }
    }

    /// Replaces what is known to be a secret, wherever else it stands.
    pub(super) fn by_value(&self, request: &mut Written) {
        let texts = (request.headers.values_mut())
            .chain([&mut request.target])
            .chain(&mut request.body)
            .chain(&mut request.name);
        for text in texts {
            *text = self.secrets.replace(text, |_| REDACTED).into_owned();
        }
    }

    fn parameters(&mut self, text: &str) -> String {
        credentials::replace_parameters(text, |name, value| {
            // In a URL these two are mostly an API key and an OAuth code, and then they are long.
            let is_long_key = ["key", "code"].contains(&name) && value.len() >= 16;
            self.takes(name, value, is_long_key).then_some(REDACTED)
        })
    }

    fn fields(&mut self, text: &str) -> String {
        // The patterns are slow on a large upload, and none matches without one of these.
        if !text.contains([':', '<']) && !text.contains("name=\"") {
            return text.to_owned();
        }
        FIELDS.iter().fold(text.to_owned(), |text, pattern| {
            let replaced = pattern.replace_all(&text, |found: &Captures<'_>| {
                let (value, with) = match found.name("value") {
                    Some(value) => (Some(value), REDACTED),
                    None => (found.name("number"), "0"),
                };
                let whole = found.get(0).map_or(0..0, |whole| whole.range());
                match value.filter(|value| self.takes(&found["name"], value.as_str(), false)) {
                    Some(value) => [
                        &text[whole.start..value.start()],
                        with,
                        &text[value.end()..whole.end],
                    ]
                    .concat(),
                    None => found[0].to_owned(),
                }
            });
            replaced.into_owned()
        })
    }

    fn takes(&mut self, name: &str, value: &str, whatever_its_name: bool) -> bool {
        let takes = (whatever_its_name || self.is_credential(name))
            && value.trim().len() >= self.shortest
            && !value.contains(REDACTED);
        if takes {
            // Otherwise `"password": "password"` would lose its key too.
            if !name.contains(value) {
                self.secrets.add_found(value);
            }
            self.replaced.insert(name.to_owned());
        }
        takes
    }

    fn is_credential(&self, name: &str) -> bool {
        credentials::is_credential(name) || self.key_names.contains(&name.to_ascii_lowercase())
    }

    fn is_given_secret(&self, name: &str) -> bool {
        self.given.contains(name) && !credentials::is_harmless_header(name)
    }
}
