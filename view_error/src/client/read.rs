//! The ways into a `ReceivedError`.

use std::error::Error;
use std::{io, pin};

use bytes::{Buf, BufMut, Bytes};
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Response, StatusCode};
use http_body::Body;
use http_body_util::BodyExt;
use serde_json::{Map, Value};

use super::{Kind, Received, ReceivedError};
use crate::chain::{chain, sources, text_of};
use crate::payload::error_type_of;
use crate::{ViewError, media};

/// In characters. A longer text is a page or a dump; it stays whole in `original`.
const LONGEST_MESSAGE: usize = 500;

impl ReceivedError {
    /// How many bytes of a body [`read`](Self::read) takes: 1 MiB.
    pub const BODY_LIMIT: usize = 1 << 20;

    /// Reads a response of hyper or axum; one of reqwest goes through `http::Response::from`. It
    /// does not time out by itself.
    pub async fn read<B: Body>(response: Response<B>) -> Self {
        Self::read_up_to(response, Self::BODY_LIMIT).await
    }

    /// As [`read`](Self::read), with another limit.
    pub async fn read_up_to<B: Body>(response: Response<B>, limit: usize) -> Self {
        let (head, body) = response.into_parts();
        let (mut body, mut bytes, mut truncated) = (pin::pin!(body), Vec::new(), false);
        while !truncated {
            let Some(frame) = body.frame().await else {
                break;
            };
            truncated = frame.is_err();
            if let Some(data) = frame.ok().and_then(|frame| frame.into_data().ok()) {
                let room = limit - bytes.len();
                truncated = data.remaining() > room;
                bytes.put(data.take(room));
            }
        }
        let mut error = Self::from_response(Response::from_parts(head, bytes));
        error.0.truncated = truncated;
        error
    }

    /// Reads a response whose body is in memory already.
    pub fn from_response(response: Response<impl Into<Bytes>>) -> Self {
        let (head, body) = response.into_parts();
        let body: Bytes = body.into();
        let text = String::from_utf8_lossy(&body);
        let text = text.trim_start_matches('\u{feff}');
        // Proxies mislabel bodies, so the content decides first.
        let original = match serde_json::from_str(text) {
            Ok(json) => json,
            Err(_) if text.trim().is_empty() => Value::Null,
            Err(_) => text.into(),
        };
        let mut received = interpret(original, &media::of(&head.headers));
        (received.status, received.headers, received.body) =
            (Some(head.status), head.headers, body);
        Self(Box::new(received))
    }

    /// Reads an error that came without HTTP, such as over a queue.
    pub fn from_json(json: Value) -> Self {
        let mut received = interpret(json, "");
        received.body = received.original.to_string().into();
        (received.headers).insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        Self(Box::new(received))
    }

    /// What a client of this error would read. Nothing is logged.
    pub fn from_view_error(error: &dyn ViewError) -> Self {
        let view = error.view();
        let mut response = Response::new(view.to_json());
        (*response.status_mut(), *response.headers_mut()) = (view.status(), view.headers());
        (response.headers_mut()).insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        Self::from_response(response)
    }

    /// Takes any error. If a `ReceivedError` is among its sources, that one is returned.
    pub fn from_error(error: &(dyn Error + 'static)) -> Self {
        let known = chain(Some(error)).find_map(|error| error.downcast_ref::<Self>());
        (known.cloned()).unwrap_or_else(|| Self::unanswered(Kind::Local, error))
    }

    /// Takes the error of an HTTP client that got no answer. An `io::ErrorKind::TimedOut` among its
    /// sources makes it a timeout.
    pub fn from_transport(error: &(dyn Error + 'static)) -> Self {
        let mut io_errors =
            chain(Some(error)).filter_map(|error| error.downcast_ref::<io::Error>());
        match io_errors.any(|error| error.kind() == io::ErrorKind::TimedOut) {
            true => Self::unanswered(Kind::Timeout, error),
            false => Self::unanswered(Kind::Transport, error),
        }
    }

    /// The answer did not come in time.
    pub fn timed_out() -> Self {
        Self::from_transport(&io::Error::from(io::ErrorKind::TimedOut))
    }

    fn unanswered(kind: Kind, error: &dyn Error) -> Self {
        let text = [vec![text_of(error)], sources(error)].concat().join(": ");
        let mut received = interpret(text.clone().into(), "");
        (received.kind, received.message) = (kind, Some(text));
        Self(Box::new(received))
    }
}

fn interpret(original: Value, media_type: &str) -> Received {
    let field = |key: &str| original[key].as_str();
    let first_of = |keys: &[&str]| keys.iter().find_map(|key| field(key)).map(str::to_owned);
    let mut context = original["context"].as_object().cloned();
    let has_problem_keys = field("title").is_some()
        && field("message").is_none()
        && (field("type").is_some() || original["status"].is_u64());

    let (kind, error_type, message) = match &original {
        Value::Null => (Kind::Empty, None, None),
        Value::String(text) if media_type == "text/html" || looks_like_html(text) => {
            (Kind::Html, None, title(text).and_then(short))
        }
        Value::String(text) => (Kind::Text, None, short(text)),
        Value::Object(members) if media_type == "application/problem+json" || has_problem_keys => {
            context = context.or_else(|| Some(extensions(members)));
            let error_type = error_type_of(&original).filter(|uri| *uri != "about:blank");
            (Kind::Problem, error_type, first_of(&["detail", "title"]))
        }
        _ if error_type_of(&original).is_some() && field("message").is_some() => (
            Kind::Payload,
            error_type_of(&original),
            first_of(&["message"]),
        ),
        _ => {
            let nested = original["error"]["message"].as_str().map(str::to_owned);
            let message = first_of(&["message", "error_description", "detail", "error"]);
            (Kind::Json, None, message.or(nested))
        }
    };
    let status = (original["status"].as_u64()).and_then(|status| u16::try_from(status).ok());
    Received {
        kind,
        status: status.and_then(|status| StatusCode::from_u16(status).ok()),
        headers: HeaderMap::new(),
        body: Bytes::new(),
        truncated: false,
        error_type: error_type.map(str::to_owned),
        message,
        context: context.unwrap_or_default(),
        original,
    }
}

fn extensions(problem: &Map<String, Value>) -> Map<String, Value> {
    let mut members = problem.clone();
    members.retain(|key, _| !["type", "title", "status", "detail", "instance"].contains(&&**key));
    members
}

fn looks_like_html(text: &str) -> bool {
    ["<!doctype html", "<html"].iter().any(|opening| {
        let start = text.trim_start().get(..opening.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(opening))
    })
}

fn title(page: &str) -> Option<&str> {
    let lower = page.to_ascii_lowercase();
    let start = lower.find("<title>")? + "<title>".len();
    page.get(start..start + lower[start..].find("</title>")?)
}

fn short(text: &str) -> Option<String> {
    let text = String::from_iter(text.trim().chars().take(LONGEST_MESSAGE));
    Some(text).filter(|text| !text.is_empty())
}
