//! `errors!` and `foreign!`.

mod foreign;
mod paths;

use std::error::Error as _;

use axum::response::{IntoResponse, Response};
use serde_json::json;
use thiserror::Error;
use view_error::{ClientOnly, StatusCode, ViewError, errors};

use crate::observe::{check, responses};

#[derive(Debug, Clone, PartialEq, Error, ViewError)]
#[error("no such depot: {id}")]
#[view_error(status = 404, context)]
pub struct NoDepot {
    id: u8,
}

#[derive(Debug, Clone, PartialEq, Error, ViewError)]
#[error("signed out")]
#[view_error(status = 401, header("WWW-Authenticate", "Bearer"))]
pub struct SignedOut;

#[derive(Debug, Error, ViewError)]
#[error("cannot read")]
pub struct Unreadable(#[source] std::fmt::Error);

errors! {
    Outer = SignedOut | ..Read | ..Auth;
    Read = | ..Auth | NoDepot | Unreadable;
    Auth = SignedOut;
}

#[test]
fn a_match_is_flat_and_a_repeated_member_is_there_once() {
    fn read(error: Read) -> Result<(), Outer> {
        Err(error)?
    }
    let name = |error| match error {
        Outer::SignedOut(SignedOut) => "signed out",
        Outer::NoDepot(NoDepot { .. }) => "no depot",
        Outer::Unreadable(_) => "unreadable",
    };
    assert_eq!(name(read(SignedOut.into()).unwrap_err()), "signed out");
    assert_eq!(
        name(read(NoDepot { id: 1 }.into()).unwrap_err()),
        "no depot"
    );
    assert_eq!(name(Auth::from(SignedOut).into()), "signed out");
}

#[test]
fn responds_and_is_documented_as_the_enum_that_it_replaces() {
    #[derive(Debug, Error, ViewError)]
    #[error(transparent)]
    #[allow(dead_code)]
    enum ByHand {
        SignedOut(#[view_error] SignedOut),
        NoDepot(#[view_error] NoDepot),
        Unreadable(#[view_error] Unreadable),
    }
    assert_eq!(responses::<Outer>(), responses::<ByHand>());
    let error = Outer::from(NoDepot { id: 7 });
    assert_eq!(format!("{error:?}"), "NoDepot(NoDepot { id: 7 })");
    check(
        error,
        "NoDepot",
        404,
        "no such depot: 7",
        json!({ "id": 7 }),
    );
    let response = Outer::from(SignedOut).into_response();
    assert_eq!(response.headers()["www-authenticate"], "Bearer");
}

#[test]
fn is_transparent_as_an_error() {
    let error = Outer::from(Unreadable(std::fmt::Error));
    assert_eq!(error.to_string(), "cannot read");
    assert!(error.source().unwrap().is::<std::fmt::Error>());
    assert!((&error as &dyn ViewError).find::<Unreadable>().is_some());
}

#[test]
fn generic_members_renames_and_attributes() {
    #[derive(Debug, Clone, PartialEq, Error, ViewError)]
    #[error("too many")]
    #[view_error(user, context)]
    struct TooMany<T>(T);
    errors! {
        #[derive(Debug, Clone, PartialEq)]
        #[view_error(client_only)]
        Limits =
            TooMany<u8>
            | /// Documented.
              TooMany<Vec<u8>> as Several
            | Box<NoDepot> as NoDepot;
        #[cfg(any())]
        Absent = Missing | ..AlsoMissing;
        #[cfg(test)]
        Present = ..Limits | ..Limits;
    }
    fn client_only(error: impl ClientOnly) -> StatusCode {
        error.view().status()
    }
    let several = Limits::from(TooMany(vec![1]));
    assert_eq!(several.clone(), Limits::Several(TooMany(vec![1])));
    assert_eq!(client_only(Limits::TooMany(TooMany(1))), 400);
    check(
        Present::from(several),
        "TooMany",
        400,
        "too many",
        json!({ "0": [1] }),
    );
    let boxed = Present::from(Box::new(NoDepot { id: 2 }));
    check(
        boxed,
        "NoDepot",
        404,
        "no such depot: 2",
        json!({ "id": 2 }),
    );
}

#[test]
fn a_union_may_be_empty_and_may_have_conversions_of_its_own() {
    errors!(Never = !; Nothing = ; One = ..Never | ..Nothing | SignedOut);
    impl From<u8> for One {
        fn from(_: u8) -> Self {
            SignedOut.into()
        }
    }
    fn widen(result: Result<u8, Never>) -> Result<(), One> {
        Err(result?)?
    }
    assert!(matches!(widen(Ok(1)), Err(One::SignedOut(_))));
    assert_eq!(responses::<Nothing>(), json!({}));
}

#[test]
fn a_member_keeps_its_own_response() {
    #[derive(Debug, Error, ViewError)]
    #[error("short and stout")]
    #[view_error(own_response, status = 418)]
    struct Teapot;
    impl IntoResponse for Teapot {
        fn into_response(self) -> Response {
            (self.view().status(), [("x-spout", "1")]).into_response()
        }
    }
    errors!(Inner = Teapot | Box<Teapot>; Kitchen = ..Inner);
    for error in [Kitchen::from(Teapot), Box::new(Teapot).into()] {
        assert_eq!(error.into_response().headers()["x-spout"], "1");
    }
    assert!(responses::<Teapot>()["418"].is_object());
    assert_eq!(responses::<Kitchen>(), responses::<Teapot>());
}

#[test]
#[cfg(feature = "axum07")]
fn either_axum_sends_a_response_that_was_written_for_the_older() {
    use axum07::response as older;

    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(own_response, status = 410)]
    struct Retired;
    impl older::IntoResponse for Retired {
        fn into_response(self) -> older::Response {
            older::IntoResponse::into_response((StatusCode::GONE, [("x-since", "1998")]))
        }
    }
    errors!(Line = Retired | SignedOut);
    let old = older::IntoResponse::into_response;
    assert_eq!(old(Line::from(Retired)).headers()["x-since"], "1998");
    assert_eq!(old(Line::from(SignedOut)).status(), 401);
    assert_eq!(
        Line::from(Retired).into_response().headers()["x-since"],
        "1998"
    );
}
