//! Reads `Accept` and `Accept-Language`. An entry that is malformed is skipped.

use std::cmp::Reverse;

use http::HeaderValue;

/// These bound the work that one header can ask of the translator.
const MOST_LANGUAGES: usize = 16;
const LONGEST_LANGUAGE: usize = 35;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Json,
    Problem,
    Text,
    Html,
}

impl Format {
    /// The heaviest wins, then the one that is named most exactly, then the first of this list. An
    /// error is never replaced by a 406: if none is acceptable, it is JSON.
    pub(super) fn negotiate(accept: &[HeaderValue]) -> Self {
        let formats = [Self::Json, Self::Problem, Self::Text, Self::Html];
        let acceptable = formats.into_iter().filter_map(|format| {
            let (exactness, weight) = entries(accept)
                .filter_map(|(range, weight)| Some((format.exactness(range)?, weight)))
                .max()?;
            (weight > 0).then_some((format, Reverse((weight, exactness))))
        });
        (acceptable.min_by_key(|(_, rank)| *rank)).map_or(Self::Json, |(format, _)| format)
    }

    pub(super) fn content_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Problem => "application/problem+json",
            Self::Text => "text/plain; charset=utf-8",
            Self::Html => "text/html; charset=utf-8",
        }
    }

    pub(super) fn media_type(self) -> &'static str {
        self.content_type().trim_end_matches("; charset=utf-8")
    }

    fn exactness(self, range: &str) -> Option<u8> {
        let own = self.media_type();
        match range.strip_suffix("/*") {
            Some("*") => Some(0),
            Some(family) => family
                .eq_ignore_ascii_case(own.split('/').next()?)
                .then_some(1),
            None => range.eq_ignore_ascii_case(own).then_some(2),
        }
    }
}

/// The acceptable languages, best first.
pub(super) fn languages(accept_language: &[HeaderValue]) -> Vec<&str> {
    let is_tag = |tag: &str| {
        (1..=LONGEST_LANGUAGE).contains(&tag.len())
            && tag.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
    };
    let mut languages: Vec<_> = entries(accept_language)
        .filter(|(tag, weight)| *weight > 0 && is_tag(tag))
        .take(MOST_LANGUAGES)
        .collect();
    languages.sort_by_key(|(_, weight)| Reverse(*weight));
    languages.into_iter().map(|(tag, _)| tag).collect()
}

/// Each value, with its weight in thousandths.
fn entries(lines: &[HeaderValue]) -> impl Iterator<Item = (&str, u16)> {
    let entries = (lines.iter()).flat_map(|line| line.as_bytes().split(|byte| *byte == b','));
    entries.filter_map(|entry| {
        let mut pieces = std::str::from_utf8(entry).ok()?.split(';').map(str::trim);
        let value = pieces.next()?;
        let weight = pieces.find_map(|p| p.strip_prefix("q=").or(p.strip_prefix("Q=")));
        let weight: f32 = weight.map_or(Ok(1.0), str::parse).ok()?;
        ((0.0..=1.0).contains(&weight)).then(|| (value, (weight * 1000.0).round() as u16))
    })
}
