//! Simulations, which another service runs. Migrated: Core's errors are relayed, not re-declared.

use std::time::Duration;

use axum::Extension;
use axum::http::Response;
use reqwest::redirect::Policy;
use reqwest::{Client, Url};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use view_error::ViewError;
use view_error::client::ReceivedError;
use view_error::extract::Json;
use view_error::upstream::{StatusPolicy, UpstreamError};

use crate::database::Database;

pub(crate) fn routes() -> OpenApiRouter<Database> {
    OpenApiRouter::new().routes(routes!(simulate))
}

#[derive(Serialize, Deserialize, ToSchema)]
struct Journey {
    from: String,
    to: String,
}

#[derive(Serialize, Deserialize, ToSchema)]
struct Simulation {
    /// The running time.
    minutes: u32,
}

/// A client of Core, which answers `POST /simulation` with `{"minutes": 95}`, or with an error.
#[derive(Clone)]
pub struct Core {
    client: Client,
    endpoint: Url,
    timeout: Duration,
}

/// Why there is no client of Core.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    /// The address is not an `http` URL.
    #[error("`{0}` is not an address for Core; give one such as http://127.0.0.1:8080")]
    BadAddress(String),
    /// The HTTP client cannot start.
    #[error("cannot make an HTTP client: {0}")]
    Client(#[from] reqwest::Error),
}

impl Core {
    /// `timeout` covers a whole call, from connecting to the end of the answer.
    ///
    /// # Errors
    ///
    /// If `url` is not an `http` URL.
    pub fn new(url: &str, timeout: Duration) -> Result<Self, SetupError> {
        let base = Url::parse(url).ok().filter(|base| base.scheme() == "http");
        let mut endpoint = base.ok_or_else(|| SetupError::BadAddress(url.to_owned()))?;
        let path = format!("{}/simulation", endpoint.path().trim_end_matches('/'));
        endpoint.set_path(&path);
        Ok(Self {
            endpoint,
            client: Client::builder()
                .no_proxy()
                .redirect(Policy::none())
                .build()?,
            timeout,
        })
    }

    async fn simulate(&self, journey: &Journey) -> Result<Simulation, UpstreamError> {
        let answer = tokio::time::timeout(self.timeout, self.post(journey)).await;
        let answer = answer.unwrap_or_else(|_| Err(ReceivedError::timed_out()));
        answer.map_err(|received| {
            // The journey is the client's own, so Core's 4xx are the client's too.
            UpstreamError::new("simulation", received)
                .with_metadata("core", self.endpoint.origin().ascii_serialization())
                .with_policy(StatusPolicy::KeepClientErrors)
        })
    }

    async fn post(&self, journey: &Journey) -> Result<Simulation, ReceivedError> {
        let request = self.client.post(self.endpoint.clone()).json(journey);
        let response = request.send().await;
        let response = response.map_err(|error| ReceivedError::from_transport(&error))?;
        // Even a 200 is a failure until its body proves to be a simulation.
        let is_success = response.status().is_success();
        let answer = ReceivedError::read(Response::from(response)).await;
        match Simulation::deserialize(answer.original()) {
            Ok(simulation) if is_success => Ok(simulation),
            _ => Err(answer),
        }
    }
}

#[derive(Debug, thiserror::Error, ViewError)]
#[view_error(base_id = "simulation")]
enum SimulateError {
    /// The service was started without a Core.
    #[error("no Core is configured")]
    #[view_error(status = SERVICE_UNAVAILABLE, details = "Start the service with `--core URL`.")]
    NoCore,
    #[error(transparent)]
    Core(
        #[from]
        #[view_error]
        UpstreamError,
    ),
}

/// Asks Core how long a journey takes.
#[utoipa::path(
    post, path = "/simulations",
    request_body = Journey,
    responses((status = OK, description = "The result", body = Simulation), SimulateError)
)]
async fn simulate(
    Extension(core): Extension<Option<Core>>,
    Json(journey): Json<Journey>,
) -> Result<Json<Simulation>, SimulateError> {
    let core = core.ok_or(SimulateError::NoCore)?;
    Ok(Json(core.simulate(&journey).await?))
}
