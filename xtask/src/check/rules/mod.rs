//! The rules of `check`, one subject a file.

pub(crate) mod consistency;
pub(crate) mod name_clash;
pub(crate) mod never_sent;
pub(crate) mod option_key;
pub(crate) mod orphan;
pub(crate) mod placeholder;
pub(crate) mod prefix;
pub(crate) mod sent_status;
pub(crate) mod translation;
pub(crate) mod undeclared;

use std::collections::HashMap;

use rayon::prelude::*;

use super::Declared;
use super::locales::{Locale, loosely};
use super::sent::Source;
use crate::findings::Finding;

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
    let sent = source
        .iter()
        .flat_map(|source| source.by_error_type.keys().map(String::as_str));
    let owners = sent.chain(declared.types.keys().copied());
    let owners: Owners<'_> = owners
        .map(|error_type| (loosely(error_type), error_type))
        .collect();
    let options = option_key::in_contexts(declared);
    let in_locale = |locale: &Locale| {
        let mut found = translation::find(declared, locale);
        found.extend(orphan::find(declared, locale, &owners));
        found.extend(placeholder::find(declared, locale, &owners));
        found.extend(option_key::find(&options, locale));
        found
            .into_iter()
            .map(|finding| finding.in_locale(&locale.name))
            .collect::<Vec<_>>()
    };
    locales.par_iter().flat_map_iter(in_locale).collect()
}

/// Every known error type, by the key that its translation seems meant for.
type Owners<'a> = HashMap<String, &'a str>;

/// The error type that an entry translates or accompanies.
fn owner<'a>(owners: &Owners<'a>, key: &str) -> Option<&'a str> {
    (owners
        .get(key)
        .or_else(|| owners.get(super::locales::accompanied(key)?)))
    .copied()
}
