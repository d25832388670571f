//! Compares what the catch-all sent with what its case declares. The response goes out unchanged.

use std::path::Path;
use std::pin::Pin;
use std::sync::{LazyLock, OnceLock};
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use http::Response;
use http_body::{Body, Frame, SizeHint};

use super::member::{Members, Subset};
use crate::Settings;
use crate::cases::{BodySchema, list};
use crate::status::Statuses;

/// The cases of one union, listed when it first responds.
#[derive(Default)]
pub struct Declared(OnceLock<Vec<Expected>>);

struct Expected {
    variant: &'static str,
    /// `None` if it is open-ended.
    statuses: Option<Statuses>,
    /// With the prefix. Only the payload has one.
    error_type: Option<String>,
}

impl Declared {
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }

    pub fn check<U: Subset, B: Watchable>(
        &'static self,
        variant: &'static str,
        response: Response<B>,
    ) -> Response<B> {
        let (union, status) = (std::any::type_name::<U>(), response.status().as_u16());
        let declared = self
            .0
            .get_or_init(expected::<U>)
            .iter()
            .filter(|case| case.variant == variant);
        let fitting = declared
            .clone()
            .filter(|case| case.statuses.is_none_or(|all| all.contains(status)));
        match fitting
            .map(|case| case.error_type.as_deref())
            .collect::<Option<Vec<_>>>()
        {
            None => response,
            Some(none) if none.is_empty() => {
                let statuses = declared
                    .flat_map(|case| case.statuses)
                    .flat_map(Statuses::iter);
                mismatch(
                    union,
                    variant,
                    &format!("status {status}"),
                    &format!("{:?}", Vec::from_iter(statuses)),
                );
                response
            }
            Some(error_types) => response.map(|body| {
                B::watched(Watched {
                    body,
                    pending: Some((union, variant, error_types)),
                })
            }),
        }
    }
}

fn expected<U: Subset>() -> Vec<Expected> {
    let mut all = Vec::new();
    for (variant, list_cases) in Members::of::<U>().found {
        all.extend(list(list_cases).into_iter().map(|listed| Expected {
            variant,
            statuses: listed.case.error_type.map(|_| listed.case.statuses),
            error_type: (listed.error_type()).filter(|_| {
                listed.body == BodySchema::Settings && Settings::current().body().is_none()
            }),
        }));
    }
    all
}

fn mismatch(union: &str, variant: &str, sent: &str, declared: &str) {
    static IS_TEST: LazyLock<bool> =
        LazyLock::new(|| match std::env::var_os("VIEW_ERROR_MISMATCH") {
            Some(choice) => choice == "panic",
            None => std::env::current_exe().is_ok_and(|program| is_test(&program)),
        });
    let message = format!(
        "`{union}::{variant}` was sent with {sent}, but its case declares {declared}; correct that in `cases!`, or in its `#[view_error]`"
    );
    assert!(!*IS_TEST, "{message}");
    tracing::warn!(target: "view_error", "{message}");
}

/// Cargo and nextest run a test from where rustc wrote it, as `deps/NAME-HASH`.
fn is_test(program: &Path) -> bool {
    let stem = program.file_stem().and_then(|stem| stem.to_str());
    let is_hash = |end: &str| end.len() == 16 && end.bytes().all(|byte| byte.is_ascii_hexdigit());
    program.parent().is_some_and(|own| own.ends_with("deps"))
        && stem
            .and_then(|stem| stem.rsplit('-').next())
            .is_some_and(is_hash)
}

/// A body whose error type is looked at on its way out.
pub struct Watched<B> {
    body: B,
    /// The union, its variant, and the error types that it may have.
    pending: Option<(&'static str, &'static str, Vec<&'static str>)>,
}

impl<B: Body<Data = Bytes> + Unpin> Body for Watched<B> {
    type Data = Bytes;
    type Error = B::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        let data = frame
            .as_ref()
            .and_then(|frame| frame.as_ref().ok()?.data_ref());
        // A body in several pieces is not collected.
        if let (Some((union, variant, error_types)), Some(data), true) =
            (self.pending.take(), data, self.body.is_end_stream())
        {
            let payload: serde_json::Value = serde_json::from_slice(data).unwrap_or_default();
            for key in Settings::current().key().names() {
                let sent = &payload[key];
                if !error_types.iter().any(|error_type| sent == error_type) {
                    mismatch(
                        union,
                        variant,
                        &format!("\"{key}\": {sent}"),
                        &format!("{error_types:?}"),
                    );
                }
            }
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// The body of either version of axum.
pub trait Watchable: Sized {
    fn watched(body: Watched<Self>) -> Self;
}

#[cfg(feature = "axum")]
impl Watchable for axum_core::body::Body {
    fn watched(body: Watched<Self>) -> Self {
        Self::new(body)
    }
}

#[cfg(feature = "axum07")]
impl Watchable for axum_core04::body::Body {
    fn watched(body: Watched<Self>) -> Self {
        Self::new(body)
    }
}
