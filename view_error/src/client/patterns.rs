//! Gives an error type to services that only send text.

use std::fmt;

use regex_lite::Regex;

use super::ReceivedError;

/// Regular expressions that turn known messages into an error type and a context.
///
/// ```
/// use view_error::client::{Patterns, ReceivedError};
///
/// let patterns = Patterns::new().with("depot:Full", r"^depot (?<name>\w+) is full$")?;
/// let error = patterns.apply(ReceivedError::from_json("depot Rennes is full".into()));
///
/// assert_eq!(error.error_type(), Some("depot:Full"));
/// assert_eq!(error.context()["name"], "Rennes");
/// # Ok::<(), view_error::client::BadPattern>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Patterns(Vec<(String, Regex)>);

/// A pattern is not a regular expression.
#[derive(Debug, Clone)]
pub struct BadPattern {
    error_type: String,
    cause: regex_lite::Error,
}

impl Patterns {
    /// With no pattern.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a pattern for a whole error type. Its named groups become the context, as strings.
    ///
    /// # Errors
    ///
    /// If the pattern is not a regular expression.
    pub fn with(mut self, error_type: &str, pattern: &str) -> Result<Self, BadPattern> {
        let error_type = error_type.to_owned();
        match Regex::new(pattern) {
            Ok(regex) => self.0.push((error_type, regex)),
            Err(cause) => return Err(BadPattern { error_type, cause }),
        }
        Ok(self)
    }

    /// Applies the first pattern that matches the message of an error that has no error type. Its
    /// kind and its original stay as they were.
    pub fn apply(&self, mut error: ReceivedError) -> ReceivedError {
        let received = &mut *error.0;
        let message = (received.message.as_ref()).filter(|_| received.error_type.is_none());
        let found = (self.0.iter())
            .find_map(|(error_type, regex)| Some((error_type, regex, regex.captures(message?)?)));
        if let Some((error_type, regex, groups)) = found {
            received.error_type = Some(error_type.clone());
            let names = regex.capture_names().flatten();
            received.context.extend(
                names.filter_map(|name| Some((name.into(), groups.name(name)?.as_str().into()))),
            );
        }
        error
    }
}

impl fmt::Display for BadPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { error_type, cause } = self;
        write!(f, "the pattern for `{error_type}` is not valid: {cause}")
    }
}

impl std::error::Error for BadPattern {}
