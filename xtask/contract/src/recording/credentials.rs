//! Knows credentials by their names and by their values, and keeps them out of answers.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use base64::Engine;
use percent_encoding::percent_decode_str;
use regex_lite::{Captures, Regex};
use serde_json::Value;

use super::exchange::Answer;
use super::mask::pattern::{self, Mask};
use super::mask::{self, Part};
use super::{number, target};

/// Is sent in place of a credential. A value that has this word in it is no secret.
pub(super) const REDACTED: &str = "redacted";
/// A shorter value, such as the cookie `theme=dark`, is not looked for in other places.
pub(super) const SHORTEST_FOUND: usize = 8;
const SHORTEST_GIVEN: usize = 3;

/// Request headers that say what is asked for, and never who asks.
pub(super) fn is_harmless_header(name: &str) -> bool {
    let listed = "accept accept-language content-language content-type idempotency-key if-match \
        if-none-match prefer range x-requested-with";
    listed.split(' ').any(|known| known == name)
}

/// For a header, a parameter or a key.
pub(super) fn is_credential(name: &str) -> bool {
    const ANYWHERE: &str = "password passwd passphrase secret token apikey accesskey privatekey \
        credential session cookie authorization signature csrf xsrf jwt assertion samlresponse";
    const AS_A_WORD: &str = "auth otp pass pin pwd sid sig";
    let name = name.to_ascii_lowercase();
    let mut words = name.split(|c: char| !c.is_ascii_alphanumeric());
    let joined = String::from_iter(words.clone());
    // These two say something about a credential.
    !joined.ends_with("tokentype")
        && !joined.starts_with("accesscontrol")
        && (ANYWHERE.split(' ').any(|part| joined.contains(part))
            || words.any(|word| AS_A_WORD.split(' ').any(|known| known == word)))
}

/// Values that may appear in no recording and no output.
#[derive(Default)]
pub(super) struct Secrets(BTreeSet<String>);

impl Secrets {
    /// Any header from the command line may be a credential, whatever its name.
    pub(super) fn add_given(&mut self, name: &str, value: &str) {
        if !is_harmless_header(name) && !["host", "origin", "user-agent"].contains(&name) {
            for secret in in_header(name, value) {
                self.add(&secret, SHORTEST_GIVEN);
            }
        }
    }

    pub(super) fn add_header(&mut self, name: &str, value: &str) {
        for secret in in_header(name, value) {
            self.add_found(&secret);
        }
    }

    pub(super) fn add_found(&mut self, secret: &str) {
        self.add(secret, SHORTEST_FOUND);
    }

    /// With the spellings that it has in a URL and in JSON.
    fn add(&mut self, secret: &str, shortest: usize) {
        if secret.len() < shortest || secret.contains(REDACTED) {
            return;
        }
        let quoted = Value::from(secret).to_string();
        self.0.extend([
            secret.to_owned(),
            percent_decode_str(secret).decode_utf8_lossy().into_owned(),
            target::encode(secret),
            quoted[1..quoted.len() - 1].to_owned(),
        ]);
    }

