//! Reads an OpenAPI document, or says why it cannot be used. Nothing is ever fetched.

pub(crate) mod json;
pub mod yaml;

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde_json::Value;
use view_error::contract::{Contract, each_reference};
use view_error_analysis::files;
use view_error_analysis::text;

/// The errors of the OpenAPI document in a file.
pub fn read(path: &Path) -> Result<Contract<'static>> {
    load(path).map(Contract::read)
}

fn load(path: &Path) -> Result<&'static Value> {
    load_or_convert(path, |_| None)
}

/// The document lasts as long as the process: freeing it would take a third as long as parsing it.
/// `convert` may make a document of a file that is something else.
pub(crate) fn load_or_convert(
    path: &Path,
    convert: impl FnOnce(&Value) -> Option<Value>,
) -> Result<&'static Value> {
    let text = files::read_text(path)?;
    let document = files::parse(path, &text, |text| parse(path, text))?;
    let document = convert(&document).unwrap_or(document);
    validate(&document, &text).with_context(|| format!("cannot use {}", path.display()))?;
    Ok(Box::leak(Box::new(document)))
}

/// The first character chooses the parser. If that fails, the file's extension has the last word.
fn parse(path: &Path, text: &str) -> Result<Value> {
    let looks_like_json = text.trim_start().starts_with(['{', '[']);
    match (looks_like_json, path.extension().and_then(OsStr::to_str)) {
        (true, Some("yaml" | "yml")) => json::parse(text).or_else(|_| yaml::parse(text)),
        (true, _) => json::parse(text),
        (false, Some("json")) => yaml::parse(text).or_else(|_| json::parse(text)),
        (false, _) => yaml::parse(text),
    }
}

fn validate(document: &Value, text: &str) -> Result<()> {
    let version = match &document["openapi"] {
        Value::String(version) => version.trim().to_owned(),
        Value::Number(version) => version.to_string(),
        _ if document.get("swagger").is_some() => {
            bail!("its top-level `swagger` key marks it as Swagger 2; convert it to OpenAPI 3")
        }
        _ if document.is_null() => bail!("it is empty; give an OpenAPI 3 document"),
        _ => bail!(
            "it is no OpenAPI document: it has no `openapi` version at the top level; \
             give an OpenAPI 3 document, as JSON or YAML"
        ),
    };
    if version.split('.').next() != Some("3") {
        let version = text::plain(&version);
        bail!("its `openapi` version is `{version}`; give an OpenAPI 3.0 or 3.1 document");
    }
    // Read as empty, a broken section would pass every check.
    for section in ["/paths", "/components", "/components/schemas"] {
        if (document.pointer(section)).is_some_and(|value| !value.is_object() && !value.is_null()) {
            bail!("`#{section}` is not a mapping; generate the document again");
        }
    }
    // Searching the text is far quicker than walking the tree, and mostly settles it.
    let is_local = |after: &str| {
        after
            .trim_start_matches(['"', '\'', ':', ' '])
            .starts_with("#/")
    };
    let mut after_dollars = text.split('$').skip(1);
    if after_dollars.all(|after| after.strip_prefix("ref").is_none_or(is_local)) {
        return Ok(());
    }
    let mut outside = None;
    each_reference(document, &mut |reference, place| {
        if outside.is_none() && !reference.starts_with('#') {
            outside = Some(format!("`{reference}`, at {},", place.join(" > ")));
        }
    });
    match outside.as_deref().map(text::plain) {
        Some(reference) => bail!(
            "{reference} refers to another file, and nothing is fetched; \
             bundle the document into one file"
        ),
        None => Ok(()),
    }
}
