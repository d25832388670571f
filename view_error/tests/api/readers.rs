//! What viewers and client generators need of a document.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};
use utoipa6 as utoipa;
use view_error::{Case, Cases, View, ViewError};

use crate::observe::{allows, finished, payload};

#[derive(Debug, Default, serde::Serialize, utoipa::ToSchema)]
#[schema(as = rail::Stop)]
struct Halt {
    #[schema(minimum = 5)]
    platform: u8,
    #[schema(min_length = 6)]
    name: String,
    #[schema(no_recursion)]
    next: Vec<Halt>,
}

#[derive(Debug, thiserror::Error)]
#[error("anything")]
struct Relayed;

static RELAYED: Case = Case::open_ended("Anything");

impl ViewError for Relayed {
    fn view(&self) -> View<'_> {
        View::new(self, &RELAYED)
    }

    fn list_cases(cases: &mut Cases) {
        let _ = cases.add(&RELAYED);
    }
}

#[derive(Debug, thiserror::Error, ViewError)]
#[view_error(status = 409, context)]
enum Route {
    #[error(transparent)]
    Relayed(
        #[from]
        #[view_error]
        Relayed,
    ),
    /// Some stops are closed.
    #[error("closed")]
    Closed {
        stops: Vec<Halt>,
        spare: Option<Vec<Halt>>,
        pair: (u8, bool),
    },
    /// Some stops are full.
    #[error("full")]
    Full {
        by_id: HashMap<i64, Halt>,
        loads: BTreeMap<u8, f32>,
    },
}

fn conflict(document: &Value) -> &Value {
    &document["paths"]["/"]["get"]["responses"]["409"]["content"]["application/json"]
}

#[test]
fn a_type_in_a_container_keeps_its_name_and_any_key_fits() {
    let halt = || Halt {
        platform: 5,
        name: "Rennes".into(),
        next: Vec::new(),
    };
    let _ = payload(Route::Full {
        by_id: [(7, halt())].into(),
        loads: [(1, 0.5)].into(),
    });
    let _ = payload(Route::Closed {
        stops: vec![halt()],
        spare: None,
        pair: (1, true),
    });
    let document = finished::<Route>();
    let schemas = document["components"]["schemas"].as_object().unwrap();
    assert!(schemas.contains_key("rail.Stop") && !schemas.contains_key("Halt"));
    let stops = &schemas["RouteClosed"]["properties"]["context"]["properties"]["stops"];
    assert_eq!(
        stops["items"],
        json!({ "$ref": "#/components/schemas/rail.Stop" })
    );
}

#[test]
fn the_open_ended_case_comes_last() {
    let plain = crate::observe::document([("/", crate::observe::responses::<Route>())]);
    assert_eq!(conflict(&plain)["schema"]["anyOf"][2]["x-open-ended"], true);
    let document = finished::<Route>();
    assert_eq!(
        conflict(&document)["schema"]["anyOf"][2]["$ref"],
        "#/components/schemas/Anything"
    );
}

#[test]
fn each_case_has_a_named_example_that_fits() {
    let document = finished::<Route>();
    let examples = conflict(&document)["examples"].as_object().unwrap();
    assert_eq!(
        Vec::from_iter(examples.keys()),
        ["RouteClosed", "RouteFull", "otherAnything"]
    );
    for (name, reference) in examples {
        let example = document
            .pointer(&reference["$ref"].as_str().unwrap()[1..])
            .unwrap();
        let mut own = document["components"]["schemas"][name.trim_start_matches("other")].clone();
        assert_eq!(example["description"], own["description"]);
        own["components"] = document["components"].clone();
        assert!(jsonschema::is_valid(&own, &example["value"]), "{example}");
        assert!(example["value"]["status"] == 409 && allows(&document, &example["value"]));
    }
    assert_eq!(view_error::openapi::finish(&document).unwrap(), document);
}
