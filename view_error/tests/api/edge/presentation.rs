//! Translations, in the layer and in a client.

use axum::Router;
use serde_json::{Value, json};
use view_error::client::ReceivedError;
use view_error::layer::ErrorLayer;
use view_error::presentation::I18next;

use super::{fetch, missing, routes};

fn translator() -> I18next {
    let french = json!({
        "editoast": {
            "depot": {
                "Missing": "Dépôt {{ name }} introuvable",
                "Missing_description": "Vérifiez « {{- name}} ».",
                "Flooded": "Dépôt {{id, number}} inondé",
            },
            "old.Broken": "Ligne {{row}} cassée",
            "Nested": "Train {{train.name}}",
        },
        "unknown_error": "Erreur inconnue",
    });
    let german = json!({ "editoast.depot.Missing": "Kein Depot {{name}}" });
    let translator = I18next::new()
        .with_locale("fr", &french.to_string())
        .unwrap();
    translator.with_locale("de", &german.to_string()).unwrap()
}

pub fn translated() -> Router {
    routes().layer(ErrorLayer::new().with_translator(translator()))
}

#[test]
fn the_layer_follows_accept_language() {
    for (path, languages, language, title) in [
        (
            "/missing",
            "de;q=0.5, FR-ca",
            Some("fr"),
            Some("Dépôt Brest introuvable"),
        ),
        (
            "/missing",
            "it, de;q=0.2, fr;q=0",
            Some("de"),
            Some("Kein Depot Brest"),
        ),
        (
            "/legacy",
            "de, fr;q=0.1",
            Some("fr"),
            Some("Ligne 9 cassée"),
        ),
        ("/missing", "it, *", None, None),
        ("/busy", "fr", None, None),
    ] {
        let response = fetch(&translated(), path, &[("accept-language", languages)]);
        assert_eq!(response.body()["title"].as_str(), title);
        assert_eq!(
            response.headers().get("content-language").copied(),
            language
        );
        assert_eq!(response.headers()["vary"], "accept, accept-language");
        assert_eq!(
            response.body()["message"],
            fetch(&routes(), path, &[]).body()["message"]
        );
    }
    let headers = [("accept-language", "fr"), ("accept", "text/html")];
    let page = fetch(&translated(), "/missing", &headers).to_string();
    assert!(
        page.contains(r#"lang="fr""#) && page.contains("<p>Vérifiez « Brest ».</p>"),
        "{page}"
    );
}

#[test]
fn a_translation_cannot_show_what_is_redacted() {
    let layer = ErrorLayer::new().with_translator(translator());
    let title = |layer| {
        let response = fetch(
            &routes().layer(layer),
            "/flooded",
            &[("accept-language", "fr")],
        );
        response.body()["title"].clone()
    };
    assert_eq!(title(layer.clone()), "Dépôt 7 inondé");
    assert_eq!(title(layer.with_redaction()), Value::Null);
}

#[test]
fn a_client_falls_back_to_the_sender_and_then_to_a_generic_text() {
    let title = |error: &ReceivedError, language| error.present(&translator(), &[language]).title;
    let braces = ReceivedError::from_view_error(&missing("{{name}}"));
    assert_eq!(title(&braces, "fr"), "Dépôt {{name}} introuvable");
    assert_eq!(title(&braces, "it"), "no such depot: {{name}}");

    let nested = |context| {
        ReceivedError::from_json(
            json!({ "type": "editoast:Nested", "message": "m", "context": context }),
        )
    };
    assert_eq!(
        title(&nested(json!({ "train": { "name": "Owl" } })), "fr"),
        "Train Owl"
    );
    assert_eq!(title(&nested(json!({})), "fr"), "m");

    let sent = fetch(&translated(), "/missing", &[("accept-language", "de")]);
    assert_eq!(
        title(&ReceivedError::from_json(sent.body().clone()), "it"),
        "Kein Depot Brest"
    );

    assert_eq!(title(&ReceivedError::timed_out(), "fr"), "Erreur inconnue");
    assert_eq!(
        title(&ReceivedError::timed_out(), "de"),
        "Something went wrong"
    );
    assert!(I18next::new().with_locale("fr", "[]").is_err());
}
