//! Writes text into a URL.

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};

/// One segment of a path, or one name or value of a query.
pub(super) fn encode(text: &str) -> String {
    const RESERVED: &AsciiSet = &(NON_ALPHANUMERIC.remove(b'-').remove(b'_'))
        .remove(b'.')
        .remove(b'~');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// A whole path and query as people write it, with only what no URL may hold encoded.
pub(super) fn tidy(target: &str) -> String {
    const FORBIDDEN: &AsciiSet = &(CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>'))
        .add(b'\\')
        .add(b'^')
        .add(b'`')
        .add(b'{')
        .add(b'|')
        .add(b'}');
    let target = target.strip_prefix('/').unwrap_or(target);
    format!("/{}", utf8_percent_encode(target, FORBIDDEN))
}

/// The same for the body of a form.
pub(super) fn tidy_form(form: &str) -> String {
    utf8_percent_encode(form, const { &CONTROLS.add(b' ') }).to_string()
}

pub(super) fn query<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let pair = |(name, value)| format!("{}={}", encode(name), encode(value));
    Vec::from_iter(pairs.into_iter().map(pair)).join("&")
}
