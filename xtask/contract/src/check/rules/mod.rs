//! The rules of `check`, one subject a file.

pub(crate) mod consistency;
pub(crate) mod name_clash;
pub(crate) mod never_sent;
pub(crate) mod option_key;
pub(crate) mod orphan;
mod owners;
pub(crate) mod placeholder;
pub(crate) mod prefix;
pub(crate) mod sent_status;
pub(crate) mod translation;
pub(crate) mod undeclared;
pub(crate) mod unread;

use super::locales::{Locale, loosely};
use super::sent::Source;
use crate::check::declared::Declared;
use crate::findings::Finding;
use owners::Owners;

pub(super) fn on_document(declared: &Declared<'_>) -> Vec<Finding> {
    [consistency::find, prefix::find]
        .iter()
        .flat_map(|find| find(declared))
        .collect()
}

pub(super) fn on_source(declared: &Declared<'_>, source: &Source) -> Vec<Finding> {
    let rules = [
        name_clash::find,
        never_sent::find,
        sent_status::find,
        undeclared::find,
    ];
    rules
        .iter()
        .flat_map(|find| find(declared, source))
        .collect()
}

pub(super) fn on_locales(
    declared: &Declared<'_>,
    locales: &[Locale],
    source: Option<&Source>,
) -> Vec<Finding> {
    let sent = source.iter().flat_map(|source| source.by_error_type.keys());
    let sent = sent.map(|error_type| (error_type.as_str(), &[][..]));
    let owners = sent.chain(
        declared
            .types
            .iter()
            .map(|(name, declarations)| (*name, &declarations[..])),
    );
    let owners: Owners<'_> = owners
        .map(|(name, declarations)| (loosely(name).into_owned(), declarations))
        .collect();
    let options = option_key::in_contexts(declared);
    let in_locale = |locale: &Locale| {
        let mut found = translation::find(declared, locale);
        found.extend(orphan::find(declared, locale, &owners));
        found.extend(placeholder::find(locale, &owners));
        found.extend(option_key::find(&options, locale));
        found
            .into_iter()
            .map(|finding| finding.in_locale(&locale.name))
            .collect::<Vec<_>>()
    };
    locales.iter().flat_map(in_locale).collect()
}
