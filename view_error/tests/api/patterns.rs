//! Each way to write an error, with its payload and its schema.

use std::collections::HashMap;
use std::sync::mpsc;
use std::time::Duration;

use axum::response::IntoResponse;
use serde::Serialize;
use serde_json::{Value, json};
use thiserror::Error;
use utoipa6 as utoipa;
use view_error::{StatusCode, ViewError};

use crate::observe::{allows, check, finished, payload};

#[derive(Debug, Error)]
#[error("bad gauge: {0}")]
struct BadGauge(String);

fn gauge() -> BadGauge {
    BadGauge("wide".into())
}

/// No depot has this id.
#[derive(Debug, Error, ViewError)]
#[error("no such depot: {id}")]
#[view_error(context, status = NOT_FOUND)]
struct DepotNotFound {
    id: i64,
}

#[derive(Debug, Error, ViewError)]
#[error("signed out")]
#[view_error(status = 401)]
struct SignedOut;

#[test]
fn structs_of_every_kind() {
    #[derive(Debug, Error, ViewError)]
    #[error("wagon {0} of {1}")]
    #[view_error(user, context, name = "Wagon")]
    struct Tuple(u8, String);
    #[derive(Debug, Error, ViewError)]
    #[error("{cause}")]
    struct Bare {
        cause: String,
    }

    check(
        DepotNotFound { id: 7 },
        "DepotNotFound",
        404,
        "no such depot: 7",
        json!({ "id": 7 }),
    );
    check(SignedOut, "SignedOut", 401, "signed out", json!({}));
    check(
        Tuple(1, "a".into()),
        "Wagon",
        400,
        "wagon 1 of a",
        json!({ "0": 1, "1": "a" }),
    );
    check(
        Bare {
            cause: "ice".into(),
        },
        "Bare",
        500,
        "ice",
        json!({}),
    );
    assert!(finished::<Tuple>()["components"]["schemas"]["Wagon"].is_object());
}

#[test]
fn a_case_has_one_exact_schema() {
    assert_eq!(
        finished::<DepotNotFound>()["components"]["schemas"]["DepotNotFound"],
        json!({
            "type": "object",
            "description": "No depot has this id.",
            "required": ["error_type", "status", "message", "context"],
            "properties": {
                "error_type": { "type": "string", "enum": ["editoast:DepotNotFound"] },
                "status": { "type": "integer", "enum": [404] },
                "message": { "type": "string" },
                "context": {
                    "type": "object",
                    "additionalProperties": false,
                    "required": ["id"],
                    "properties": { "id": { "type": "integer", "format": "int64" } },
                },
            },
        })
    );
}

#[test]
fn plain_errors_are_wrapped_and_named() {
    #[derive(Debug, Error, ViewError)]
    #[view_error(name = "Shunt")]
    enum ShuntError {
        #[error("storage failed")]
        #[view_error(internal, name = "Storage")]
        Io(#[from] std::io::Error),
        #[error(transparent)]
        #[view_error(user)]
        Gauge(#[from] BadGauge),
    }

    let io = ShuntError::from(std::io::Error::other("disk"));
    check(io, "Shunt::Storage", 500, "storage failed", json!({}));
    check(
        ShuntError::from(gauge()),
        "Shunt::Gauge",
        400,
        "bad gauge: wide",
        json!({}),
    );
    assert!(finished::<ShuntError>()["components"]["schemas"]["ShuntStorage"].is_object());
}

#[test]
fn explicit_error_types_and_inherited_statuses() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(base_id = "yard", status = StatusCode::CONFLICT)]
    enum Yard {
        Full,
        #[view_error(name = "Shut", internal)]
        Closed,
        #[view_error(error_type = "Jam")]
        Blocked,
        #[view_error(error_type = "Jam")]
        Stuck,
    }

    check(Yard::Full, "yard:Full", 409, "m", json!({}));
    check(Yard::Closed, "yard:Shut", 500, "m", json!({}));
    check(Yard::Blocked, "Jam", 409, "m", json!({}));
    check(Yard::Stuck, "Jam", 409, "m", json!({}));
}

