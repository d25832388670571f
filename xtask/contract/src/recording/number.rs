//! Keeps the numbers of a JSON body exact.
//!
//! A `Value` rounds all but 64-bit integers. So any other number is held, and stored, as a text
//! such as `"{{number 0.25}}"`, in one spelling for each value.

use std::borrow::Cow;

use serde_json::Value;

pub(super) const START: &str = "{{number ";
const END: &str = "}}";

/// Rewrites the numbers in a JSON text.
pub(super) fn protect(json: &str) -> Cow<'_, str> {
    let (bytes, mut out) = (json.as_bytes(), String::new());
    let (mut at, mut copied, mut is_in_string) = (0, 0, false);
    while let Some(byte) = bytes.get(at) {
        let mut length = 1;
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => length = 2,
            b'-' | b'0'..=b'9' if !is_in_string => {
                let is_part = |byte: &&u8| byte.is_ascii_digit() || b"+-.eE".contains(byte);
                length = bytes[at..].iter().take_while(is_part).count();
                if let Some(number) = spelling(&json[at..at + length]) {
                    out.extend([&json[copied..at], "\"", START, &number, END, "\""]);
                    copied = at + length;
                }
            }
            _ => {}
        }
        at += length;
    }
    match copied {
        0 => json.into(),
        _ => (out + &json[copied..]).into(),
    }
}

/// `None` for a 64-bit integer, and for what is no number. `7.0` stays apart from `7`, since a
/// client that reads an integer refuses it.
fn spelling(number: &str) -> Option<String> {
    let fits = number != "-0" && (number.parse::<i64>().is_ok() || number.parse::<u64>().is_ok());
    if fits || serde_json::from_str::<serde::de::IgnoredAny>(number).is_err() {
        return None;
    }
    let (sign, size) = number.split_at(usize::from(number.starts_with('-')));
    let (mantissa, exponent) = size.split_once(['e', 'E']).unwrap_or((size, "0"));
    let (Ok(exponent), true) = (exponent.parse::<i32>(), size.contains(['.', 'e', 'E'])) else {
        return Some(number.to_owned());
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let digits = all.trim_matches('0');
    let leading_zeros = all.len() - all.trim_start_matches('0').len();
    let point = i64::from(exponent) + whole.len() as i64 - leading_zeros as i64;
    let width = point.unsigned_abs() as usize;
    Some(match point {
        _ if digits.is_empty() => format!("{sign}0.0"),
        1..=21 if digits.len() <= width => format!("{sign}{digits:0<width$}.0"),
        1..=21 => format!("{sign}{}.{}", &digits[..width], &digits[width..]),
        -6..=0 => format!("{sign}0.{}{digits}", "0".repeat(width)),
        _ => format!("{sign}0.{digits}e{point}"),
    })
}

/// The digits, if the value stands for a number.
pub(super) fn exact(value: &Value) -> Option<&str> {
    value.as_str()?.strip_prefix(START)?.strip_suffix(END)
}

/// The same value with plain numbers, which are as near as a float gets.
pub(super) fn rounded(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(rounded).collect(),
        Value::Object(map) => {
            (map.iter().map(|(key, inner)| (key.clone(), rounded(inner)))).collect()
        }
        _ => (exact(value).and_then(|digits| serde_json::from_str(digits).ok()))
            .unwrap_or_else(|| value.clone()),
    }
}

/// Only the first release stored these, or a person.
pub(super) fn count_rounded(value: &Value) -> usize {
    match value {
        Value::Array(items) => items.iter().map(count_rounded).sum(),
        Value::Object(map) => map.values().map(count_rounded).sum(),
        _ => value.is_f64().into(),
    }
}

/// As JSON over several lines, with each number as a number.
pub(super) fn show(value: &Value) -> String {
    let json = format!("{value:#}");
    let opening = format!("\"{START}");
    let mut pieces = json.split(&opening);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |shown, piece| {
        shown + &piece.replacen(&format!("{END}\""), "", 1)
    })
}
