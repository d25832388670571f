//! Translations that no error type asks for.

use super::owners::{Owners, owner};
use crate::check::declared::Declared;
use crate::check::locales::{Locale, accompanied, key_of};
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const ORPHAN: Rule = Rule {
    id: "orphaned-translation",
    severity: Severity::Warning,
    needs: Input::Locales,
    explanation: "A key among the errors belongs to no declared error type. With `--source`, one \
                  that the code sends is no orphan.",
};

pub(super) fn find(declared: &Declared<'_>, locale: &Locale, owners: &Owners<'_>) -> Vec<Finding> {
    // Keys outside the prefix are the frontend's own.
    let prefix = key_of(&declared.prefix);
    let is_orphan = |key: &str| key.starts_with(&prefix) && owner(owners, key).is_none();
    let mut found = Vec::new();
    for (key, entries) in locale.entries.iter().filter(|(key, _)| is_orphan(key)) {
        let error_type = accompanied(key).unwrap_or(key).replace('.', ":");
        for entry in entries {
            let message = format!(
                "`{}` has `{}`, and the document has no such error type",
                locale.name, entry.key
            );
            found.push(
                ORPHAN
                    .on(&error_type, message)
                    .at(locale.file_of(entry), None),
            );
        }
    }
    found
}
