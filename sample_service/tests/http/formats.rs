//! Languages and formats, for errors of every kind.

use sample_service::database::Database;
use serde_json::json;
use view_error::presentation::{I18next, Translator};

use crate::{app, failures, send_text};

#[tokio::test]
async fn every_error_of_ours_is_translated() {
    let failures = failures::all().await;
    for language in ["en", "fr"] {
        let file = format!(
            "{}/locales/{language}/errors.json",
            env!("CARGO_MANIFEST_DIR")
        );
        let texts = std::fs::read_to_string(file).unwrap();
        let translator = I18next::new().with_locale(language, &texts).unwrap();
        for failure in &failures {
            let error_type = failure.response.error_type().unwrap();
            let context = failure.response.body()["context"].as_object().unwrap();
            let translated = translator.translate(language, error_type, context);
            assert_eq!(
                translated.is_some(),
                error_type.starts_with("editoast:"),
                "{error_type} in {language}"
            );
        }
    }
}

#[tokio::test]
async fn any_error_comes_as_french_problem_details_on_request() {
    let app = app(Database::in_memory().unwrap());
    let mut schema = json!({ "$ref": "#/components/schemas/ErrorProblemDetails" });
    schema["components"] = sample_service::openapi().unwrap()["components"].take();
    let trace_id = "4bf92f3577b34da6a3ce929d0e0e4736";
    let headers = [
        ("accept", "application/problem+json"),
        ("accept-language", "fr-CH, en;q=0.5"),
        ("traceparent", &format!("00-{trace_id}-00f067aa0ba902b7-01")),
    ];
    for (request, detail) in [
        ("GET /infras/99", "L’infrastructure 99 n’existe pas."),
        ("GET /documents/99", "Le document 99 n’existe pas."),
        (
            "GET /timetables/9/trains/Owl",
            "La grille horaire 9 n’existe pas.",
        ),
        ("GET /documents/one", "La requête est illisible."),
        ("GET /nowhere", "Il n’y a rien à cette adresse."),
    ] {
        let response = send_text(&app, request, &headers, "").await;
        assert_eq!(
            response.headers()["content-type"],
            "application/problem+json"
        );
        assert_eq!(response.headers()["content-language"], "fr");
        assert_eq!(response.body()["detail"], detail);
        assert_eq!(response.body()["trace_id"], trace_id);
        assert!(jsonschema::is_valid(&schema, response.body()), "{response}");
    }
}
