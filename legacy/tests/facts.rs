//! The facts of the real legacy system, faults included.

use legacy::{EditoastError, InternalError, StatusCode};
use serde_json::{Value, json};

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "yard")]
enum YardError {
    #[error("full")]
    Full { source: Wagon, count: u8 },
    #[error("tuple")]
    #[editoast_error(status = "503")]
    Tuple(u8),
    #[error("hidden")]
    #[editoast_error(status = 404, no_context)]
    Hidden { secret: u8 },
    #[error("computed")]
    #[editoast_error(status = status.unwrap_or(500))]
    Computed { status: Option<u16> },
    #[error("outer")]
    #[editoast_error(forward)]
    Forward(Inner),
}

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "inner", default_status = 500)]
enum Inner {
    #[error("inner")]
    Deep { depth: u8 },
}

#[derive(Debug, thiserror::Error, serde::Serialize)]
#[error("wagon")]
struct Wagon(u8);

fn payload(error: YardError) -> Value {
    serde_json::to_value(InternalError::from(error)).unwrap()
}

#[test]
fn payloads() {
    let cases = [
        (
            YardError::Full {
                source: Wagon(1),
                count: 2,
            },
            "yard:Full",
            400,
            "full",
            json!({ "source": 1, "count": 2 }),
        ),
        (YardError::Tuple(1), "yard:Tuple", 503, "tuple", json!({})),
        (
            YardError::Hidden { secret: 1 },
            "yard:Hidden",
            404,
            "hidden",
            json!({}),
        ),
        (
            YardError::Computed { status: Some(418) },
            "yard:Computed",
            418,
            "computed",
            json!({ "status": 418 }),
        ),
        (
            YardError::Forward(Inner::Deep { depth: 1 }),
            "inner:Deep",
            500,
            "outer",
            json!({ "depth": 1 }),
        ),
    ];
    for (error, error_type, status, message, context) in cases {
        let error_type = format!("editoast:{error_type}");
        assert_eq!(
            payload(error),
            json!({ "error_type": error_type, "status": status, "message": message, "context": context })
        );
    }
}

#[test]
fn the_catch_all_is_edited_and_read_back_under_either_key() {
    let mut error = InternalError::from(YardError::Tuple(1)).with_context("track", 4);
    error.set_status(StatusCode::GONE);
    for key in ["type", "error_type"] {
        let json = json!({ key: "editoast:yard:Tuple", "status": 410, "message": "tuple", "context": { "track": 4 } });
        assert_eq!(
            serde_json::from_value::<InternalError>(json).unwrap(),
            error
        );
    }
}

#[test]
fn the_heap_declares_every_variant() {
    let mut document = utoipa::openapi::OpenApi::default();
    legacy::add_error_heap(&mut document).unwrap();
    let schemas = serde_json::to_value(document.components.unwrap().schemas).unwrap();
    assert_eq!(
        schemas["EditoastError"]["oneOf"].as_array().unwrap().len(),
        6
    );
    let full = &schemas["EditoastYardErrorFull"]["properties"];
    assert_eq!(full["error_type"]["enum"], json!(["editoast:yard:Full"]));
    assert_eq!(
        full["context"]["properties"],
        json!({ "count": { "type": "integer" }, "source": { "type": "object" } })
    );
    let status = |name: &str| &schemas[name]["properties"]["status"]["enum"][0];
    assert_eq!(status("EditoastYardErrorTuple"), 503);
    assert_eq!(status("EditoastYardErrorComputed"), 400);
}
