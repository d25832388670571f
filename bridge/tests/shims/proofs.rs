// Included once for each legacy system.

use axum::response::IntoResponse;
use bridge::WrapLegacy;
use bridge::parity::Parity;
use serde_json::json;
use view_error::testing::Snapshot;
use view_error::{StatusCode, ViewError};

use crate::errors::Track;

#[derive(Debug, thiserror::Error, ViewError)]
enum Route {
    #[error(transparent)]
    Track(#[from] #[view_error] Track),
}

#[derive(Debug, thiserror::Error, ViewError)]
enum Depart {
    #[error(transparent)]
    Route(#[from] #[view_error] Route),
    #[error(transparent)]
    Legacy(#[view_error] bridge::Legacy),
}

as_legacy!(Route, Depart);
carry!(InternalError, SignalError => Depart::Legacy);

fn tracks() -> [Track; 2] {
    [Track::Missing { ids: vec![4] }, Track::Broken(std::io::Error::other("frost"))]
}

#[test]
fn a_plain_error_is_wrapped_with_its_message_intact() {
    fn caller() -> Result<u8, InternalError> {
        Ok("x".parse().wrap_legacy(StatusCode::BAD_REQUEST, "gauge:Bad")?)
    }
    let error = caller().unwrap_err();
    assert_eq!(error.status, 400);
    assert_eq!(error.error_type, "editoast:gauge:Bad");
    assert_eq!(error.message, "invalid digit found in string");
    assert!(error.context.is_empty());
}

#[test]
fn legacy_callers_and_bounds_take_a_view_error() {
    fn or_fail<E: EditoastError>(fail: impl FnOnce() -> E) -> Result<(), InternalError> {
        Err(fail())?
    }
    let error = or_fail(|| Route::from(Track::Missing { ids: vec![4] })).unwrap_err();
    assert_eq!(error.status, 404);
    assert_eq!(error.error_type, "editoast:track:Missing");
    assert_eq!(error.context["ids"], json!([4]));
}

#[tokio::test]
async fn a_migrated_handler_sends_a_legacy_payload_unchanged() {
    let old = || InternalError::from(red_signal());
    Parity::new().errors(old(), Depart::from(old())).await.unwrap();
    Parity::new().errors(old(), Depart::from(red_signal())).await.unwrap();
    let body = Snapshot::of(Depart::from(old())).await.body().clone();
    assert_eq!(body["context"], json!({ "id": 3 }));
}

#[tokio::test]
async fn a_payload_survives_two_wrappers_and_every_adapter() {
    for (direct, track) in tracks().into_iter().zip(tracks()) {
        let collapsed = InternalError::from(Depart::from(Route::from(track)));
        let collapsed_again = InternalError::from(Depart::from(collapsed));
        Parity::new().errors(direct, collapsed_again).await.unwrap();
    }
}

const WAYS: [fn(Track) -> axum::response::Response; 3] = [
    |track| Depart::from(Route::from(track)).into_response(),
    |track| InternalError::from(Route::from(track)).into_response(),
    |track| Depart::from(InternalError::from(Route::from(track))).into_response(),
];

#[test]
fn an_error_is_logged_once_however_it_travels() {
    for way in WAYS {
        for (track, level) in tracks().into_iter().zip(["INFO", "ERROR"]) {
            let log = crate::log::log_of(|| drop(way(track)));
            assert_eq!(log.lines().count(), 1, "{log}");
            assert!(log.contains(level), "{log}");
        }
    }
}

#[test]
fn under_the_layer_an_error_is_logged_once_and_redacted_alike() {
    use tower::{Layer, ServiceExt};

    let layer = view_error::layer::ErrorLayer::new().with_redaction();
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    for way in WAYS {
        for (index, level) in ["INFO", "ERROR"].into_iter().enumerate() {
            let handler = tower::service_fn(async |_| {
                let track = tracks().into_iter().nth(index).unwrap();
                Ok::<_, std::convert::Infallible>(way(track))
            });
            let log = crate::log::log_of(|| {
                let response = layer.layer(handler).oneshot(axum::http::Request::new(()));
                let response = runtime.block_on(async { Snapshot::of(response.await).await });
                assert!(response.error_type().unwrap().starts_with("editoast:track:"));
                assert_eq!(response.body()["message"] == "Internal Server Error", level == "ERROR");
            });
            assert_eq!(log.lines().count(), 1, "{log}");
            assert!(log.contains(level), "{log}");
        }
    }
}
