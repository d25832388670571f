use std::io;

use thiserror::Error;
use view_error::ViewError;

use crate::log::log_of;
use crate::observe::body;

#[derive(Debug, Error)]
#[error("deep")]
struct Deep(#[source] io::Error);

#[derive(Debug, Error, ViewError)]
#[error(transparent)]
enum Middle {
    Deep(Deep),
    Any(anyhow::Error),
}

#[derive(Debug, Error, ViewError)]
#[error("outer")]
struct Outer(#[view_error] Box<Middle>);

fn deep() -> Deep {
    Deep(io::ErrorKind::TimedOut.into())
}

#[test]
fn a_boxed_error_responds_and_downcasts() {
    let boxed = || -> Box<dyn ViewError> { Middle::Deep(deep()).into() };
    assert_eq!(body(boxed())["error_type"], "editoast:Middle::Deep");
    assert!(boxed().downcast_ref::<Outer>().is_none());
    let back = boxed().downcast::<Outer>().unwrap_err();
    assert!(matches!(
        *back.downcast::<Middle>().unwrap(),
        Middle::Deep(_)
    ));
}

#[test]
fn a_typed_error_is_found_through_forwarding_transparency_and_sources() {
    for middle in [Middle::Deep(deep()), Middle::Any(deep().into())] {
        let error: &dyn ViewError = &Outer(middle.into());
        assert!(error.find::<Outer>().is_some());
        assert!(error.find::<Middle>().is_some());
        assert!(error.find::<Deep>().is_some());
        assert_eq!(
            error.find::<io::Error>().unwrap().kind(),
            io::ErrorKind::TimedOut
        );
        assert!(error.find::<std::fmt::Error>().is_none());
    }
}

#[test]
fn a_source_that_cannot_be_displayed_does_not_panic_in_the_log() {
    #[derive(Debug, Error)]
    struct Mute;
    impl std::fmt::Display for Mute {
        fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            Err(std::fmt::Error)
        }
    }
    #[derive(Debug, Error, ViewError)]
    #[error("outer")]
    struct Failed(#[source] Mute);

    assert!(log_of(|| drop(body(Failed(Mute)))).contains("outer"));
}

#[test]
fn a_chain_of_sources_that_loops_ends() {
    #[derive(Debug, ViewError)]
    struct Circle;
    impl std::fmt::Display for Circle {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("again")
        }
    }
    impl std::error::Error for Circle {
        fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
            Some(self)
        }
    }

    let error: &dyn ViewError = &Circle;
    assert_eq!(error.view().sources().len(), 64);
    assert!(error.find::<Deep>().is_none());
}
