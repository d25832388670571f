//! Context keys that steer i18next. A frontend passes the context as the options of `t`.

use crate::check::declared::Declared;
use crate::check::locales::Locale;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const OPTION_KEY: Rule = Rule {
    id: "context-key-is-option",
    severity: Severity::Warning,
    needs: Input::Locales,
    explanation: "i18next takes a context key, such as `lng` or `ns`, as an option, and can then \
                  give another text or none.",
};

/// `count` is left out: it only chooses a plural form, which is what it is for.
const OPTIONS: [&str; 16] = [
    "context",
    "defaultValue",
    "fallbackLng",
    "interpolation",
    "joinArrays",
    "keySeparator",
    "lng",
    "lngs",
    "ns",
    "nsSeparator",
    "ordinal",
    "postProcess",
    "replace",
    "returnDetails",
    "returnObjects",
    "skipInterpolation",
];

/// Each error type with an option among its context keys, and that option.
pub(super) fn in_contexts<'a>(declared: &Declared<'a>) -> Vec<(&'a str, &'a str)> {
    let keys = declared
        .contract
        .declarations
        .iter()
        .flat_map(|declaration| {
            let keys = declaration.context_keys.iter().copied();
            keys.map(|key| (declaration.error_type, key))
        });
    keys.filter(|(_, key)| OPTIONS.contains(key)).collect()
}

pub(super) fn find(options: &[(&str, &str)], locale: &Locale) -> Vec<Finding> {
    let Some(file) = locale.main_file() else {
        return Vec::new();
    };
    let finding = |(error_type, key): &(&str, &str)| {
        let message = format!(
            "`{}` translates `{error_type}`, whose context key `{key}` i18next takes as an option; \
             rename it, or pass the context as `replace`",
            locale.name
        );
        OPTION_KEY.on(error_type, message).at(file, None)
    };
    options.iter().map(finding).collect()
}
