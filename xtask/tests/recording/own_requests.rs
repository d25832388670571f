//! Reading `.http` files and HAR files.

use super::*;

const FILE: &str = r#"@base = http://shop.invalid/api
@pear = {{base}}/pears/7

### Zebra comes first
# A comment
POST {{base}}/zebras HTTP/1.1
Content-Type: application/json
// Another

{
  "name": {"first": "Zed"}}

> {% client.global.set("id", response.body.id) %}

###
# @name second
{{pear}}
    ?name=é b
    &ripe=true

###
put {{known_to_the_editor}}/api/pears/8
Content-Type: application/x-www-form-urlencoded

a=1
&b=2

# The end of it
###
PATCH /pears/9

< ./body.txt
"#;

#[test]
fn an_http_file_is_sent_in_its_order_however_it_was_saved() {
    let utf16 = Vec::from_iter(
        format!("\u{feff}{FILE}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    for content in [
        FILE.into(),
        FILE.replace('\n', "\r\n").into_bytes(),
        FILE.replace('\n', "\r").into_bytes(),
        utf16,
    ] {
        let (fixture, mut service) = (Fixture::empty(), Mock::start(not_found));
        service.url += "/api/";
        fixture.write("own.http", content);
        fixture.write("body.txt", "from a file");
        fixture.record(&service, &["--all-methods"]).exits(0);
        let expected = [
            "POST /api/zebras application/json {\n  \"name\": {\"first\": \"Zed\"}}",
            "GET /api/pears/7?name=%C3%A9%20b&ripe=true",
            "PUT /api/pears/8 application/x-www-form-urlencoded a=1&b=2",
            "PATCH /api/pears/9  from a file",
        ];
        assert_eq!(first_round(&service), expected);
        assert!(fixture.read(PEAR).contains(r#""about": "second""#));
        fixture.replay(&service, &[]).exits(0);
        assert_eq!(service.take()[0].line, "POST /api/zebras");
    }
}

#[test]
fn only_the_request_itself_is_sent() {
    let service = Mock::start(not_found);
    for (text, expected) in [
        ("GET /a\n// Why\nAccept: text/csv", &["GET /a"][..]),
        ("GET /a\n  ?b=1\n# &c=2\n  &d=3", &["GET /a?b=1&d=3"]),
        ("GET /a HTTP/1.1\n  ?b=1", &["GET /a?b=1"]),
        ("GET /a\n  ?b=1\n  HTTP/1.1", &["GET /a?b=1"]),
        ("GET\t/a\tHTTP/1.1", &["GET /a"]),
        ("GET /a\n> {%\n\n  client.log(1)\n%}", &["GET /a"]),
        ("PUT /a\n\nb\n\n  # The end", &["PUT /a  b"]),
        ("@id = 7\nPUT /a\n\n<@ body.txt", &["PUT /a  pear 7"]),
        (
            "@id = 7\nGET /{{id}}\n\n@id = 8\n###\nGET /{{id}}",
            &["GET /7", "GET /8"],
        ),
    ] {
        let fixture = with_requests(text);
        fixture.write("body.txt", "pear {{id}}");
        fixture.record(&service, &["--all-methods"]).exits(0);
        assert_eq!(first_round(&service), expected, "{text}");
    }
}

#[test]
fn a_request_that_is_not_sent_is_named() {
    let service = Mock::start(not_found);
    let output = with_requests("DELETE /pears/7\n###\nGET /pears/7").record(&service, &[]);
    output.says(
        "`DELETE /pears/7` (your own request) is not sent, because its method needs --all-methods",
    );
    assert_eq!(first_round(&service), ["GET /pears/7"]);
}

#[test]
fn a_har_file_gives_the_services_requests_under_their_operations() {
    let get = |url: &str, kind: &str| {
        let headers =
            json!([{"name": ":path", "value": "/"}, {"name": "Accept", "value": "text/csv"}]);
        json!({"_resourceType": kind, "request": {"method": "GET", "url": url, "headers": headers}})
    };
    let entries = [
        get("https://shop.invalid/pears/williams#top", "fetch"),
        get("https://shop.invalid/logo.png", "image"),
        get("data:text/plain,x", "fetch"),
        get("https://counter.invalid/count", "xhr"),
        get("https://shop.invalid/pears/all", "xhr"),
    ];
    let fixture = with_paths(json!({"/pears/{id}": {"get": {}}, "/pears/all": {"get": {}}}));
    fixture.write("own.har", json!({"log": {"entries": entries}}).to_string());
    let service = Mock::start(not_found);
    let output = fixture
        .record(&service, &["--requests", "own.har"])
        .exits(0);
    output
        .says("2 requests for assets")
        .says("the requests to counter.invalid");
    let sent = service.take();
    let own = sent
        .iter()
        .filter(|request| request.header("accept") == "text/csv");
    let lines = Vec::from_iter(own.map(|request| &request.line));
    assert_eq!(lines[..2], ["GET /pears/williams", "GET /pears/all"]);
    assert!(fixture.read(PEAR).contains("williams") && !fixture.read(PEAR).contains("/all"));
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let service = Mock::start(not_found);
    for (text, cause) in [
        ("", "own.http holds no request"),
        (
            "\nhello there",
            "own.http: the request at line 2 is not sent: this is no request",
        ),
        ("GET /a\n=======\n", "own.http:2: a merge-conflict marker"),
        (
            r#"{"log": {"entries": [{}]}}"#,
            "it is no HAR file: missing field `request` at line 1",
        ),
    ] {
        with_requests(text)
            .record(&service, &[])
            .exits(2)
            .says(cause);
    }
    assert_eq!(service.take(), []);
}
