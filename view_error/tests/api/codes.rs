use thiserror::Error;
use view_error::{Class, Code, StatusCode, ViewError};

#[derive(Debug, Error, ViewError)]
#[error("m")]
#[view_error(tags("rail"))]
enum Inner {
    #[view_error(status = 409, code = ALREADY_EXISTS, tags("retryable"))]
    Taken,
    #[view_error(status = 429)]
    Busy,
    #[view_error(user, code = CANCELLED)]
    Left,
}

#[derive(Debug, Error, ViewError)]
#[error("m")]
#[view_error(client_only, tags("outer", "rail"), silent)]
struct Outer(#[view_error] Inner);

#[test]
fn a_code_is_declared_or_follows_the_status() {
    let of = |error| {
        let error = Outer(error);
        (error.view().code(), error.view().class())
    };
    assert_eq!(of(Inner::Taken), (Code::AlreadyExists, Class::Client));
    assert_eq!(of(Inner::Busy), (Code::ResourceExhausted, Class::Client));
    assert_eq!(of(Inner::Left), (Code::Cancelled, Class::Cancelled));
}

#[test]
fn codes_and_statuses_have_classes() {
    assert_eq!(Code::ResourceExhausted.class(), Class::Server);
    assert_eq!(Code::Unauthenticated.class(), Class::Client);
    assert_eq!(Code::Unknown.class(), Class::Unknown);
    let classes = [204, 302, 404, 499, 503]
        .map(|s| Class::of_status(StatusCode::from_u16(s).unwrap()).as_str());
    assert_eq!(
        classes,
        ["success", "unknown", "client", "cancelled", "server"]
    );
}

#[test]
fn tags_and_silence_add_up_through_forwarding() {
    assert_eq!(
        Outer(Inner::Taken).view().tags(),
        ["outer", "rail", "retryable"]
    );
    assert!(Outer(Inner::Taken).view().is_silent());
    assert!(!Inner::Taken.view().is_silent());
}
