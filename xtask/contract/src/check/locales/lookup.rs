//! How i18next finds a key, with its default settings.

use serde_json::Value;

/// i18next first tries one level for each segment. Failing that, it lets keys hold dots, and enters
/// the first object that fits, without ever turning back.
pub(super) fn find<'a>(root: &'a Value, key: &str) -> Option<&'a Value> {
    let nested = key
        .split('.')
        .try_fold(root, |value, segment| value.get(segment));
    (nested.filter(|value| !value.is_null()))
        .or_else(|| root.get(key))
        .or_else(|| with_dots(root, key))
}

fn with_dots<'a>(mut value: &'a Value, mut rest: &str) -> Option<&'a Value> {
    loop {
        let mut splits = splits(rest).filter_map(|(head, tail)| Some((value.get(head)?, tail)));
        let is_text = |value: &Value| value.is_string() || value.is_number() || value.is_boolean();
        match splits.find(|(inner, _)| !is_text(inner)) {
            Some(deeper) => (value, rest) = deeper,
            None => return value.get(rest),
        }
    }
}

/// Each way to cut a key at a dot, the shortest head first.
pub(super) fn splits(key: &str) -> impl Iterator<Item = (&str, &str)> + use<'_> {
    (key.match_indices('.')).map(move |(dot, _)| (&key[..dot], &key[dot + 1..]))
}
