//! Settings are per process, so this is a test binary of its own.

use bridge::WrapLegacy;
use legacy::{EditoastError, InternalError};
use view_error::testing::Snapshot;
use view_error::{PayloadKey, Settings, StatusCode, ViewError};

view_error::settings!(
    Settings::new()
        .with_key(PayloadKey::Type)
        .with_prefix("rail")
);

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "line")]
enum Old {
    #[error("closed")]
    Closed,
}

#[derive(Debug, thiserror::Error, ViewError)]
#[error("closed")]
#[view_error(error_type = "line:Closed", user)]
struct New;
bridge::as_legacy!(New);

#[tokio::test]
async fn every_kind_of_error_follows_the_settings() {
    let wrapped = Err::<(), _>(New).wrap_legacy(StatusCode::BAD_REQUEST, "line:Closed");
    for snapshot in [
        Snapshot::of(New).await,
        Snapshot::of(InternalError::from(New)).await,
        Snapshot::of(InternalError::from(Old::Closed)).await,
        Snapshot::of(InternalError::from(wrapped.unwrap_err())).await,
        Snapshot::of(bridge::Legacy::from(InternalError::from(Old::Closed))).await,
    ] {
        let expected = serde_json::json!({
            "type": "rail:line:Closed", "status": 400, "message": "closed", "context": {},
        });
        assert_eq!(*snapshot.body(), expected);
    }
}

#[test]
fn the_document_follows_them_with_one_union() {
    let document = bridge::openapi(utoipa::openapi::OpenApi::default()).unwrap();
    let schemas = &document["components"]["schemas"];
    for name in ["New", "EditoastOldClosed"] {
        assert_eq!(
            schemas[name]["properties"]["type"]["enum"][0],
            "rail:line:Closed"
        );
        assert!(schemas[name]["properties"].get("error_type").is_none());
    }
    let union = serde_json::json!([{ "$ref": "#/components/schemas/New" }]);
    assert_eq!(schemas["EditoastError"]["oneOf"], union);
    assert!(schemas.get("RailError").is_none());
}

#[test]
fn they_are_set_once() {
    assert!(Settings::new().install().is_err());
    assert!(Settings::current().clone().install().is_ok());
}
