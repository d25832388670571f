//! Statuses as documents write them.

use std::fmt;

use super::{Literal, Shape};

/// The key of a response.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum StatusKey {
    Exact(u16),
    /// `4` for `4XX`.
    Range(u16),
    Default,
}

impl StatusKey {
    pub fn parse(key: &str) -> Option<Self> {
        match key.as_bytes() {
            b"default" => Some(Self::Default),
            [digit @ b'1'..=b'5', b'X' | b'x', b'X' | b'x'] => {
                Some(Self::Range((digit - b'0').into()))
            }
            _ => key.parse().ok().map(Self::Exact),
        }
    }

    pub fn covers(self, status: u16) -> bool {
        match self {
            Self::Exact(exact) => exact == status,
            Self::Range(hundreds) => status / 100 == hundreds,
            Self::Default => true,
        }
    }

    /// Whether every status of `other` is one of this key's.
    pub fn includes(self, other: Self) -> bool {
        self == other || self == other.range() || self == Self::Default
    }

    pub fn exact(self) -> Option<u16> {
        match self {
            Self::Exact(status) => Some(status),
            _ => None,
        }
    }

    pub fn is_error(self) -> bool {
        matches!(self.range(), Self::Range(4 | 5) | Self::Default)
    }

    pub(crate) fn range(self) -> Self {
        match self {
            Self::Exact(status) => Self::Range(status / 100),
            other => other,
        }
    }
}

impl fmt::Display for StatusKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(status) => write!(f, "{status}"),
            Self::Range(hundreds) => write!(f, "{hundreds}XX"),
            Self::Default => f.write_str("default"),
        }
    }
}

/// The statuses that a schema allows, sorted. Empty when it does not say.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct StatusSet(pub Vec<u16>);

impl StatusSet {
    pub(super) fn read(schema: &Shape<'_>) -> Self {
        // Tools that rewrite a document turn 404 into "404".
        let number = |value: Literal<'_>| match value {
            Literal::Text(text) => text.parse().ok(),
            Literal::Number(n) if n.fract() == 0.0 && (0.0..=65535.0).contains(&n) => {
                Some(n as u16)
            }
            _ => None,
        };
        let bounds = |key| schema.keywords(key).map(Literal::from).filter_map(number);
        let mut statuses: Vec<u16> = match schema.listed_values() {
            Some(values) => values.into_iter().filter_map(number).collect(),
            None => (bounds("minimum").max().zip(bounds("maximum").min()))
                .map_or_else(Vec::new, |(first, last)| (first..=last.min(999)).collect()),
        };
        statuses.sort_unstable();
        statuses.dedup();
        Self(statuses)
    }
}

impl fmt::Display for StatusSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.0.chunk_by(|a, b| *b == a + 1).map(|run| match run {
            [first, _, .., last] => format!("{first} to {last}"),
            run => run
                .iter()
                .map(u16::to_string)
                .collect::<Vec<_>>()
                .join(", "),
        });
        match runs.collect::<Vec<_>>() {
            runs if runs.is_empty() => f.write_str("unspecified"),
            runs => f.write_str(&runs.join(", ")),
        }
    }
}
