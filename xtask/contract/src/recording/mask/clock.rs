//! Masks the present time. Two answers within one second agree on it, and a replay would not.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde_json::Value;

use super::pattern::{self, Mask};
use crate::recording::number;

/// Covers every time zone, and a day's expiry.
const NEAR: Duration = Duration::from_secs(2 * 24 * 60 * 60);
const MONTHS: &str = "JanFebMarAprMayJunJulAugSepOctNovDec";

pub(in crate::recording) struct Clock {
    seconds: f64,
    /// The days around now, as `2026-01-31`.
    days: Vec<String>,
    /// The same days, as `31 Jan 2026`.
    days_in_words: Vec<String>,
}

impl Clock {
    pub(in crate::recording) fn now() -> Self {
        let now = SystemTime::now().max(UNIX_EPOCH + NEAR);
        let in_words = |step| httpdate::fmt_http_date(now - NEAR + NEAR / 2 * step)[5..16].into();
        let days_in_words: Vec<String> = (0..=4).map(in_words).collect();
        let in_figures = |day: &String| {
            let month = MONTHS.find(&day[3..6]).unwrap_or_default() / 3 + 1;
            format!("{}-{month:02}-{}", &day[7..], &day[..2])
        };
        Self {
            seconds: (now.duration_since(UNIX_EPOCH).unwrap_or_default()).as_secs_f64(),
            days: days_in_words.iter().map(in_figures).collect(),
            days_in_words,
        }
    }

    pub(in crate::recording) fn mask_number(&self, value: &mut Value) {
        let number = value
            .as_f64()
            .or_else(|| number::exact(value)?.parse().ok());
        if number.is_some_and(|number| self.is_now(number)) {
            *value = Mask::Number.text().into();
        }
    }

    pub(in crate::recording) fn mask_text(&self, text: &mut String) {
        // Each form of the time has four digits in a row.
        if !(text.as_bytes().windows(4)).any(|run| run.iter().all(u8::is_ascii_digit)) {
            return;
        }
        let mut masked = String::new();
        for (literal, mask) in pattern::pieces(text) {
            let tokens = Vec::from_iter(pattern::tokens(literal));
            let mut hidden = vec![false; tokens.len()];
            for at in 0..tokens.len() {
                if let Some(span) = self.time_at(&tokens, at) {
                    hidden[span].fill(true);
                }
            }
            for (token, hidden) in tokens.iter().zip(hidden) {
                let hidden = hidden && token.starts_with(pattern::is_in_word);
                masked += if hidden { Mask::Word.text() } else { token };
            }
            masked += mask.map_or("", Mask::text);
        }
        *text = match masked == Mask::Word.text() {
            true => Mask::String.text().to_owned(),
            false => masked,
        };
    }

    /// The tokens that spell the present, if it starts at this one.
    fn time_at(&self, tokens: &[&str], at: usize) -> Option<std::ops::Range<usize>> {
        let token = tokens[at];
        let (start, end) = if self.days.iter().any(|day| token.contains(day))
            || token.parse().is_ok_and(|number| self.is_now(number))
        {
            (at, at + 1)
        } else if token.len() <= 2 && token.starts_with(|c: char| c.is_ascii_digit()) {
            let day = format!("{:0>11}", tokens.get(at..at + 5)?.concat());
            let has_weekday = at >= 3 && tokens[at - 2] == "," && tokens[at - 3].len() == 3;
            let start = if has_weekday { at - 3 } else { at };
            (self.days_in_words.contains(&day)).then_some((start, at + 5))?
        } else {
            return None;
        };
        let is_hour = |token: &&str| token.as_bytes().get(2) == Some(&b':');
        let has_hour = tokens.get(end + 1).is_some_and(is_hour);
        Some(start..if has_hour { end + 2 } else { end })
    }

    /// As a Unix time, in any unit from seconds to nanoseconds.
    fn is_now(&self, number: f64) -> bool {
        let is_near = |unit: &f64| (number / unit - self.seconds).abs() < NEAR.as_secs_f64();
        [1.0, 1e3, 1e6, 1e9].iter().any(is_near)
    }
}
