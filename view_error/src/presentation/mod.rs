//! An error in its reader's language.
//!
//! A [`Translator`] serves both sides: the layer uses it for `Accept-Language`, and a client passes
//! it to `ReceivedError::present`.

mod i18next;

pub use i18next::I18next;
use serde_json::{Map, Value};

/// What to show to a person.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Presentation {
    /// One short line.
    pub title: String,
    /// A longer text, if there is one.
    pub description: Option<String>,
    /// The tag of the language, if it is known.
    pub language: Option<String>,
}

impl Presentation {
    /// A title in a language, such as `fr`.
    pub fn new(language: impl Into<String>, title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            description: None,
            language: Some(language.into()),
        }
    }

    /// Adds the longer text.
    #[must_use]
    pub fn with_description(mut self, description: impl Into<String>) -> Self {
        self.description = Some(description.into());
        self
    }
}

/// Gives the texts of an error type, filled from a context.
pub trait Translator: Send + Sync {
    /// `None` if it has no text for this error type in this language.
    fn translate(
        &self,
        language: &str,
        error_type: &str,
        context: &Map<String, Value>,
    ) -> Option<Presentation>;

    /// Tries each language in order, and after `fr-CA` also `fr`.
    fn translate_any(
        &self,
        languages: &[&str],
        error_type: &str,
        context: &Map<String, Value>,
    ) -> Option<Presentation> {
        (languages.iter())
            .flat_map(|tag| std::iter::successors(Some(*tag), |tag| Some(tag.rsplit_once('-')?.0)))
            .find_map(|language| self.translate(language, error_type, context))
    }
}
