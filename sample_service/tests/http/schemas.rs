//! The document and the wire agree, under each payload key.

use std::process::Command;

use serde_json::{Value, json};
use view_error::testing::Coverage;
use view_error::{PayloadKey, Settings};

use crate::failures::{self, Failure};

/// Settings are per process, so the test runs itself again for each key.
#[tokio::test]
async fn every_error_validates_under_each_key() {
    let keys = [PayloadKey::ErrorType, PayloadKey::Type, PayloadKey::Both];
    let Ok(index) = std::env::var("PAYLOAD_KEY") else {
        for index in 0..keys.len() {
            let child = Command::new(std::env::current_exe().unwrap())
                .args(["--exact", "schemas::every_error_validates_under_each_key"])
                .env("PAYLOAD_KEY", index.to_string())
                .output()
                .unwrap();
            let output = String::from_utf8_lossy(&child.stdout);
            assert!(output.contains("ok. 1 passed"), "{output}");
        }
        return;
    };
    let key = keys[index.parse::<usize>().unwrap()];
    Settings::new().with_key(key).install().unwrap();

    let document = sample_service::openapi().unwrap();
    for failure in failures::all().await {
        let (schema, payload) = (schema_for(&document, &failure), failure.response.body());
        let name = format!("{} {}", failure.method, failure.uri);
        let validator = jsonschema::validator_for(&schema).unwrap();
        assert!(validator.is_valid(payload), "{name}: {payload}");
        assert_eq!(payload["status"], failure.response.status().as_u16());

        let mut wrong = vec![
            ("status", json!(200)),
            ("message", json!(1)),
            ("context", json!([])),
        ];
        wrong.extend(key.names().iter().map(|key| (*key, Value::Null)));
        for (field, value) in wrong {
            let mut payload = payload.clone();
            payload[field] = value;
            assert!(!validator.is_valid(&payload), "{name}: {payload}");
        }
    }
}

#[tokio::test]
async fn a_migrated_endpoint_allows_only_its_own_cases() {
    let document = sample_service::openapi().unwrap();
    let failure = failures::all()
        .await
        .into_iter()
        .find(|f| f.uri == "/infras/99")
        .unwrap();
    let validator = jsonschema::validator_for(&schema_for(&document, &failure)).unwrap();
    for (field, value) in [
        ("error_type", json!("editoast:document:NotFound")),
        ("status", json!(409)),
        ("context", json!({})),
        ("context", json!({ "id": "99" })),
        ("context", json!({ "id": 99, "more": 1 })),
    ] {
        let mut payload = failure.response.body().clone();
        payload[field] = value;
        assert!(!validator.is_valid(&payload), "{payload}");
    }
}

/// The schema of the failure's own operation and status. A request that reaches no operation gets
/// one of the union of all errors.
fn schema_for(document: &Value, failure: &Failure) -> Value {
    let coverage = Coverage::new(document);
    let mut schema = match coverage.template(&failure.method, &failure.uri) {
        Some(path) => {
            let operation = &document["paths"][path][failure.method.as_str().to_lowercase()];
            let (responses, status) = (&operation["responses"], failure.response.status());
            let range = format!("{}XX", status.as_u16() / 100);
            let response = responses.get(status.as_str()).or(responses.get(range));
            response.unwrap()["content"]["application/json"]["schema"].clone()
        }
        None => json!({ "$ref": "#/components/schemas/EditoastError" }),
    };
    schema["components"] = document["components"].clone();
    schema
}
