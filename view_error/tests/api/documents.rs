#![allow(dead_code)]

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Value, json};
use thiserror::Error;
use utoipa6 as utoipa;
use utoipa6::ToSchema;
use view_error::ViewError;
use view_error::openapi::{FinishError, InconsistencyKind, Merge, finish};

use crate::observe::{allows, document, finished, payload, responses};

#[derive(Debug, Error, ViewError)]
#[error("m")]
enum Line {
    #[view_error(status = 404)]
    Missing,
    #[view_error(status = 404)]
    Removed,
    Broken,
}

#[derive(Debug, Error, ViewError)]
#[error("m")]
#[view_error(status = 404)]
struct NoTrain;

/// The components that each status of the only endpoint lists.
fn listed(document: &Value) -> Value {
    let responses = document["paths"]["/"]["get"]["responses"]
        .as_object()
        .unwrap();
    let names = |response: &Value| {
        let schema = &response["content"]["application/json"]["schema"];
        let members = schema["oneOf"]
            .as_array()
            .cloned()
            .unwrap_or(vec![schema.clone()]);
        let name = |m: &Value| {
            m["$ref"]
                .as_str()
                .unwrap()
                .replace("#/components/schemas/", "")
        };
        Value::from_iter(members.iter().map(name))
    };
    Value::from_iter(
        responses
            .iter()
            .map(|(status, response)| (status, names(response))),
    )
}

/// The one inconsistency, which must not depend on the order of the endpoints.
fn refusal(a: Value, b: Value) -> (InconsistencyKind, String) {
    let forwards = finish(&document([("/a", a.clone()), ("/b", b.clone())])).unwrap_err();
    assert_eq!(
        forwards,
        finish(&document([("/a", b), ("/b", a)])).unwrap_err()
    );
    let FinishError::Inconsistent(found) = forwards else {
        panic!("{forwards}")
    };
    assert_eq!(found.len(), 1, "{found:?}");
    (found[0].kind, found[0].message.clone())
}

#[test]
fn cases_are_grouped_by_status_and_merged_across_types() {
    assert_eq!(
        listed(&finished::<Merge<Line, NoTrain>>()),
        json!({ "404": ["LineMissing", "LineRemoved", "NoTrain"], "500": ["LineBroken"] })
    );
}

