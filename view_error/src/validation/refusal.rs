//! A type's own words for a value that it refuses.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Mutex, PoisonError};

/// serde keeps only the text of an error, and most texts may quote the input. These, each with its
/// code, are known to come from the source code.
static KNOWN: Mutex<BTreeMap<&str, &str>> = Mutex::new(BTreeMap::new());

/// The error of a `TryFrom`, a `FromStr` or a `Deserialize` whose words may reach the client. Any
/// other becomes "the value is not valid", since it may quote the input.
///
/// ```
/// use view_error::validation::Refusal;
///
/// #[derive(serde::Deserialize)]
/// #[serde(try_from = "String")]
/// struct Isbn(String);
///
/// impl TryFrom<String> for Isbn {
///     type Error = Refusal;
///
///     fn try_from(text: String) -> Result<Self, Refusal> {
///         match text.len() {
///             13 => Ok(Self(text)),
///             _ => Err(Refusal::new("isbn", "an ISBN has 13 digits")),
///         }
///     }
/// }
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Refusal {
    pub(super) code: &'static str,
    pub(super) message: &'static str,
}

impl Refusal {
    /// The code and the message of the [`Violation`](super::Violation). Give a message one code.
    pub const fn new(code: &'static str, message: &'static str) -> Self {
        Self { code, message }
    }

    /// The refusal that an error's text is, or ends with.
    #[cfg(any(feature = "extract", feature = "layer"))]
    pub(super) fn in_text(text: &str) -> Option<Self> {
        let known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut endings = std::iter::successors(Some(text), |text| Some(text.split_once(": ")?.1));
        let (message, code) = endings.find_map(|ending| known.get_key_value(ending))?;
        Some(Self { code, message })
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (KNOWN.lock().unwrap_or_else(PoisonError::into_inner)).insert(self.message, self.code);
        f.write_str(self.message)
    }
}

impl std::error::Error for Refusal {}
