//! Relaying another service's errors.

use serde_json::json;
use view_error::ViewError;
use view_error::client::{Kind, ReceivedError};
use view_error::upstream::{StatusPolicy, UpstreamError};

use super::reading::received;
use crate::log::log_of;
use crate::observe::{body, check, payload};

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
struct Simulate(#[view_error] UpstreamError);

#[test]
fn the_original_is_kept_and_sent_on() {
    let original = json!({
        "type": "core:NoPath", "status": 404, "message": "no path", "context": { "to": ["Ys"] }, "cause": "User",
    });
    let answer = received(404, &[("retry-after", "5")], original.to_string());
    let error = UpstreamError::new("pathfinding", answer).with_metadata("queue", "core-7");
    assert_eq!(*error.received().original(), original);
    assert_eq!(error.view().headers()["retry-after"], "5");

    let log = log_of(|| drop(body(Simulate(error.clone()))));
    assert!(
        log.contains("pathfinding") && log.contains("core-7"),
        "{log}"
    );
    let outer: &dyn ViewError = &Simulate(error.clone());
    assert_eq!(outer.find(), Some(&error));
    assert_eq!(
        payload(Simulate(error)),
        json!({
            "error_type": "core:NoPath", "status": 502, "message": "no path", "context": { "to": ["Ys"] }, "cause": "User",
        })
    );
}

#[test]
fn the_status_follows_the_policy() {
    for (policy, expected) in [
        (StatusPolicy::BadGateway, [502, 502, 502, 502]),
        (StatusPolicy::KeepClientErrors, [502, 502, 404, 502]),
        (StatusPolicy::Keep, [502, 401, 404, 500]),
    ] {
        let statuses = [200, 401, 404, 500].map(|status| {
            let answer = received(status, &[], r#"{"type": "core:No", "message": "m"}"#);
            UpstreamError::new("call", answer)
                .with_policy(policy)
                .view()
                .status()
        });
        assert_eq!(statuses, expected);
    }
}

#[test]
fn each_other_failure_can_be_told_apart_and_shows_no_body() {
    let refused = ReceivedError::from_transport(&std::io::Error::other("10.0.0.7 refused"));
    let unusable = ("BadAnswer", 502, "the answer to `run` cannot be used");
    for (answer, kind, (name, status, message)) in [
        (received(404, &[], "<html>10.0.0.7"), Kind::Html, unusable),
        (received(500, &[], ""), Kind::Empty, unusable),
        (
            refused,
            Kind::Transport,
            (
                "Unreachable",
                503,
                "the service for `run` cannot be reached",
            ),
        ),
        (
            ReceivedError::timed_out(),
            Kind::Timeout,
            ("TimedOut", 504, "the answer to `run` did not come in time"),
        ),
    ] {
        let error = UpstreamError::new("run", answer).with_policy(StatusPolicy::Keep);
        assert_eq!(error.received().kind(), kind);
        check(
            Simulate(error),
            &format!("upstream:{name}"),
            status,
            message,
            json!({ "call": "run" }),
        );
    }
}
