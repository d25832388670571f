//! Values that could break a response.

use std::collections::HashMap;
use std::fmt;

use axum::response::IntoResponse;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;
use thiserror::Error;
use view_error::ViewError;

use crate::log::log_of;
use crate::observe::{body, payload};

#[derive(Debug, Error, ViewError)]
#[error("{0}")]
#[view_error(context(0 = "\"\n\0</script>🚂\\"), header("X-Text", _0))]
struct Text(String);

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_reads_back_equal(text in "(\"|\\\\|\\{|\n|\0|</script>|🚂|\\PC){0,300}") {
        let body = body(Text(text.clone()));
        prop_assert_eq!(&body["message"], &json!(text));
        prop_assert_eq!(&body["context"], &json!({ "\"\n\0</script>🚂\\": text }));
    }
}

#[test]
fn a_value_that_cannot_be_serialized_is_left_out_and_logged() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context, user)]
    struct Grid {
        first: HashMap<(u8, u8), u8>,
        kept: u8,
        last: HashMap<(u8, u8), u8>,
    }
    let bad = || HashMap::from([((1, 2), 3)]);
    let log = log_of(|| {
        assert_eq!(
            body(Grid {
                first: bad(),
                kept: 1,
                last: bad()
            }),
            json!({ "error_type": "editoast:Grid", "status": 400, "message": "m", "context": { "kept": 1 } })
        );
    });
    assert!(
        log.contains(r#"key="first""#) && log.contains("key must be a string"),
        "{log}"
    );
}

#[test]
fn a_display_that_fails_gives_what_it_wrote() {
    #[derive(Debug, Error, ViewError)]
    #[view_error(details = "{self} way")]
    struct Stammer;
    impl fmt::Display for Stammer {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("half").and(Err(fmt::Error))
        }
    }
    let payload = payload(Stammer);
    assert_eq!(payload["message"], "half");
    assert_eq!(payload["details"], "half");
}

#[test]
fn a_float_has_the_digits_of_a_json_value() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    #[view_error(context)]
    struct Slope(f32);
    assert!(
        Slope(0.1)
            .view()
            .to_json()
            .contains(&json!(0.1_f32).to_string())
    );
}

#[test]
fn an_illegal_header_cannot_split_the_response() {
    let response = Text("a\r\nSet-Cookie: b".into()).into_response();
    assert_eq!(Vec::from_iter(response.headers().keys()), ["content-type"]);
}

#[test]
fn a_server_error_is_logged_with_its_sources_and_a_client_error_below() {
    #[derive(Debug, Error, ViewError)]
    #[error("m")]
    enum E {
        Broken(#[source] std::io::Error),
        #[view_error(status = 404)]
        Missing,
    }
    let log = log_of(|| drop([E::Broken(std::io::Error::other("frost")), E::Missing].map(body)));
    let [broken, missing] = log.lines().collect::<Vec<_>>()[..] else {
        panic!("{log}")
    };
    assert!(
        broken.contains("ERROR") && broken.ends_with(r#"status=500 sources=["frost"]"#),
        "{log}"
    );
    assert!(
        missing.contains("INFO") && missing.contains(r#"class="client""#),
        "{log}"
    );
}

#[test]
fn a_schema_too_wide_to_open_is_compared_with_none() {
    use view_error::contract::{Comparer, Detail, Shape};

    let wide = json!({ "allOf": vec![json!({ "oneOf": [{}, {}] }); 20] });
    let wide = [Shape::new(&wide, &wide)];
    let mut comparer = Comparer::new(Detail::Everything);
    assert_eq!(comparer.changes(&[], &wide), []);
    assert_eq!(comparer.changes(&wide, &[]), []);
}
