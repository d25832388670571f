//! Reads an OpenAPI document, or says why it cannot be used. Nothing is ever fetched.

mod breadth;
mod budget;
mod bundle;
mod git;
pub(crate) mod json;
mod store;
pub mod yaml;

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, Result, bail};
use serde_json::Value;
use view_error::contract::Contract;
use view_error_analysis::files;
use view_error_analysis::text;

use crate::case_names;
use budget::Budget;
use store::Store;

/// The errors of the OpenAPI document at `PATH` or `REV:PATH`.
pub fn read(path: &Path) -> Result<Contract<'static>> {
    let document = load_or_convert(path, |_| None)?;
    breadth::check(document).with_context(|| format!("cannot use {}", path.display()))?;
    Ok(Contract::read_guessing(document, case_names::guess))
}

/// The document lasts as long as the process: freeing it would take a third as long as parsing it.
/// `convert` may make a document of a file that is something else.
pub(crate) fn load_or_convert(
    path: &Path,
    convert: impl FnOnce(&Value) -> Option<Value>,
) -> Result<&'static Value> {
    let (mut store, within, text) = Store::open(path)?;
    let budget = Budget::default();
    let parse = |path: &Path, text: &str| parse(path, text, &budget);
    let document = files::parse(path, &text, |text| parse(path, text))?;
    let mut document = convert(&document).unwrap_or(document);
    let usable = validate(&document).and_then(|()| match bundle::is_needed(&text) {
        true => bundle::bundle(&mut document, &mut store, &within, parse),
        false => Ok(()),
    });
    usable.with_context(|| format!("cannot use {}", path.display()))?;
    Ok(Box::leak(Box::new(document)))
}

/// The first character chooses the parser. If that fails, the file's extension has the last word.
fn parse(path: &Path, text: &str, budget: &Budget) -> Result<Value> {
    let looks_like_json = text.trim_start().starts_with(['{', '[']);
    match (looks_like_json, path.extension().and_then(OsStr::to_str)) {
        (true, Some("yaml" | "yml")) => {
            json::parse_within(text, budget).or_else(|_| yaml::parse_within(text, budget))
        }
        (true, _) => json::parse_within(text, budget),
        (false, Some("json")) => {
            yaml::parse_within(text, budget).or_else(|_| json::parse_within(text, budget))
        }
        (false, _) => yaml::parse_within(text, budget),
    }
}

fn validate(document: &Value) -> Result<()> {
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
    let mut numbers = version.split('.');
    if numbers.next() != Some("3") || !matches!(numbers.next(), None | Some("0" | "1" | "2")) {
        let version = text::plain(&version);
        bail!("its `openapi` version is `{version}`; give an OpenAPI 3.0, 3.1 or 3.2 document");
    }
    // Read as empty, a broken section would pass every check.
    for section in ["/paths", "/components", "/components/schemas"] {
        if (document.pointer(section)).is_some_and(|value| !value.is_object() && !value.is_null()) {
            bail!("`#{section}` is not a mapping; generate the document again");
        }
    }
    Ok(())
}

/// The document, with a copy of each file that it refers to.
pub fn load(path: &Path) -> Result<&'static Value> {
    load_or_convert(path, |_| None)
}

/// The document as it is written, which may refer to other files.
pub fn load_alone(path: &Path) -> Result<&'static Value> {
    load(path)?;
    let (_, _, text) = Store::open(path)?;
    Ok(Box::leak(Box::new(parse(path, &text, &Budget::default())?)))
}
