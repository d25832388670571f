//! What `replay` catches, and how it shows it.

use super::*;

const BODY: &str = r#"{"type": "pear:Missing", "message": "no such pear", "context": {"id": 7}}"#;

fn original(_: &Request) -> Reply {
    Reply::json(404, BODY).with("x-shop", "north")
}

fn recorded() -> Fixture {
    let fixture = one_request();
    fixture.record(&Mock::start(original), &[]).exits(0);
    fixture
}

fn edited(old: &'static str, new: &'static str) -> Mock {
    assert!(BODY.contains(old));
    Mock::start(move |_| Reply::json(404, BODY.replace(old, new)).with("x-shop", "north"))
}

#[test]
fn each_seeded_change_is_caught() {
    let fixture = recorded();
    let status = Mock::start(|_| Reply::json(410, BODY).with("x-shop", "north"));
    let header = Mock::start(|_| Reply::json(404, BODY).with("x-shop", "south"));
    let no_header = Mock::start(|_| Reply::json(404, BODY));
    let new_header = Mock::start(|request| original(request).with("retry-after", 1));
    for (service, summary, line) in [
        (status, "the status, from 404 to 410", "+ status 410"),
        (header, "the header `x-shop`", "+ x-shop: south"),
        (no_header, "the header `x-shop`", "- x-shop: north"),
        (new_header, "the header `retry-after`", "+ retry-after: 1"),
        (
            edited("\"type", "\"error_type"),
            "the body",
            r#"+   "error_type": "pear:Missing","#,
        ),
        (
            edited("no such", "no"),
            "the body",
            r#"+   "message": "no pear","#,
        ),
        (edited("7", "\"7\""), "the body", r#"+     "id": "7""#),
        (edited("7", "7.0"), "the body", r#"+     "id": 7.0"#),
        (
            edited("7", "7, \"shelf\": null"),
            "the body",
            r#"+     "shelf": null"#,
        ),
        (edited("7", "8, \"id\": 7"), "the body", r#"-     "id": 7"#),
    ] {
        let json = fixture
            .replay(&service, &["--format", "json"])
            .exits(1)
            .json();
        let finding = &json["findings"][0];
        let message = format!("`GET /pears/7` (your own request) differs in {summary}");
        assert_eq!(finding["message"], message);
        assert_eq!(finding["error_type"], "pear:Missing");
        let diff = finding["diff"].as_str().unwrap();
        assert!(diff.lines().any(|shown| shown == line), "{diff}");
    }
}

#[test]
fn key_order_spacing_and_the_date_are_no_change() {
    let service = Mock::start(|_| {
        let body = r#"{"context":{"id":7},"message":"no such pear","type":"pear:Missing"}"#;
        (Reply::json(404, body).with("X-Shop", "north"))
            .with("date", "Sat, 03 Feb 2001 04:05:06 GMT")
    });
    let output = recorded().replay(&service, &[]).exits(0);
    output.says("Replayed 1 request to 1 operation, of which 1 got an error, with no difference");
}

#[test]
fn text_binary_and_long_bodies_are_compared() {
    let long = |last: &str| format!("{}{last}", "x".repeat(300_000)).into_bytes();
    for (before, after) in [
        (b"no pear\n".to_vec(), b"no pear".to_vec()),
        (vec![0xff, 1], vec![0xff, 2]),
        (long("a"), long("b")),
        (Vec::new(), b" ".to_vec()),
    ] {
        let [before, after] = [before, after]
            .map(|body| Mock::start(move |_| Reply::bytes(404, "a/b", body.clone())));
        let fixture = one_request();
        fixture.record(&before, &[]).exits(0);
        assert!(fixture.read(PEAR).len() < 1000);
        fixture.replay(&before, &[]).exits(0);
        fixture
            .replay(&after, &[])
            .exits(1)
            .says("differs in the body");
    }
}

#[test]
fn accept_renews_the_recording() {
    let (fixture, changed) = (recorded(), edited("no such", "no"));
    let output = fixture.replay(&changed, &["--accept"]).exits(0);
    output
        .says("with 1 difference accepted")
        .says(r#"+ "message": "no pear""#);
    fixture.replay(&changed, &[]).exits(0);
    fixture.replay(&Mock::start(original), &[]).exits(1);
}

#[test]
fn every_format_keeps_an_answer_as_text() {
    let (fixture, changed) = (recorded(), edited("no such", "``` <b> 100%\u{9b}"));
    let formats = ["text", "json", "markdown", "github"];
    let shown = formats.map(|format| {
        fixture
            .replay(&changed, &["--format", format])
            .exits(1)
            .stdout
    });
    let shown = shown.join("\n=====\n").replace(&changed.url, "URL");
    insta::assert_snapshot!(shown.replace('\u{9b}', "(U+009B)"));
}

#[cfg(unix)]
#[test]
fn the_curl_line_has_the_request_byte_for_byte() {
    let body = "{\"name\": \"it's $(date) \\\\ é\",\n\t\"x\": 1}";
    let fixture = with_requests(&format!("PUT /pears/7?a=1&b=[2]\nX-Note: `it's`\n\n{body}"));
    let flags = [
        "--header",
        "X-Api-Key: open-sesame",
        "--all-methods",
        "--format",
        "json",
    ];
    fixture.record(&Mock::start(original), &flags).exits(0);
    let service = Mock::start(not_found);
    let json = fixture.replay(&service, &flags).exits(1).json();
    let curl = json["findings"][0]["curl"].as_str().unwrap();
    let script = format!("X_API_KEY=given; curl() {{ printf '%s|' \"$@\"; }}; {curl}");
    let run = Output::of(std::process::Command::new("bash").args(["-c", &script]));
    let url = format!("{}/pears/7?a=1&b=[2]", service.url);
    let expected = format!(
        "--include|--globoff|--path-as-is|-X|PUT|{url}|-H|x-api-key: given|-H|x-note: `it's`|\
         -H|content-type:|--data-raw|{body}|"
    );
    assert_eq!(run.stdout, expected);
}

#[test]
fn nothing_failed_is_no_pass() {
    let (fixture, content) = (one_request(), Mock::start(|_| Reply::text(200, "fine")));
    fixture
        .record(&content, &[])
        .exits(1)
        .says("error[nothing-failed]");
    fixture
        .replay(&content, &[])
        .exits(2)
        .says("answers holds no recording");

    let fixture = recorded();
    let before = fixture.files();
    fixture.record(&content, &[]).exits(1);
    fixture
        .replay(&content, &["--accept"])
        .exits(1)
        .says("error[nothing-failed]");
    assert_eq!(fixture.files(), before);
    std::fs::remove_file(fixture.path(PEAR)).unwrap();
    fixture
        .replay(&content, &[])
        .exits(1)
        .says("error[nothing-failed]");
}
