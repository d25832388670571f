//! Text with masks in it, such as `request {{word}} failed`.

use std::time::{Duration, Instant};

use serde_json::Value;
use similar::{Algorithm, DiffTag};

use crate::recording::number;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::recording) enum Mask {
    /// Any text, of any length.
    String,
    Word,
    /// A word that was a credential.
    Redacted,
    Number,
    Boolean,
    Array,
    Object,
    /// A value of any type.
    Any,
    /// As an array's first item: the others come in any order.
    Unordered,
}

const MASKS: [(Mask, &str); 9] = [
    (Mask::String, "{{string}}"),
    (Mask::Word, "{{word}}"),
    (Mask::Redacted, "{{redacted}}"),
    (Mask::Number, "{{number}}"),
    (Mask::Boolean, "{{boolean}}"),
    (Mask::Array, "{{array}}"),
    (Mask::Object, "{{object}}"),
    (Mask::Any, "{{any}}"),
    (Mask::Unordered, "{{unordered}}"),
];

impl Mask {
    pub(in crate::recording) fn text(self) -> &'static str {
        MASKS[self as usize].1
    }

    pub(in crate::recording) fn is_whole(text: &str) -> bool {
        MASKS.iter().any(|(_, mask)| *mask == text)
    }

    /// The mask that keeps only the type.
    pub(in crate::recording) fn of(value: &Value) -> Self {
        match value {
            _ if number::exact(value).is_some() => Self::Number,
            Value::String(_) => Self::String,
            Value::Number(_) => Self::Number,
            Value::Bool(_) => Self::Boolean,
            Value::Array(_) => Self::Array,
            Value::Object(_) => Self::Object,
            Value::Null => Self::Any,
        }
    }
}

/// The text before each mask, and that mask. The last piece has none.
pub(in crate::recording) fn pieces(pattern: &str) -> impl Iterator<Item = (&str, Option<Mask>)> {
    let mut rest = Some(pattern);
    std::iter::from_fn(move || {
        let text = rest.take()?;
        for (at, _) in text.match_indices('{') {
            for (mask, written) in MASKS {
                if let Some(after) = text[at..].strip_prefix(written) {
                    rest = Some(after);
                    return Some((&text[..at], Some(mask)));
                }
            }
        }
        Some((text, None))
    })
}

/// Spoils what a service sends that would read as a mask. Both commands do it, so it is never undone.
pub(in crate::recording) fn escape(text: String) -> String {
    if !text.contains("{{") {
        return text;
    }
    let spoil = |text: String, (_, written): &(Mask, &str)| {
        text.replace(written, &written.replacen("{{", "{{!", 1))
    };
    MASKS
        .iter()
        .fold(text.replace(number::START, "{{!number "), spoil)
}

/// Ids, tokens, paths and timestamps are each one word.
pub(in crate::recording) fn is_in_word(c: char) -> bool {
    !c.is_whitespace() && !"\"'`<>()[]{},;&?".contains(c)
}

/// The words of a text, and each character between them.
pub(super) fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?.len_utf8();
        let end = text.find(|c| !is_in_word(c)).unwrap_or(text.len());
        let (token, rest) = text.split_at(end.max(first));
        text = rest;
        Some(token)
    })
}

pub(in crate::recording) fn matches(pattern: &str, text: &str) -> bool {
    // Every place in the text that the pattern so far can end at, in order.
    let mut ends = vec![0];
    for (literal, mask) in pieces(pattern) {
        ends.retain(|at| text[*at..].starts_with(literal));
        ends.iter_mut().for_each(|at| *at += literal.len());
        let Some(mask) = mask else { break };
        let takes_any_text = matches!(mask, Mask::String | Mask::Any);
        if !takes_any_text && !matches!(mask, Mask::Word | Mask::Redacted) {
            return false;
        }
        for start in std::mem::take(&mut ends) {
            if ends.last().is_some_and(|reached| start < *reached) {
                continue;
            }
            ends.extend(takes_any_text.then_some(start));
            let letters = text[start..].char_indices();
            let taken = letters.take_while(|(_, c)| takes_any_text || is_in_word(*c));
            ends.extend(taken.map(|(at, c)| start + at + c.len_utf8()));
        }
    }
    ends.last() == Some(&text.len())
}

/// A pattern for both texts, which keeps as many of their words as is safe.
pub(super) fn covering(first: &str, second: &str) -> String {
    let is_word = |token: &str| token.starts_with(is_in_word);
    let (a, b) = (
        Vec::from_iter(tokens(first)),
        Vec::from_iter(tokens(second)),
    );
    let pairs = || a.iter().zip(&b);
    if a.len() <= 1 && b.len() <= 1 {
        return Mask::String.text().to_owned();
    } else if a.len() == b.len() && pairs().all(|(a, b)| a == b || is_word(a) && is_word(b)) {
        let masked = pairs().map(|(a, b)| if a == b { *a } else { Mask::Word.text() });
        return masked.collect();
    }
    let start = pairs().take_while(|(a, b)| a == b).count();
    let backwards = a[start..].iter().rev().zip(b[start..].iter().rev());
    let tail = backwards.take_while(|(a, b)| a == b).count();
    let (end, any) = (a.len() - tail, Mask::String.text());
    let kept = common_phrases(&a[start..end], &b[start..b.len() - tail]);
    let kept = kept.into_iter().map(|phrase| phrase + any);
    [a[..start].concat() + any]
        .into_iter()
        .chain(kept)
        .chain([a[end..].concat()])
        .collect()
}

/// What two texts share between their differences, such as the message between two ids.
fn common_phrases(a: &[&str], b: &[&str]) -> Vec<String> {
    // Fewer may agree by chance.
    const FEWEST_WORDS: usize = 3;
    // Each costs `matches` a pass over the text.
    const MOST: usize = 32;
    let deadline = Some(Instant::now() + Duration::from_secs(1));
    let steps = similar::capture_diff_slices_deadline(Algorithm::Myers, a, b, deadline);
    let equal = steps.iter().filter(|step| step.tag() == DiffTag::Equal);
    let mut spans = Vec::from_iter(equal.map(|step| step.old_range()).filter(|span| {
        let words = a[span.clone()]
            .iter()
            .filter(|token| token.starts_with(is_in_word));
        words.count() >= FEWEST_WORDS
    }));
    spans.sort_by_key(|span| std::cmp::Reverse(span.len()));
    spans.truncate(MOST);
    spans.sort_by_key(|span| span.start);
    spans.into_iter().map(|span| a[span].concat()).collect()
}
