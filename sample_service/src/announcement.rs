//! Announcements to passengers. Migrated: errors with headers, and a validation list.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::Extension;
use axum::http::HeaderMap;
use axum::http::header::AUTHORIZATION;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use view_error::ViewError;
use view_error::extract::Json;
use view_error::validation::{Location, ValidationError, Violation};

use crate::database::Database;

const MOST_IN_A_MINUTE: usize = 3;
const MINUTE: Duration = Duration::from_secs(60);

pub(crate) fn routes() -> OpenApiRouter<Database> {
    let mut router = OpenApiRouter::new().routes(routes!(announce));
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    let components = router.get_openapi_mut().components.get_or_insert_default();
    components.add_security_scheme("bearer", bearer);
    router
}

#[derive(Serialize, Deserialize, ToSchema)]
struct Announcement {
    text: String,
    stops: Vec<Stop>,
}

#[derive(Serialize, Deserialize, ToSchema)]
struct Stop {
    name: String,
}

#[derive(Debug, thiserror::Error, ViewError)]
#[view_error(base_id = "announcement", client_only)]
enum AnnounceError {
    /// The request does not have the dispatcher's token.
    #[error("only the dispatcher can make announcements")]
    #[view_error(status = UNAUTHORIZED, header("WWW-Authenticate", "Bearer"), silent)]
    NotDispatcher,
    /// There were too many announcements in the last minute.
    #[error("at most {limit} announcements can be made in a minute")]
    #[view_error(status = TOO_MANY_REQUESTS, context(limit), header("Retry-After", wait))]
    #[view_error(tags("retryable"))]
    TooFrequent { limit: usize, wait: Duration },
    #[error(transparent)]
    Invalid(
        #[from]
        #[view_error]
        ValidationError,
    ),
}

/// Decides who may announce, and how often.
pub(crate) struct Desk {
    token: Option<String>,
    recent: Mutex<VecDeque<Instant>>,
}

impl Desk {
    pub(crate) fn new(token: Option<String>) -> Self {
        let recent = Mutex::default();
        Self { token, recent }
    }

    fn authenticate(&self, headers: &HeaderMap) -> Result<(), AnnounceError> {
        let credentials = headers.get(AUTHORIZATION).and_then(|v| v.to_str().ok());
        match (
            credentials.and_then(|text| text.split_once(' ')),
            &self.token,
        ) {
            (Some((scheme, given)), Some(token))
                if scheme.eq_ignore_ascii_case("Bearer")
                    && constant_time_eq::constant_time_eq(given.as_bytes(), token.as_bytes()) =>
            {
                Ok(())
            }
            _ => Err(AnnounceError::NotDispatcher),
        }
    }

    fn take_turn(&self) -> Result<(), AnnounceError> {
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        recent.retain(|made| made.elapsed() < MINUTE);
        if let Some(oldest) = recent.front().filter(|_| recent.len() >= MOST_IN_A_MINUTE) {
            return Err(AnnounceError::TooFrequent {
                limit: MOST_IN_A_MINUTE,
                wait: MINUTE.saturating_sub(oldest.elapsed()),
            });
        }
        recent.push_back(Instant::now());
        Ok(())
    }
}

fn validate(announcement: &Announcement) -> Result<(), ValidationError> {
    let mut error = ValidationError::new();
    let mut require = |location, text: &str| {
        if text.trim().is_empty() {
            error.push(Violation::new(location, "blank", "it cannot be blank").with_input(text));
        }
    };
    require(Location::body().key("text"), &announcement.text);
    for (index, stop) in announcement.stops.iter().enumerate() {
        let location = Location::body().key("stops").index(index).key("name");
        require(location, &stop.name);
    }
    error.into_result()
}

/// Accepts an announcement for some stops. The sample has no loudspeakers, and only sends it back.
#[utoipa::path(
    post, path = "/announcements",
    request_body = Announcement,
    security(("bearer" = [])),
    responses((status = OK, description = "The accepted announcement", body = Announcement), AnnounceError)
)]
async fn announce(
    Extension(desk): Extension<Arc<Desk>>,
    headers: HeaderMap,
    Json(announcement): Json<Announcement>,
) -> Result<Json<Announcement>, AnnounceError> {
    desk.authenticate(&headers)?;
    validate(&announcement)?;
    desk.take_turn()?;
    Ok(Json(announcement))
}
