use serde_json::{Value, json};

use crate::inputs::*;

#[test]
fn what_a_client_notices_is_breaking_in_either_system() {
    for error in [exact, heap] {
        let id = || json!({"id": "integer"});
        let old = components(&[error("a:B", 404, id())]);
        let mut optional = error("a:B", 404, id());
        optional["properties"]["context"]["required"] = json!([]);
        for (new, finding) in [
            (error("a:B", 400, id()), "status-changed a:B"),
            (error("a:C", 404, id()), "type-renamed a:B"),
            (json!({}), "type-removed a:B"),
            (error("a:B", 404, json!({})), "context-key-dropped a:B"),
            (
                error("a:B", 404, json!({"id": "string"})),
                "context-key-retyped a:B",
            ),
            (
                error(
                    "a:B",
                    404,
                    json!({"id": {"type": "integer", "nullable": true}}),
                ),
                "context-key-retyped a:B",
            ),
            (optional, "context-key-optional a:B"),
        ] {
            let folder = Folder::new()
                .json("old.json", &old)
                .json("new.json", &components(&[new]));
            folder.expect("diff old.json new.json", &[finding]);
            assert_eq!(folder.run("diff old.json new.json --fail-on error").code, 1);
        }
        let richer = error("a:B", 404, json!({"id": "integer", "name": "string"}));
        diff(&old, &components(&[richer]), &["context-key-added a:B"]);
    }
}

#[test]
fn the_payload_key_is_one_finding() {
    for errors in [
        vec![heap("A", 400, json!({})), heap("B", 400, json!({}))],
        vec![open_ended()],
    ] {
        let old = components(&errors);
        let new = serde_json::from_str(&old.to_string().replace("error_type", "type")).unwrap();
        diff(&old, &new, &["payload-key-changed"]);
    }
    let mut both = heap("A", 400, json!({}));
    let old = components(std::slice::from_ref(&both));
    both["properties"]["type"] = both["properties"]["error_type"].clone();
    diff(&old, &components(&[both]), &["payload-key-added"]);
}

fn before_migration() -> Value {
    let schemas = json!({
        "EditoastInfraErrorNotFound": heap("infra:NotFound", 404, json!({"id": "object", "near": "array"})),
        "EditoastInfraErrorRefused": heap("infra:Refused", 400, json!({"status": "object"})),
        "EditoastInfraErrorDatabase": heap("infra:Database", 500, json!({})),
    });
    document(schemas, json!({}))
}

fn migrated_schemas() -> Value {
    let mut refused = exact(
        "infra:Refused",
        400,
        json!({"status": {"type": ["integer", "null"]}}),
    );
    refused["properties"]["status"]["enum"] = json!([409, 503]);
    json!({
        "InfraErrorNotFound": exact("infra:NotFound", 404, json!({"id": "integer", "near": {}})),
        "InfraErrorRefused": refused,
        "Database": exact("Database", 500, json!({})),
    })
}

#[test]
fn faithful_migration_steps_pass() {
    let bridged = document(
        migrated_schemas(),
        json!({"404": named("InfraErrorNotFound"), "5XX": open_ended()}),
    );
    diff(
        &before_migration(),
        &bridged,
        &[
            "case-listed infra:NotFound GET /a/{id}",
            "component-renamed infra:NotFound",
            "component-renamed infra:Refused",
            "forward-dropped infra:Database",
            "status-now-computed infra:Refused",
            "type-added Database",
        ],
    );
    let closed = document(
        migrated_schemas(),
        json!({"404": named("InfraErrorNotFound"), "500": named("Database")}),
    );
    diff(&bridged, &closed, &["case-listed Database GET /a/{id}"]);
    diff(
        &closed,
        &bridged,
        &[
            "endpoint-opened GET /a/{id}",
            "case-removed Database GET /a/{id}",
        ],
    );
}

#[test]
fn a_migration_hides_no_rename_or_removal() {
    let finds = |new: Value, finding: &str| {
        let folder = Folder::new()
            .json("old.json", &before_migration())
            .json("new.json", &new);
        let output = folder.run("diff old.json new.json");
        assert!(
            output.code == 1 && output.stdout.contains(finding),
            "{}",
            output.stdout
        );
    };
    for renamed in ["infra:Storage", "InfraError::Database"] {
        let mut schemas = migrated_schemas();
        schemas["InfraErrorDatabase"] = exact(renamed, 500, json!({}));
        finds(
            document(schemas, json!({})),
            "`editoast:infra:Database` is now",
        );
    }
    let mut still_legacy = before_migration();
    still_legacy["components"]["schemas"]["EditoastInfraErrorDatabase"].take();
    finds(still_legacy, "`editoast:infra:Database` is no longer");
    let mut schemas = migrated_schemas();
    schemas["InfraErrorNotFound"].take();
    finds(
        document(schemas, json!({})),
        "`editoast:infra:NotFound` is no longer",
    );
}

#[test]
fn a_new_case_on_a_closed_endpoint_is_a_warning() {
    let schemas = json!({"A": exact("A", 404, json!({})), "B": exact("B", 409, json!({}))});
    let old = document(schemas.clone(), json!({"404": named("A")}));
    let new = document(schemas, json!({"404": named("A"), "409": named("B")}));
    let new = serde_json::from_str(&new.to_string().replace("{id}", "{key}")).unwrap();
    diff(&old, &new, &["case-added B GET /a/{key}"]);
    let folder = Folder::new().json("old.json", &old).json("new.json", &new);
    assert_eq!(folder.run("diff old.json new.json --fail-on error").code, 0);
}

#[test]
fn a_status_that_only_the_response_gives_is_compared() {
    let mut error = exact("A", 404, json!({}));
    let under = |key: &str, error: &Value| document(json!({}), json!({key: error}));
    diff(
        &under("404", &error),
        &under("410", &error),
        &["status-changed A GET /a/{id}"],
    );
    error["properties"]["status"] = json!({"type": "integer"});
    diff(
        &under("404", &error),
        &under("410", &error),
        &["status-changed A"],
    );
}

#[test]
fn errors_that_share_a_type_are_each_compared() {
    let (loose, tight) = (
        heap("A", 404, json!({"id": "object"})),
        exact("A", 404, json!({"id": "integer"})),
    );
    let old = components(&[loose.clone(), tight.clone()]);
    diff(&components(&[loose.clone(), loose.clone()]), &old, &[]);
    let retyped = exact("A", 404, json!({"id": "string"}));
    diff(
        &old,
        &components(&[loose, retyped.clone()]),
        &["context-key-retyped A"],
    );
    diff(
        &old,
        &components(&[json!({}), retyped]),
        &["context-key-retyped A"],
    );
    let twice = |second| components(&[tight.clone(), second]);
    diff(
        &twice(tight.clone()),
        &twice(exact("A", 400, json!({"id": "integer"}))),
        &["status-changed A"],
    );
}
