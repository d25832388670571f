//! A request as a user's file has it.

use ureq::http::{HeaderName, HeaderValue};

use crate::recording::exchange::{self, Headers, Verb};
use crate::recording::target;

pub(super) struct Written {
    pub(super) name: Option<String>,
    pub(super) method: Verb,
    /// Tells a HAR file's entries apart. Nothing is ever sent there.
    pub(super) host: String,
    pub(super) target: String,
    pub(super) headers: Headers,
    pub(super) body: Option<String>,
    /// The file shows that it had a body, and does not hold it whole.
    pub(super) has_lost_body: bool,
}

/// Something in a file that is not sent.
pub(super) struct Note {
    pub(super) line: Option<usize>,
    pub(super) message: String,
    /// It is a whole request that the user meant to send.
    pub(super) is_request: bool,
}

impl Note {
    pub(super) fn general(message: String) -> Self {
        Self {
            line: None,
            message,
            is_request: false,
        }
    }

    pub(super) fn at(line: usize, message: &str) -> Self {
        Self {
            line: Some(line),
            ..Self::general(message.to_owned())
        }
    }

    /// For the request that starts at one line, and is left out because of another.
    pub(super) fn of_request(start: usize, cause: usize, why: &str) -> Self {
        let place = if start == cause {
            String::new()
        } else {
            format!(", because of line {cause}")
        };
        let message = format!("the request at line {start} is not sent{place}: {why}");
        Self {
            is_request: true,
            ..Self::at(cause, &message)
        }
    }
}

impl Written {
    pub(super) fn new(method: Verb, url: &str) -> Self {
        let url = url.split('#').next().unwrap_or_default();
        let has_scheme = |(scheme, _): &(&str, &str)| scheme.chars().all(char::is_alphabetic);
        let rest = (url.split_once("://").filter(has_scheme)).map_or(url, |(_, rest)| rest);
        let (authority, target) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        Self {
            name: None,
            method,
            host: authority.rsplit('@').next().unwrap_or_default().to_owned(),
            target: target::tidy(target),
            headers: Headers::new(),
            body: None,
            has_lost_body: false,
        }
    }

    /// Whether it is a header at all. One that belongs to the connection is left to the client.
    pub(super) fn add_header(&mut self, name: &str, value: &str) -> bool {
        const OF_THE_CONNECTION: &str = "accept-encoding connection content-length expect host \
            keep-alive te transfer-encoding upgrade";
        let is_valid =
            HeaderName::try_from(name).is_ok() && HeaderValue::from_bytes(value.as_bytes()).is_ok();
        let mut left = OF_THE_CONNECTION.split(' ');
        if is_valid && !left.any(|known| known.eq_ignore_ascii_case(name)) {
            exchange::append(&mut self.headers, name, value);
        }
        is_valid
    }
}
