//! Writes the headers that a case takes from its fields.

use std::borrow::Cow;
use std::time::Duration;

use http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE, TRANSFER_ENCODING};
use http::{HeaderMap, HeaderName, HeaderValue};

/// The headers that describe a body, and so belong to whoever writes it.
pub(crate) const BODY_HEADERS: [HeaderName; 4] = [
    CONTENT_TYPE,
    CONTENT_LENGTH,
    CONTENT_ENCODING,
    TRANSFER_ENCODING,
];

/// Receives an error's response headers.
#[derive(Debug)]
pub struct Headers<'a>(pub(crate) &'a mut HeaderMap);

impl Headers<'_> {
    /// Adds a header. One that is illegal, such as a value with a line break, or that describes the
    /// body, is left out and logged.
    pub fn insert<T: ToHeader + ?Sized>(&mut self, name: &str, value: &T) {
        let Some(value) = value.to_header() else {
            return;
        };
        let added = match (HeaderName::try_from(name), HeaderValue::try_from(&*value)) {
            (Ok(name), Ok(value)) if !BODY_HEADERS.contains(&name) => {
                self.0.try_append(name, value).is_ok()
            }
            _ => false,
        };
        if !added {
            tracing::error!(header = name, "an illegal header is left out");
        }
    }
}

/// A value for `#[view_error(header("Name", value))]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a header's value",
    label = "use text, an integer, a `Duration` or an `Option` of one, such as `field.to_string()`"
)]
pub trait ToHeader {
    /// The header's text, or `None` to send no header.
    fn to_header(&self) -> Option<Cow<'_, str>>;
}

impl ToHeader for str {
    fn to_header(&self) -> Option<Cow<'_, str>> {
        Some(self.into())
    }
}

impl ToHeader for String {
    fn to_header(&self) -> Option<Cow<'_, str>> {
        Some(self.into())
    }
}

/// Whole seconds, rounded up so that a client never retries too early.
impl ToHeader for Duration {
    fn to_header(&self) -> Option<Cow<'_, str>> {
        let partial = u64::from(self.subsec_nanos() > 0);
        Some(self.as_secs().saturating_add(partial).to_string().into())
    }
}

impl<T: ToHeader> ToHeader for Option<T> {
    fn to_header(&self) -> Option<Cow<'_, str>> {
        self.as_ref()?.to_header()
    }
}

#[diagnostic::do_not_recommend]
impl<T: ToHeader + ?Sized> ToHeader for &T {
    fn to_header(&self) -> Option<Cow<'_, str>> {
        T::to_header(self)
    }
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl ToHeader for $integer {
            fn to_header(&self) -> Option<Cow<'_, str>> {
                Some(self.to_string().into())
            }
        }
    )*};
}

integers!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
