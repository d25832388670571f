//! `Carried`, beside the `Legacy` that it replaces.

use bridge::parity::Parity;
use bridge::{Carried, carry};
use legacy::{EditoastError, InternalError};
use utoipa::IntoResponses;
use view_error::ViewError;

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "gate")]
enum GateError {
    #[error("gate {id} is shut")]
    #[editoast_error(status = 423)]
    Shut { id: u8 },
}

view_error::cases! {
    mod case in InternalError {
        type Gate = GateError => 423 as "gate:Shut";
    }
}

view_error::errors!(CrossCarried in InternalError = case::Gate);

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
enum Cross {
    Legacy(#[view_error] Carried<CrossCarried>),
}
carry!(GateError => Cross::Legacy);

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
enum Before {
    Legacy(#[view_error] bridge::Legacy),
}
carry!(GateError => Before::Legacy);

const SHUT: GateError = GateError::Shut { id: 4 };

#[tokio::test]
async fn it_sends_and_prints_what_the_legacy_did() {
    let (before, after) = (Before::from(SHUT), Cross::from(SHUT));
    assert_eq!(format!("{after} {after:?}"), format!("{before} {before:?}"));
    Parity::new()
        .errors(InternalError::from(SHUT), after)
        .await
        .unwrap();
}

#[test]
fn it_is_documented_as_its_union() {
    assert_eq!(
        Vec::from_iter(Before::responses().into_keys()),
        ["4XX", "5XX"]
    );
    assert_eq!(Vec::from_iter(Cross::responses().into_keys()), ["423"]);
}

#[derive(Debug, thiserror::Error, ViewError)]
enum SignalError {
    #[error("the signal is red")]
    #[view_error(status = 409)]
    Red,
}

bridge::as_legacy!(SignalError);

view_error::cases! {
    #[body(text)]
    mod more in InternalError {
        SignalError::Red;
        struct Late => 410;
    }
}

view_error::errors!(WaitCarried in InternalError = case::Gate | more::Red | more::Late);

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
enum Wait {
    #[view_error(name = "Halted")]
    Legacy(#[view_error] Carried<WaitCarried>),
}
carry!(GateError => Wait::Legacy);

#[test]
fn a_name_on_its_variant_is_documented_for_every_case_as_it_is_sent() {
    let sent = Wait::from(SHUT).view().error_type();
    assert_eq!(sent, "editoast:Wait::Halted");
    let responses = serde_json::to_value(Wait::responses()).unwrap();
    for status in ["409", "410", "423"] {
        let schema = responses[status]["content"]["application/json"]["schema"].to_string();
        assert!(
            schema.contains(&format!(r#""enum":["{sent}"]"#)),
            "{responses:#}"
        );
    }
}