#[test]
fn forwarding() {
    #[derive(Debug, Error, ViewError)]
    #[error("outer")]
    #[view_error(context, user)]
    enum Outer {
        Depot(
            #[from]
            #[view_error]
            DepotNotFound,
        ),
        Beside {
            #[source]
            #[view_error]
            inner: SignedOut,
            skipped: u8,
        },
        #[view_error(name = "Lost")]
        Relabelled(#[view_error] DepotNotFound),
        #[view_error(keep_message)]
        Worded(#[view_error] SignedOut),
    }

    let (depot, id) = (|| DepotNotFound { id: 7 }, || json!({ "id": 7 }));
    check(
        Outer::from(depot()),
        "DepotNotFound",
        404,
        "no such depot: 7",
        id(),
    );
    check(
        Outer::Beside {
            inner: SignedOut,
            skipped: 1,
        },
        "SignedOut",
        401,
        "signed out",
        json!({}),
    );
    check(
        Outer::Relabelled(depot()),
        "Outer::Lost",
        404,
        "no such depot: 7",
        id(),
    );
    check(
        Outer::Worded(SignedOut),
        "SignedOut",
        401,
        "outer",
        json!({}),
    );
}

#[test]
fn context_from_fields() {
    #[derive(Debug, Error, Serialize)]
    #[error("cause")]
    struct Cause(u8);
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    enum E {
        All {
            stops: Vec<String>,
            source: BadGauge,
        },
        #[view_error(no_context)]
        Nothing {
            because: u8,
        },
        #[view_error(context(reason, ticket = "id"))]
        Chosen {
            reason: u8,
            ticket: u8,
            channel: mpsc::Sender<()>,
            unwanted: u8,
        },
        #[view_error(context(source))]
        NamedSource {
            source: Cause,
        },
        #[view_error(context(1 = "second"))]
        Index(u8, u8),
        #[error(transparent)]
        Any(#[from] anyhow::Error),
        Traced(u8, Box<std::backtrace::Backtrace>),
        Raw {
            r#type: u8,
            status: u8,
            message: u8,
            r#source: String,
            out: u8,
        },
    }

    let context = |error| payload::<E>(error)["context"].clone();
    assert_eq!(
        context(E::All {
            stops: vec!["A".into()],
            source: gauge()
        }),
        json!({ "stops": ["A"] })
    );
    assert_eq!(context(E::Nothing { because: 1 }), json!({}));
    let chosen = E::Chosen {
        reason: 1,
        ticket: 2,
        channel: mpsc::channel().0,
        unwanted: 3,
    };
    assert_eq!(context(chosen), json!({ "reason": 1, "id": 2 }));
    assert_eq!(
        context(E::NamedSource { source: Cause(1) }),
        json!({ "source": 1 })
    );
    assert_eq!(context(E::Index(1, 2)), json!({ "second": 2 }));
    assert_eq!(context(anyhow::anyhow!("x").into()), json!({}));
    assert_eq!(
        context(E::Traced(1, std::backtrace::Backtrace::disabled().into())),
        json!({ "0": 1 })
    );
    assert_eq!(
        context(E::Raw {
            r#type: 1,
            status: 2,
            message: 3,
            r#source: "s".into(),
            out: 4
        }),
        json!({ "type": 1, "status": 2, "message": 3, "source": "s", "out": 4 })
    );
}

#[test]
fn context_from_providers() {
    #[derive(Debug, Clone, Error, ViewError)]
    #[error("m")]
    #[view_error(context_with = as_map)]
    enum E {
        Map,
        #[view_error(context_with = Self::typed)]
        Typed(String),
        #[view_error(context_with = by_value)]
        Owned,
    }
    #[derive(Serialize, utoipa::ToSchema)]
    struct Hint<'a> {
        hint: &'a str,
    }
    impl E {
        fn typed(&self) -> Hint<'_> {
            Hint {
                hint: if let Self::Typed(hint) = self {
                    hint
                } else {
                    ""
                },
            }
        }
    }
    fn as_map(_: &E) -> HashMap<String, Value> {
        [("any".into(), json!([1]))].into()
    }
    fn by_value(error: E) -> HashMap<String, Value> {
        as_map(&error)
    }

    check(E::Map, "E::Map", 500, "m", json!({ "any": [1] }));
    check(E::Owned, "E::Owned", 500, "m", json!({ "any": [1] }));
    let mut typed = payload(E::Typed("wait".into()));
    assert_eq!(typed["context"], json!({ "hint": "wait" }));
    typed["context"]["hint"] = 1.into();
    assert!(!allows(&finished::<E>(), &typed));
}

#[test]
fn a_computed_status_is_always_a_documented_one() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    enum E {
        #[view_error(status = _0, statuses(GONE, 404))]
        Listed(StatusCode),
        #[view_error(status = code.unwrap_or(502), statuses(400..=599))]
        Ranged { code: Option<u16> },
    }

    let status = |error| payload::<E>(error)["status"].clone();
    assert_eq!(status(E::Listed(StatusCode::NOT_FOUND)), 404);
    assert_eq!(status(E::Listed(StatusCode::OK)), 410);
    for (code, sent) in [
        (None, 502),
        (Some(404), 404),
        (Some(418), 418),
        (Some(7), 500),
    ] {
        assert_eq!(status(E::Ranged { code }), sent);
    }
}

#[test]
fn details_links_and_headers_are_sent_and_documented() {
    #[derive(Debug, Error, ViewError)]
    #[error("slow down")]
    #[view_error(status = 429, header("Retry-After", wait), header("X-Quota", quota))]
    #[view_error(
        details = "The quota is {quota:?}.",
        documentation_url = "https://example.org/q"
    )]
    struct Busy {
        wait: Duration,
        quota: Option<u8>,
    }
    #[derive(Debug, Error, ViewError)]
    #[error(transparent)]
    struct Outer(#[view_error] Busy);

    let busy = || {
        Outer(Busy {
            wait: Duration::from_millis(1200),
            quota: None,
        })
    };
    let response = busy().into_response();
    assert_eq!(response.headers()["retry-after"], "2");
    assert!(!response.headers().contains_key("x-quota"));
    assert_eq!(payload(busy())["details"], "The quota is None.");
    assert_eq!(
        payload(busy())["documentation_url"],
        "https://example.org/q"
    );
    let document = finished::<Outer>();
    assert!(
        document["paths"]["/"]["get"]["responses"]["429"]["headers"]["Retry-After"].is_object()
    );
    assert!(document["components"]["schemas"]["Busy"]["properties"]["details"].is_object());
}

#[test]
fn a_header_may_repeat_and_a_variants_replaces_its_enums() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(
        status = 401,
        header("www-authenticate", "Digest"),
        header("X-Realm", "rail")
    )]
    enum SignIn {
        #[view_error(
            header("WWW-Authenticate", "Bearer"),
            header("WWW-Authenticate", "Basic")
        )]
        #[view_error(header("X-Tries-Left", 3 - *tries as i64))]
        Either { tries: u8 },
    }
    let headers = SignIn::Either { tries: 1 }.view().headers();
    assert_eq!(headers["x-tries-left"], "2");
    assert_eq!(
        Vec::from_iter(headers.get_all("www-authenticate")),
        ["Bearer", "Basic"]
    );
    assert_eq!(headers["x-realm"], "rail");
}
