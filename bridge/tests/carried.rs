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
