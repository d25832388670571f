//! The same proofs, over the `legacy` crate and over a service that owns its legacy trait.

mod another_catch_all;
mod errors;
#[path = "../../../view_error/tests/api/log.rs"]
mod log;
mod own_system;
mod parity;

mod over_the_legacy_crate {
    use bridge::{as_legacy, carry};
    use legacy::{EditoastError, InternalError};
    include!("proofs.rs");

    #[derive(Debug, thiserror::Error, EditoastError)]
    #[editoast_error(base_id = "signal")]
    enum SignalError {
        #[error("signal {id} is red")]
        #[editoast_error(status = 409)]
        Red { id: u32 },
    }

    fn red_signal() -> SignalError {
        SignalError::Red { id: 3 }
    }

    #[test]
    fn one_document_holds_both_systems() {
        #[utoipa::path(get, path = "/depart", responses(Depart))]
        #[allow(dead_code)]
        fn depart() {}
        #[derive(utoipa::OpenApi)]
        #[openapi(paths(depart))]
        struct Api;

        let document = bridge::openapi(<Api as utoipa::OpenApi>::openapi()).unwrap();
        let schemas = &document["components"]["schemas"];
        let union = schemas["EditoastError"]["oneOf"].as_array().unwrap();
        let names: Vec<_> = union
            .iter()
            .map(|member| member["$ref"].as_str().unwrap())
            .collect();
        let names: Vec<_> = names
            .iter()
            .map(|name| name.rsplit('/').next().unwrap())
            .collect();
        assert_eq!(
            names,
            ["EditoastSignalErrorRed", "TrackBroken", "TrackMissing"]
        );
        assert_eq!(schemas["AnyLegacyError"]["x-open-ended"], true);

        let responses = document["paths"]["/depart"]["get"]["responses"]
            .as_object()
            .unwrap();
        assert_eq!(
            Vec::from_iter(responses.keys()),
            ["404", "4XX", "500", "5XX"]
        );
        assert_eq!(
            responses["404"]["content"]["application/json"]["schema"],
            json!({ "anyOf": [
                { "$ref": "#/components/schemas/TrackMissing" },
                { "$ref": "#/components/schemas/AnyLegacyError" },
            ] })
        );
    }
}

mod over_an_owned_trait {
    use crate::own_system::{Definition, EditoastError, InternalError, as_legacy, carry};
    use crate::own_system::{SignalError, red_signal};
    include!("proofs.rs");

    // `Track` has this error type too.
    inventory::submit!(Definition(
        "editoast:track:Broken",
        "Broken",
        "ByHand",
        500,
        "{}"
    ));

    #[derive(Debug, thiserror::Error, view_error::ViewError)]
    #[error("never declared")]
    struct Unlisted;
    as_legacy!(
        #[unlisted]
        Unlisted
    );

    #[test]
    fn an_unlisted_error_converts_too() {
        assert_eq!(
            InternalError::from(Unlisted).error_type,
            "editoast:Unlisted"
        );
    }

    #[test]
    fn migrated_errors_stay_in_the_services_own_heap_once() {
        let mut heap: Vec<_> = bridge::definitions(Definition, |definition| definition.0).collect();
        heap.sort_by_key(|definition| definition.0);
        assert_eq!(
            heap,
            [
                &Definition(
                    "editoast:signal:Red",
                    "Red",
                    "SignalError",
                    409,
                    r#"{"id":"u32"}"#
                ),
                &Definition("editoast:track:Broken", "Broken", "ByHand", 500, "{}"),
                &Definition(
                    "editoast:track:Missing",
                    "Missing",
                    "Track",
                    404,
                    r#"{"ids":"Vec"}"#
                ),
            ]
        );
    }

    carry!(std::fmt::Error => Depart::Legacy);

    #[test]
    fn a_foreign_error_keeps_its_own_impl() {
        let error = Depart::from(std::fmt::Error);
        assert_eq!(error.view().error_type(), "editoast:Format");
    }
}