    /// Replaces each secret, and each JSON Web Token, by what `with` makes of it.
    pub(super) fn replace<'t>(
        &self,
        text: &'t str,
        with: impl Fn(&str) -> &'static str,
    ) -> Cow<'t, str> {
        static WEB_TOKEN: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"eyJ[\w-]+\.[\w-]+\.[\w-]*").expect("the pattern is valid")
        });
        let mut spans = Vec::new();
        if text.contains("eyJ") {
            spans.extend(WEB_TOKEN.find_iter(text).map(|found| found.range()));
        }
        for secret in self.0.iter().filter(|secret| text.contains(*secret)) {
            let found = text
                .match_indices(secret)
                .map(|(at, _)| at..at + secret.len());
            // A short one is too likely to be a part of some other word.
            spans.extend(found.filter(|span| {
                secret.len() >= SHORTEST_FOUND
                    || !text[..span.start].ends_with(char::is_alphanumeric)
                        && !text[span.end..].starts_with(char::is_alphanumeric)
            }));
        }
        if spans.is_empty() {
            return text.into();
        }
        spans.sort_by_key(|span| (span.start, usize::MAX - span.end));
        let (mut replaced, mut done) = (String::new(), 0);
        for span in spans {
            if span.start >= done {
                replaced += &text[done..span.start];
                replaced += with(&text[span.clone()]);
            }
            done = done.max(span.end);
        }
        (replaced + &text[done..]).into()
    }

    /// Masks the secrets that an answer echoes, and the credentials that it hands out.
    pub(super) fn mask(&self, answer: &mut Answer) {
        // In an error, `"password": "is too short"` is the message.
        let hands_out = !answer.is_error();
        for (name, value) in &mut answer.headers {
            if name != "set-cookie" && is_credential(name) {
                *value = Mask::String.text().to_owned();
            }
        }
        mask::each_part(answer, &mut |key, part| match part {
            Part::Text(text) if Mask::is_whole(text) => {}
            Part::Text(text) if hands_out && key != "set-cookie" && is_credential(key) => {
                *text = Mask::String.text().to_owned();
            }
            Part::Text(text) => self.mask_text(text, hands_out && key != "set-cookie"),
            Part::Value(value) if self.is_in(value) => *value = Mask::of(value).text().into(),
            Part::Value(_) => {}
        });
    }

    fn mask_text(&self, text: &mut String, hands_out: bool) {
        let mask_for = |secret: &str| match secret.chars().all(pattern::is_in_word) {
            true => Mask::Redacted.text(),
            false => Mask::String.text(),
        };
        let mut masked = String::new();
        for (literal, mask) in pattern::pieces(text) {
            masked += &self.replace(literal, mask_for);
            masked += mask.map_or("", Mask::text);
        }
        if hands_out && masked.contains('=') {
            masked = replace_parameters(&masked, |name, value| {
                let is_masked = value.contains("{{");
                (is_credential(name) && !is_masked).then(|| mask_for(value))
            });
        }
        *text = masked;
    }

    /// Whether a secret is this number, or one of this object's keys.
    fn is_in(&self, value: &Value) -> bool {
        let is_secret = |text: &String| text.len() >= SHORTEST_FOUND && self.0.contains(text);
        match value {
            _ if self.0.is_empty() => false,
            Value::Number(number) => is_secret(&number.to_string()),
            Value::Object(map) => map.keys().any(is_secret),
            _ => number::exact(value).is_some_and(|digits| is_secret(&digits.to_owned())),
        }
    }
}

/// Replaces the value of each `name=value` for which `with` gives another.
pub(super) fn replace_parameters(
    text: &str,
    mut with: impl FnMut(&str, &str) -> Option<&'static str>,
) -> String {
    static PARAMETER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#"([\w.%\[\]-]+)=([^&\s"'<>?#]+)"#).expect("the pattern is valid")
    });
    if !text.contains('=') {
        return text.to_owned();
    }
    let replaced = PARAMETER.replace_all(text, |found: &Captures<'_>| {
        let value = with(&found[1], &found[2]).unwrap_or(&found[2]);
        format!("{}={value}", &found[1])
    });
    replaced.into_owned()
}

/// The secret parts of a header's value: what follows a scheme, or each cookie's value.
fn in_header(name: &str, value: &str) -> Vec<String> {
    if name.ends_with("cookie") {
        let most = if name == "set-cookie" { 1 } else { usize::MAX };
        let pairs = value.split(';').take(most);
        let values = pairs.map(|pair| pair.split_once('=').map_or(pair, |(_, value)| value));
        return (values.map(|value| value.trim().trim_matches('"').to_owned())).collect();
    }
    let Some((scheme, token)) = split_scheme(name, value) else {
        return vec![value.to_owned()];
    };
    let mut secrets = vec![token.to_owned()];
    if scheme.eq_ignore_ascii_case("basic") {
        let decoded = base64::prelude::BASE64_STANDARD.decode(token);
        let pair = String::from_utf8(decoded.unwrap_or_default()).unwrap_or_default();
        secrets.extend(
            pair.split_once(':')
                .map(|(_, password)| password.to_owned()),
        );
    }
    secrets
}

/// `Bearer` and the token.
pub(super) fn split_scheme<'v>(name: &str, value: &'v str) -> Option<(&'v str, &'v str)> {
    let (scheme, token) = value.split_once(' ')?;
    let is_scheme = name.ends_with("authorization") || scheme.eq_ignore_ascii_case("bearer");
    is_scheme.then(|| (scheme, token.trim()))
}