#[test]
fn an_error_reached_twice_is_one_component_listed_once() {
    #[derive(Debug, Error, ViewError)]
    #[error(transparent)]
    struct Wrapper(#[view_error] NoTrain);
    #[derive(Debug, Error, ViewError)]
    #[error(transparent)]
    enum Twice {
        Direct(#[view_error] NoTrain),
        Wrapped(#[view_error] Wrapper),
    }
    let both = finish(&document([
        ("/", responses::<Twice>()),
        ("/b", responses::<NoTrain>()),
    ]))
    .unwrap();
    assert_eq!(listed(&both), json!({ "404": ["NoTrain"] }));
    let schemas = both["components"]["schemas"].as_object().unwrap();
    assert_eq!(Vec::from_iter(schemas.keys()), ["EditoastError", "NoTrain"]);
    assert_eq!(
        schemas["EditoastError"]["oneOf"],
        json!([{ "$ref": "#/components/schemas/NoTrain" }])
    );
    assert_eq!(finish(&both).unwrap(), both);
}

#[test]
fn context_types_are_inline_at_first_and_then_named() {
    #[derive(Debug, Serialize, ToSchema)]
    struct Point {
        km: u32,
        extra: HashMap<String, Value>,
        pair: (u8, String),
    }
    #[derive(Debug, Serialize, ToSchema)]
    #[serde(tag = "kind")]
    enum Stretch {
        Between { from: Point, to: Option<Point> },
        Whole,
    }
    #[derive(Debug, Serialize)]
    struct Opaque(u8);
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct Works {
        stretches: Vec<Stretch>,
        at: Option<Point>,
        opaque: Opaque,
    }

    let from = Point {
        km: 1,
        extra: [("a".into(), json!(1))].into(),
        pair: (1, "b".into()),
    };
    let stretches = vec![Stretch::Whole, Stretch::Between { from, to: None }];
    let mut sent = payload(Works {
        stretches,
        at: None,
        opaque: Opaque(1),
    });
    let (plain, named) = (document([("/", responses::<Works>())]), finished::<Works>());
    assert!(!plain.to_string().contains("$ref"));
    let schemas = named["components"]["schemas"].as_object().unwrap();
    assert_eq!(
        Vec::from_iter(schemas.keys()),
        ["EditoastError", "Point", "Stretch", "Works"]
    );
    assert_eq!(
        schemas["Point"],
        serde_json::to_value(<Point as utoipa::PartialSchema>::schema()).unwrap()
    );
    assert_eq!(
        schemas["Works"]["properties"]["context"]["properties"]["opaque"],
        json!({})
    );
    sent["context"]["stretches"][1]["from"]["km"] = "far".into();
    assert!(!allows(&plain, &sent) && !allows(&named, &sent));
}

#[test]
fn a_context_type_may_also_be_a_component_of_the_document() {
    #[derive(Debug, Serialize, ToSchema)]
    struct Signal {
        /// Where it is.
        post: Post,
    }
    #[derive(Debug, Serialize, ToSchema)]
    struct Post {
        km: f64,
    }
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct Red(Signal);
    #[utoipa::path(get, path = "/", responses((status = 200, body = Signal), Red))]
    fn get() {}
    #[derive(utoipa::OpenApi)]
    #[openapi(paths(get))]
    struct Api;

    let plain = <Api as utoipa::OpenApi>::openapi();
    let own = serde_json::to_value(&plain).unwrap()["components"]["schemas"]["Signal"].clone();
    assert_eq!(
        finish(&plain).unwrap()["components"]["schemas"]["Signal"],
        own
    );
}

#[test]
fn what_stands_beside_a_reference_makes_no_clash() {
    #[derive(Debug, Serialize, ToSchema)]
    struct Gate {
        #[schema(read_only, default = json!({ "up": true }))]
        arm: Arm,
    }
    #[derive(Debug, Serialize, ToSchema)]
    struct Arm {
        up: bool,
    }
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct Stuck(Gate);
    #[utoipa::path(get, path = "/", responses((status = 200, body = Gate), Stuck))]
    fn get() {}
    #[derive(utoipa::OpenApi)]
    #[openapi(paths(get))]
    struct Api;

    let document = finish(&<Api as utoipa::OpenApi>::openapi()).unwrap();
    let arm = &document["components"]["schemas"]["Gate"]["properties"]["arm"];
    assert_eq!(arm["default"], json!({ "up": true }));
}

#[test]
fn an_absent_value_matches_its_schema() {
    #[derive(Debug, Serialize, ToSchema)]
    struct Wagon {
        next: Option<Box<Wagon>>,
    }
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct Absent(Option<Value>, Option<Option<u8>>, Vec<Option<Value>>, Wagon);

    let sent = payload(Absent(None, None, vec![None], Wagon { next: None }));
    assert_eq!(
        sent["context"],
        json!({ "0": null, "1": null, "2": [null], "3": { "next": null } })
    );
}

/// Schemas reach utoipa as JSON, and it does not read back everything that it writes.
#[test]
fn every_form_of_schema_passes_through_utoipa() {
    #[derive(Debug, Default, Serialize, ToSchema)]
    struct Empty {}
    #[derive(Debug, Default, Serialize, ToSchema)]
    struct Unit;
    #[derive(Debug, Default, Serialize, ToSchema)]
    struct Page<T> {
        items: Vec<T>,
    }
    #[derive(Debug, Default, Serialize, ToSchema)]
    #[serde(untagged)]
    enum Untagged {
        #[default]
        Nothing,
        Number(f32),
        Pair(u8, String),
    }
    #[derive(Debug, Default, Serialize, ToSchema, PartialEq, Eq, Hash)]
    enum Side {
        #[default]
        Left,
    }
    #[derive(Debug, Default, Serialize, ToSchema)]
    #[serde(tag = "kind", content = "is")]
    enum Adjacent {
        #[default]
        Nothing,
        Side(Side),
    }
    #[derive(Debug, Default, Serialize, ToSchema)]
    #[schema(as = rail::Flat, examples(json!({ "items": [] })))]
    struct Flat {
        #[serde(flatten)]
        page: Page<u8>,
        #[serde(flatten)]
        rest: HashMap<String, Value>,
    }
    #[derive(Debug, Default, Serialize, ToSchema)]
    struct Forms {
        #[schema(minimum = -1.5, multiple_of = 0.5, format = "gauge")]
        number: f64,
        #[schema(value_type = Object)]
        object: Empty,
        #[schema(inline)]
        inline: Option<Side>,
        #[schema(max_items = 2)]
        list: Option<Vec<Value>>,
        #[schema(content_encoding = "base64", pattern = "^$")]
        text: String,
        array: [u8; 2],
        pair: (Side, Value),
        by_side: HashMap<Side, Untagged>,
        unit: (),
        named: Unit,
        adjacent: Adjacent,
        flat: Flat,
        page: Page<Side>,
    }
    #[derive(Debug, Default, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct All(
        Forms,
        Vec<Flat>,
        HashMap<Side, Side>,
        Page<Side>,
        Untagged,
        Value,
        Unit,
    );
    #[utoipa::path(get, path = "/", responses((status = 200, body = Forms), All))]
    fn get() {}
    #[derive(utoipa::OpenApi)]
    #[openapi(paths(get))]
    struct Api;

    let sent = payload(All::default());
    let plain = <Api as utoipa::OpenApi>::openapi();
    assert!(allows(&finish(&plain).unwrap(), &sent));
    #[cfg(feature = "utoipa5")]
    assert_eq!(
        json!(<All as utoipa5::IntoResponses>::responses()),
        responses::<All>()
    );
}

#[test]
fn recursion_ends() {
    #[derive(Debug, Serialize, ToSchema)]
    struct Branch {
        branches: Vec<Branch>,
    }
    #[derive(Debug, Serialize, ToSchema)]
    struct Ping {
        pong: Vec<Pong>,
    }
    #[derive(Debug, Serialize, ToSchema)]
    struct Pong {
        #[schema(no_recursion)]
        ping: Vec<Ping>,
    }
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    enum Loop {
        Again(#[view_error] Box<Loop>),
        End(Branch, Vec<Branch>, Ping),
    }

    let tree = || Branch {
        branches: vec![Branch { branches: vec![] }],
    };
    let end = Loop::End(
        tree(),
        vec![tree()],
        Ping {
            pong: vec![Pong { ping: vec![] }],
        },
    );
    let mut sent = payload(Loop::Again(end.into()));
    assert_eq!(listed(&finished::<Loop>()), json!({ "500": ["LoopEnd"] }));
    sent["context"]["0"]["branches"][0]["branches"] = 1.into();
    assert!(!allows(&finished::<Loop>(), &sent));
}

macro_rules! twin {
    ($module:ident, $status:literal, $detail:ty) => {
        mod $module {
            use super::*;
            #[derive(Debug, Error, ViewError)]
            #[error("m")]
            #[view_error(status = $status, context)]
            pub struct Gone(pub $detail);
            #[derive(Debug, Serialize, ToSchema)]
            pub struct Detail {
                title: $detail,
            }
        }
    };
}
twin!(first, 404, u8);
twin!(same, 404, u8);
twin!(other_status, 410, u8);
twin!(other_shape, 404, String);

#[test]
fn two_errors_with_one_name_are_both_named() {
    for (other, module, kind) in [
        (
            responses::<same::Gone>(),
            "same",
            InconsistencyKind::NameClash,
        ),
        (
            responses::<other_status::Gone>(),
            "other_status",
            InconsistencyKind::TwoStatuses,
        ),
        (
            responses::<other_shape::Gone>(),
            "other_shape",
            InconsistencyKind::TwoShapes,
        ),
    ] {
        let (found, message) = refusal(responses::<first::Gone>(), other);
        assert_eq!(found, kind);
        assert!(
            message.contains("first::Gone") && message.contains(&format!("{module}::Gone")),
            "{message}"
        );
    }
}

#[test]
fn two_context_types_with_one_name_are_both_named() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct A(first::Detail);
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct B(Vec<other_shape::Detail>);
    let (kind, message) = refusal(responses::<A>(), responses::<B>());
    assert_eq!(kind, InconsistencyKind::NameClash);
    assert!(
        ["`A`", "`B`", "`Detail`"]
            .iter()
            .all(|name| message.contains(name)),
        "{message}"
    );
}

#[test]
fn a_schema_under_the_wrong_status_is_refused() {
    let moved = json!({ "400": responses::<NoTrain>()["404"] });
    let message = finish(&document([("/", moved)])).unwrap_err().to_string();
    assert!(
        message.contains("`editoast:NoTrain` has status 404 but sits under the 400 of GET /"),
        "{message}"
    );
}

#[test]
fn what_is_no_document_is_refused() {
    for value in [
        json!([]),
        json!({}),
        json!({ "openapi": "3.1.0", "components": [] }),
    ] {
        assert_eq!(finish(&value), Err(FinishError::NotOpenApi));
    }
}

#[cfg(feature = "utoipa5")]
#[test]
fn utoipa_5_gives_the_same_responses() {
    use utoipa5 as utoipa;
    #[derive(Debug, Serialize, utoipa::ToSchema)]
    struct Old {
        km: u8,
    }
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct E(Old);
    let five = serde_json::to_value(<E as utoipa::IntoResponses>::responses()).unwrap();
    assert_eq!(five, responses::<E>());
    assert_eq!(
        finished::<E>()["components"]["schemas"]["Old"]["required"],
        json!(["km"])
    );
}

#[test]
fn a_union_keeps_its_description_when_its_cases_are_named() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    enum Either {
        Left,
        Right,
    }
    assert_ne!(
        Either::Left.view().error_type(),
        Either::Right.view().error_type()
    );
    let mut responses = responses::<Either>();
    let schema = &mut responses["500"]["content"]["application/json"]["schema"];
    *schema = json!({ "description": "kept", "anyOf": schema["oneOf"] });

    let document = finish(&document([("/", responses)])).unwrap();
    let response = &document["paths"]["/"]["get"]["responses"]["500"];
    let schema = &response["content"]["application/json"]["schema"];
    assert_eq!(schema["description"], "kept");
    assert_eq!(schema["oneOf"].as_array().unwrap().len(), 2);
}
