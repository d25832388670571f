//! Reads the JSON files of a frontend that uses i18next.

use serde_json::{Map, Value};

use super::{Presentation, Translator};

/// A [`Translator`] over i18next's JSON files, nested or flat.
///
/// The title's key is the error type with each `:` turned into `.`, and the description's adds
/// `_description`. `{{name}}` and `{{train.name}}` are filled from the context; a text with a
/// placeholder that the context lacks counts as missing. Plurals, formats and `$t()` are not applied.
///
/// ```
/// use view_error::presentation::{I18next, Translator};
///
/// let french = r#"{"editoast": {"InfraNotFound": "Infrastructure {{id}} introuvable"}}"#;
/// let translator = I18next::new().with_locale("fr", french)?;
///
/// let context = serde_json::from_str(r#"{"id": 7}"#)?;
/// let shown = translator.translate("fr", "editoast:InfraNotFound", &context).unwrap();
/// assert_eq!(shown.title, "Infrastructure 7 introuvable");
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct I18next {
    locales: Vec<(String, Map<String, Value>)>,
}

impl I18next {
    /// With no locale.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the text of one file. A language may have several; the first with a key wins.
    ///
    /// # Errors
    ///
    /// If the text is not a JSON object.
    pub fn with_locale(mut self, language: &str, json: &str) -> serde_json::Result<Self> {
        let texts = serde_json::from_str(json.trim_start_matches('\u{feff}'))?;
        self.locales.push((language.to_owned(), texts));
        Ok(self)
    }
}

impl Translator for I18next {
    fn translate(
        &self,
        language: &str,
        error_type: &str,
        context: &Map<String, Value>,
    ) -> Option<Presentation> {
        let key = error_type.replace(':', ".");
        let mut locales = (self.locales.iter()).filter(|(l, _)| l.eq_ignore_ascii_case(language));
        locales.find_map(|(language, texts)| {
            let text = |key: &str| fill(find(texts, key)?.as_str()?, context);
            let mut presentation = Presentation::new(language, text(&key)?);
            presentation.description = text(&format!("{key}_description"));
            Some(presentation)
        })
    }
}

/// A dot is either part of a key, or a step down.
fn find<'a>(map: &'a Map<String, Value>, path: &str) -> Option<&'a Value> {
    map.get(path).or_else(|| {
        path.match_indices('.')
            .find_map(|(dot, _)| find(map.get(&path[..dot])?.as_object()?, &path[dot + 1..]))
    })
}

/// In one pass, so that braces in a value stay text.
fn fill(mut template: &str, context: &Map<String, Value>) -> Option<String> {
    let mut text = String::new();
    while let Some((before, rest)) = template.split_once("{{") {
        let Some((placeholder, after)) = rest.split_once("}}") else {
            break;
        };
        let name = placeholder.split(',').next()?.trim();
        text.push_str(before);
        match find(context, name.trim_start_matches('-').trim_start())? {
            Value::String(value) => text.push_str(value),
            Value::Null => {}
            value => text.push_str(&value.to_string()),
        }
        template = after;
    }
    Some(text + template).filter(|text| !text.is_empty())
}
