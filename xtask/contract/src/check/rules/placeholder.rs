//! Placeholders that the context cannot fill.

use view_error::contract::{Declaration, Shape};

use super::owners::{Owners, owner};
use crate::check::locales::Locale;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const UNKNOWN_PLACEHOLDER: Rule = Rule {
    id: "unknown-placeholder",
    severity: Severity::Warning,
    needs: Input::Locales,
    explanation: "A translation has a placeholder that the declared context lacks. Users see the \
                  braces.",
};

pub(super) fn find(locale: &Locale, owners: &Owners<'_>) -> Vec<Finding> {
    let mut found = Vec::new();
    for (key, entries) in &locale.entries {
        let declarations = owner(owners, key).unwrap_or_default();
        for entry in entries {
            for name in placeholders(entry.value.as_str().unwrap_or_default()) {
                let lacking = declarations.iter().find(|d| {
                    !d.context_keys.contains(&name) && !may_hold(&d.context, name, d.is_legacy())
                });
                if let Some(declaration) = lacking {
                    let message = format!(
                        "`{}` uses `{{{{{name}}}}}` in `{}`, whose context {}",
                        locale.name,
                        entry.key,
                        keys(declaration)
                    );
                    let finding = UNKNOWN_PLACEHOLDER.on(declaration.error_type, message);
                    found.push(finding.at(locale.file_of(entry), None));
                }
            }
        }
    }
    found
}

/// The names in `{{name}}`, `{{- name}}` and `{{name, format}}`.
fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    let insides = std::iter::from_fn(move || {
        let inside;
        (inside, rest) = rest.split_once("{{")?.1.split_once("}}")?;
        Some(inside)
    });
    let names =
        insides.filter_map(|inside| inside.strip_prefix('-').unwrap_or(inside).split(',').next());
    names.map(str::trim).filter(|name| !name.is_empty())
}

/// Whether a value of this shape can have something at a dotted path. In doubt, it can.
fn may_hold(shape: &Shape<'_>, path: &str, is_legacy: bool) -> bool {
    if shape.property(path).is_some() || shape.is_open_map() {
        return true;
    }
    let Some((inner, rest)) = (path.split_once('.'))
        .and_then(|(head, rest)| Some((shape.property(head)?.without_null(), rest)))
    else {
        return false;
    };
    match inner
        .describe()
        .trim_end_matches(" or null")
        .trim_start_matches("null or ")
    {
        // A heap knows nothing of what is inside, and a union has no properties of its own.
        "object" => is_legacy || inner.properties().is_empty() || may_hold(&inner, rest, is_legacy),
        "string" | "integer" | "number" | "boolean" => false,
        _ => true,
    }
}

fn keys(declaration: &Declaration<'_>) -> String {
    match &declaration.context_keys {
        keys if keys.is_empty() => "is empty".to_owned(),
        keys => format!("has `{}`", keys.join("`, `")),
    }
}
