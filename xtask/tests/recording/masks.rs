//! What differs between two answers is masked, and no more than that.

use std::time::{SystemTime, UNIX_EPOCH};

use super::*;

/// Each `#` in the body is a number that no other answer has.
fn counting(body: &'static str, from: usize) -> Mock {
    Mock::start(move |request| {
        let number = from + request.number;
        Reply::json(404, body.replace('#', &number.to_string())).with("x-trace", number)
    })
}

#[test]
fn a_masked_value_keeps_its_place_and_its_type() {
    let body = r#"{"trace": "t#", "took": #, "message": "request r-# failed: no pear"}"#;
    let fixture = one_request();
    fixture.record(&counting(body, 1), &[]).exits(0);
    let expected = json!({
        "status": 404,
        "headers": {"content-type": "application/json", "x-trace": "{{string}}"},
        "body": {"json": {
            "trace": "{{string}}", "took": "{{number}}", "message": "request {{word}} failed: no pear",
        }},
    });
    assert_eq!(fixture.answer(), expected);
    fixture.replay(&counting(body, 500), &[]).exits(0);
    for changed in [
        r#"{"took": #, "message": "request r-# failed: no pear"}"#,
        r#"{"trace": #, "took": #, "message": "request r-# failed: no pear"}"#,
        r#"{"trace": null, "took": #, "message": "request r-# failed: no pear"}"#,
        r##"{"trace": "t#", "took": "#", "message": "request r-# failed: no pear"}"##,
        r#"{"trace": "t#", "took": "{{number}}", "message": "request r-# failed: no pear"}"#,
        r#"{"trace": "t#", "took": #, "message": "request r-# failed: no plum"}"#,
        r#"{"trace": "t#", "took": #, "message": "request r-# has failed: no pear"}"#,
    ] {
        fixture.replay(&counting(changed, 1), &[]).exits(1);
    }
    let untraced = Mock::start(move |_| Reply::json(404, body.replace('#', "1")));
    fixture
        .replay(&untraced, &[])
        .exits(1)
        .says("differs in the header `x-trace`");
}

#[test]
fn what_reads_as_a_mask_in_an_answer_is_none() {
    let fixture = one_request();
    let literal = Mock::start(|_| Reply::text(404, "{{string}}"));
    fixture.record(&literal, &[]).exits(0);
    fixture.replay(&literal, &[]).exits(0);
    fixture
        .replay(&Mock::start(|_| Reply::text(404, "else")), &[])
        .exits(1);
}

#[test]
fn the_present_is_masked_though_both_answers_agree_on_it() {
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap()
        .as_secs();
    let (mut year, mut day) = (1970, now / 86_400);
    let length = |year: u64| 365 + u64::from(year.is_multiple_of(4));
    while day >= length(year) {
        (day, year) = (day - length(year), year + 1);
    }
    let months = [
        31,
        length(year) - 337,
        31,
        30,
        31,
        30,
        31,
        31,
        30,
        31,
        30,
        31,
    ];
    let mut month = 0;
    while day >= months[month] {
        (day, month) = (day - months[month], month + 1);
    }
    let name = &"JanFebMarAprMayJunJulAugSepOctNovDec"[month * 3..][..3];
    let today = format!("{year}-{:02}-{:02}", month + 1, day + 1);
    let body = json!([
        now,
        now * 1000,
        format!("{today}T10:11:12Z"),
        format!("closed at {today} 10:11:12 for good"),
        format!("on Mon, {} {name} {year} 10:11:12 GMT", day + 1),
        "2001-02-03T04:05:06Z",
        987_654_321,
    ]);
    let fixture = one_request();
    fixture
        .record(&Mock::start(move |_| Reply::json(404, &body)), &[])
        .exits(0);
    let expected = json!([
        "{{number}}",
        "{{number}}",
        "{{string}}",
        "closed at {{word}} {{word}} for good",
        "on {{word}}, {{word}} {{word}} {{word}} {{word}} GMT",
        "2001-02-03T04:05:06Z",
        987_654_321,
    ]);
    assert_eq!(fixture.answer()["body"]["json"], expected);
}

#[test]
fn a_request_that_changes_the_state_has_two_answers() {
    let shop = |conflict: &'static str| {
        Mock::start(move |request| {
            let trace = format!("{conflict}-{}", request.number);
            match request.line.as_str() {
                "GET /pears/7" => Reply::json(404, json!({"trace": trace})),
                _ if request.number == 0 => Reply::json(201, json!({"id": conflict})),
                _ => Reply::json(409, json!({"error": conflict, "trace": trace})),
            }
            .with("x-trace", trace)
        })
    };
    let (fixture, used) = (
        with_requests("POST /pears\n###\nGET /pears/7"),
        shop("taken"),
    );
    let output = fixture.record(&used, &["--all-methods"]).exits(0);
    output.says("`POST /pears` (your own request) answered 201, and then 409");
    fixture
        .replay(&used, &[])
        .exits(0)
        .says("with no difference");
    let changed = shop("in use");
    fixture
        .replay(&changed, &[])
        .exits(0)
        .says("warning[unstable-answer]");
    fixture
        .replay(&changed, &[])
        .exits(1)
        .says(r#"+ "error": "in use""#);
}

#[test]
fn a_shuffled_array_is_compared_in_any_order() {
    let service = |lists: [[u8; 3]; 2]| {
        Mock::start(move |request| Reply::json(404, json!(lists[request.number % 2])))
    };
    let fixture = one_request();
    for _ in 0..2 {
        fixture
            .record(&service([[3, 2, 1], [3, 1, 2]]), &[])
            .exits(0);
        assert_eq!(
            fixture.answer()["body"]["json"],
            json!(["{{unordered}}", 1, 2, 3])
        );
    }
    fixture.replay(&service([[2, 3, 1]; 2]), &[]).exits(0);
    fixture.replay(&service([[2, 3, 3]; 2]), &[]).exits(1);
}

#[test]
fn an_error_type_is_never_masked() {
    let service = |types: [&'static str; 2]| {
        Mock::start(move |request| Reply::json(404, json!({"type": types[request.number % 2]})))
    };
    let fixture = one_request();
    fixture
        .record(&service(["NoShelf", "NoPear"]), &[])
        .exits(0)
        .says("answered 404 in two ways");
    fixture.replay(&service(["NoPlum", "NoPlum"]), &[]).exits(1);
}

#[test]
fn a_mask_written_by_hand_outlasts_a_renewal() {
    let service =
        |build, text| Mock::start(move |_| Reply::json(404, json!({"build": build, "text": text})));
    let fixture = one_request();
    fixture.record(&service("a1", "old"), &[]).exits(0);
    fixture.edit(PEAR, "a1", "{{string}}");
    fixture.replay(&service("b2", "old"), &[]).exits(0);
    fixture
        .replay(&service("c3", "new"), &["--accept"])
        .exits(0);
    fixture.record(&service("d4", "newer"), &[]).exits(0);
    assert_eq!(
        fixture.answer()["body"]["json"],
        json!({"build": "{{string}}", "text": "newer"})
    );
}
