//! Sends one request at a time, within limits.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use ureq::http::{self, HeaderMap, HeaderName, HeaderValue};
use ureq::unversioned::transport::{Connector, DefaultConnector};
use ureq::{Agent, Error};

use super::address::Address;
use super::credentials::Secrets;
use super::encoding::LARGEST_BODY_IN_MEBIBYTES;
use super::exchange::{Answer, Headers, Planned, Request};
use super::receive;
use super::upload::EarlyAnswers;

/// With no version, since a service may echo it.
const USER_AGENT: &str = "cargo-view-error";

/// How to reach a service.
pub struct Connection<'a> {
    pub url: &'a str,
    /// Each as `Name: value`.
    pub headers: &'a [String],
    pub allow_remote: bool,
    /// For one request, from connecting to the end of its answer.
    pub timeout: Duration,
}

pub(super) struct Client {
    pub(super) address: Address,
    given: HeaderMap,
    timeout: Duration,
    agent: Agent,
}

impl Client {
    pub(super) fn new(connection: &Connection<'_>) -> Result<Self> {
        let address = Address::parse(connection.url, connection.allow_remote)?;
        let given = given_headers(connection.headers)?;
        let config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .allow_non_standard_methods(true)
            .user_agent(USER_AGENT)
            .timeout_global(Some(connection.timeout));
        #[cfg(feature = "https")]
        let config = config.tls_config(tls());
        let connector = DefaultConnector::new().chain(EarlyAnswers);
        let agent = Agent::with_parts(config.build(), connector, address.resolve()?);
        Ok(Self {
            address,
            given,
            timeout: connection.timeout,
            agent,
        })
    }

    pub(super) fn given_names(&self) -> BTreeSet<String> {
        self.given.keys().map(HeaderName::to_string).collect()
    }

    pub(super) fn secrets(&self) -> Secrets {
        let mut secrets = Secrets::default();
        for (name, value) in &self.given {
            secrets.add_given(name.as_str(), &String::from_utf8_lossy(value.as_bytes()));
        }
        secrets
    }

    pub(super) fn send(&self, planned: &Planned) -> Result<Answer> {
        let outcome = match self.attempt(&planned.request) {
            // A server may close a kept connection at any time, and does after a body it left unread.
            Err(error) if was_dropped(&error) => self.attempt(&planned.request),
            other => other,
        };
        match outcome {
            Err(error) if was_dropped(&error) && self.is_alive(&planned.request) => {
                Ok(Answer::DROPPED)
            }
            other => other.map_err(|error| self.explain(planned, error)),
        }
    }

    /// Tells one handler's panic from a service that is going down.
    fn is_alive(&self, dropped: &Request) -> bool {
        let probe = Request {
            method: http::Method::OPTIONS.into(),
            target: dropped.target.clone(),
            given_headers: false,
            headers: Headers::new(),
            body: None,
        };
        self.attempt(&probe).is_ok()
    }

    fn attempt(&self, request: &Request) -> Result<Answer, Error> {
        let mut builder = http::Request::builder()
            .method(request.method.as_str())
            .uri(self.address.join(&request.target));
        for (name, value) in self.given.iter().filter(|_| request.given_headers) {
            if !request.headers.contains_key(name.as_str()) {
                builder = builder.header(name, value);
            }
        }
        for (name, value) in &request.headers {
            builder = builder.header(name, value.as_bytes());
        }
        let response = match request.body.as_deref() {
            None if !request.method.usually_has_body() => self.agent.run(builder.body(())?),
            body => self.agent.run(builder.body(body.unwrap_or_default())?),
        };
        let (head, body) = response?.into_parts();
        let body = body.into_with_config();
        let bytes = body.limit(LARGEST_BODY_IN_MEBIBYTES << 20).read_to_vec()?;
        Ok(receive::answer(&head, &bytes))
    }

    fn explain(&self, planned: &Planned, error: Error) -> anyhow::Error {
        let endpoint = &planned.endpoint;
        let skip = format!("leave the operation out with --skip '{endpoint}'");
        let address = &self.address;
        match error {
            Error::Io(error) if error.kind() == ErrorKind::ConnectionRefused => {
                anyhow!("nothing listens at {address}; start the service, or correct the URL")
            }
            Error::Timeout(_) => anyhow!(
                "{planned} had no whole answer within {} s; raise --timeout, or {skip}",
                self.timeout.as_secs_f64()
            ),
            Error::BodyExceedsLimit(_) => anyhow!(
                "the answer to {planned} is longer than the limit of \
                 {LARGEST_BODY_IN_MEBIBYTES} MiB; {skip}"
            ),
            error if was_dropped(&error) => {
                anyhow!("the service stopped answering at {planned}; see its log, or {skip}")
            }
            error => anyhow!("{planned} failed at {address}: {error}"),
        }
    }
}

fn was_dropped(error: &Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error, Error::Io(error) if matches!(
        error.kind(),
        BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof
    ))
}

/// The error does not quote a header, which may be a credential.
fn given_headers(written: &[String]) -> Result<HeaderMap> {
    let parse = |header: &str| {
        let (name, value) = header.split_once(':')?;
        let name = HeaderName::from_bytes(name.trim().as_bytes()).ok()?;
        Some((name, HeaderValue::from_bytes(value.trim().as_bytes()).ok()?))
    };
    let headers = (1..).zip(written).map(|(number, header)| {
        parse(header).with_context(|| {
            format!("--header number {number} is no header; write 'Name: value', on one line")
        })
    });
    headers.collect()
}

#[cfg(feature = "https")]
fn tls() -> ureq::tls::TlsConfig {
    ureq::tls::TlsConfig::builder()
        .root_certs(ureq::tls::RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into())
        .build()
}
