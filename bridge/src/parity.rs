//! Proves, in a service's own tests, that a migration changes nothing for clients.
//!
//! For tests that are to outlive the bridge, see [`view_error::testing`].

use std::collections::BTreeSet;
use std::fmt;

use axum::Router;
use axum::body::Body;
use axum::http::Request;
use axum::response::IntoResponse;
use serde_json::{Value, json};
use tower::ServiceExt;
use view_error::testing::Snapshot;

/// Compares old and new responses by status, headers and body.
///
/// Fields are named `status`, `headers.retry-after`, `body.message`, `body.context.id` and so on.
///
/// ```
/// # #[cfg(feature = "legacy")] {
/// use bridge::parity::Parity;
/// use legacy::{EditoastError, InternalError};
/// use view_error::ViewError;
///
/// #[derive(Debug, thiserror::Error, EditoastError)]
/// #[editoast_error(base_id = "line")]
/// enum Old { #[error("closed")] Closed }
///
/// #[derive(Debug, thiserror::Error, ViewError)]
/// #[view_error(base_id = "line", user)]
/// enum New { #[error("the line is closed")] Closed }
///
/// # tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
/// let parity = Parity::new().intend("body.message");
/// parity.errors(InternalError::from(Old::Closed), New::Closed).await.unwrap();
/// # });
/// # }
/// ```
#[derive(Debug, Clone, Default)]
pub struct Parity {
    intended: Vec<String>,
    redacted: Vec<String>,
}

/// What differs, one field a line. `Debug` prints the same, so `unwrap` reads well.
#[derive(Clone, PartialEq, Eq)]
pub struct Differences(Vec<String>);

impl Parity {
    /// Allows no difference.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares that a field, or anything under it, differs on purpose. If it never does, the
    /// comparison fails, so a declaration cannot go stale.
    #[must_use]
    pub fn intend(mut self, field: &str) -> Self {
        self.intended.push(field.to_owned());
        self
    }

    /// Ignores the value of a volatile field; see [`Snapshot::redact`].
    #[must_use]
    pub fn redact(mut self, field: &str) -> Self {
        self.redacted.push(field.to_owned());
        self
    }

    /// Compares a legacy error, as its catch-all, with its replacement.
    ///
    /// # Errors
    ///
    /// With the differences that were not declared.
    pub async fn errors(
        &self,
        old: impl IntoResponse,
        new: impl IntoResponse,
    ) -> Result<(), Differences> {
        self.judge(vec![(
            String::new(),
            Snapshot::of(old).await,
            Snapshot::of(new).await,
        )])
    }

    /// Sends each request, in order, to both routers.
    ///
    /// # Errors
    ///
    /// With the differences that were not declared, or if there is no request.
    pub async fn routers<B: Into<Body> + Clone>(
        &self,
        old: Router,
        new: Router,
        requests: impl IntoIterator<Item = Request<B>>,
    ) -> Result<(), Differences> {
        let mut pairs = Vec::new();
        for request in requests {
            let send = async |router: &Router| {
                Snapshot::of(
                    router
                        .clone()
                        .oneshot(request.clone().map(Into::into))
                        .await,
                )
                .await
            };
            let name = format!("{} {}: ", request.method(), request.uri());
            pairs.push((name, send(&old).await, send(&new).await));
        }
        if pairs.is_empty() {
            return Err(Differences(vec![
                "there is no request to compare".to_owned(),
            ]));
        }
        self.judge(pairs)
    }

    fn judge(&self, pairs: Vec<(String, Snapshot, Snapshot)>) -> Result<(), Differences> {
        let mut lines = Vec::new();
        let mut unseen: BTreeSet<_> = self.intended.iter().collect();
        for (name, old, new) in pairs {
            let (old, new) = (self.fields(old), self.fields(new));
            compare("", Some(&old), Some(&new), &mut |field, old, new| {
                let covers = |intended: &&String| {
                    let rest = field.strip_prefix(intended.as_str());
                    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
                };
                unseen.retain(|intended| !covers(intended));
                if !self.intended.iter().any(|intended| covers(&intended)) {
                    let show =
                        |side: Option<&Value>| side.map_or("(absent)".into(), Value::to_string);
                    lines.push(format!(
                        "{name}{field}\n  - {}\n  + {}",
                        show(old),
                        show(new)
                    ));
                }
            });
        }
        let stale =
            |field| format!("{field} was declared to differ, but does not; remove `intend`");
        lines.extend(unseen.into_iter().map(stale));
        if lines.is_empty() {
            Ok(())
        } else {
            Err(Differences(lines))
        }
    }

    fn fields(&self, snapshot: Snapshot) -> Value {
        let snapshot = self
            .redacted
            .iter()
            .fold(snapshot, |s, field| s.redact(field));
        let status = snapshot.status().as_u16();
        json!({ "status": status, "headers": snapshot.headers(), "body": snapshot.body() })
    }
}

/// Calls `differs` on the deepest fields that differ.
fn compare(
    field: &str,
    old: Option<&Value>,
    new: Option<&Value>,
    differs: &mut impl FnMut(&str, Option<&Value>, Option<&Value>),
) {
    let child = |key: &dyn fmt::Display| match field {
        "" => key.to_string(),
        _ => format!("{field}.{key}"),
    };
    match (old, new) {
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            for key in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
                compare(&child(key), old.get(key), new.get(key), differs);
            }
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) => {
            for index in 0..old.len().max(new.len()) {
                compare(&child(&index), old.get(index), new.get(index), differs);
            }
        }
        _ if old != new => differs(field, old, new),
        _ => {}
    }
}

impl fmt::Display for Differences {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the responses differ (- old, + new):")?;
        self.0.iter().try_for_each(|line| write!(f, "\n{line}"))
    }
}

impl fmt::Debug for Differences {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Differences {}
