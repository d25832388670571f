//! Whether i18next finds a text for each error type.

use crate::check::declared::Declared;
use crate::check::locales::{Locale, Translation, key_of};
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const MISSING: Rule = Rule {
    id: "missing-translation",
    severity: Severity::Warning,
    needs: Input::Locales,
    explanation: "A locale has no text for an error type, or only a stub. Users see another \
                  language, or the key.",
};

pub(crate) const EMPTY: Rule = Rule {
    id: "empty-translation",
    severity: Severity::Warning,
    needs: Input::Locales,
    explanation: "A translation is blank, and i18next shows it as it is.",
};

pub(crate) const UNREACHABLE: Rule = Rule {
    id: "unreachable-translation",
    severity: Severity::Warning,
    needs: Input::Locales,
    explanation: "A translation is there, and i18next does not find it: its type has `::`, its \
                  key has `:`, it is a list, or it has only plural forms and no numeric `count`.",
};

pub(crate) const UNTRANSLATED_LOCALE: Rule = Rule {
    id: "untranslated-locale",
    severity: Severity::Warning,
    needs: Input::Locales,
    explanation: "A locale has no file for errors at all. It is reported once, and not for each \
                  error type.",
};

pub(super) fn find(declared: &Declared<'_>, locale: &Locale) -> Vec<Finding> {
    let name = &locale.name;
    let Some(main_file) = locale.main_file() else {
        let message = format!(
            "`{name}` translates no error; create its file with `{{}}` in it, and run --add-stubs"
        );
        return vec![UNTRANSLATED_LOCALE.general(message).at(&locale.path, None)];
    };
    let findings = declared
        .types
        .iter()
        .filter_map(|(error_type, declarations)| {
            let key = || key_of(error_type);
            let (rule, entry, what) = match locale.translate(error_type, &declarations[0].context) {
                Translation::Found(entry) => {
                    entry.value.as_str().filter(|text| text.trim().is_empty())?;
                    (
                        &EMPTY,
                        Some(entry),
                        format!("has a blank text at `{}`", entry.key),
                    )
                }
                Translation::Stub(entry) => (
                    &MISSING,
                    Some(entry),
                    format!("has only a stub at `{}`", entry.key),
                ),
                Translation::Absent => (&MISSING, None, format!("has no `{}`", key())),
                Translation::Unreachable(entry) => {
                    let what = format!(
                        "has `{}`, which i18next does not give for `{}`",
                        entry.key,
                        key()
                    );
                    (&UNREACHABLE, Some(entry), what)
                }
            };
            let advice = match error_type.contains("::") && rule.id != EMPTY.id {
                true => {
                    "; the `::` in its type makes an empty segment, so give the enum a `base_id`"
                }
                false => "",
            };
            let file = entry.map_or(main_file, |entry| locale.file_of(entry));
            Some(
                rule.on(error_type, format!("`{name}` {what}{advice}"))
                    .at(file, None),
            )
        });
    findings.collect()
}
