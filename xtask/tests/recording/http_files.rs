//! The syntax of the editors' `.http` files, and the bodies that a HAR file lacks.

use super::*;

const FLAGS: [&str; 3] = ["--all-methods", "--format", "json"];
const JSON: &str = "POST /a\nContent-Type: application/json\n";
const FORM: &str = "POST /a\nContent-Type: application/x-www-form-urlencoded\n\n";

#[test]
fn a_request_is_sent_as_an_editor_would_send_it() {
    let service = Mock::start(not_found);
    let json = |body| format!("POST /a application/json {body}");
    let form = |body| format!("POST /a application/x-www-form-urlencoded {body}");
    let part = "--b\nContent-Type: application/http\n\nGET /inner HTTP/1.1\n--b--";
    for (text, expected) in [
        (
            format!("{JSON}\n[1,\n  // 2,\n# 3,\n/* 4,\n### 5,\n*/\n6]"),
            json("[1,\n6]"),
        ),
        (
            format!("{JSON}\n[1]\n\n?? status == 409\n?? body exists"),
            json("[1]"),
        ),
        (
            format!("{JSON}[1]\n{{{{\n  test(() => {{\n    a({{b: {{}}}});\n  }});\n}}}}"),
            json("[1]"),
        ),
        (
            format!("{JSON}\n[1]\n\n>{{%\n  GET /b\n%}}\n>> ./out.json\n<> old.json"),
            json("[1]"),
        ),
        (
            format!("{JSON}\n[1]\n\nHTTP/1.1 200 OK\nA: b\n\n[2]"),
            json("[1]"),
        ),
        (
            format!("{JSON}\n[\"\\{{\\{{a\\}}\\}}\"]"),
            json("[\"{{a}}\"]"),
        ),
        (
            format!("{JSON}\nquery {{ a }}\n\n{{\"b\": 1}}"),
            json(r#"{"query":"query { a }","variables":{"b":1}}"#),
        ),
        (
            "GRAPHQL http://shop.invalid/a\n\n{ a }".to_owned(),
            json(r#"{"query":"{ a }"}"#),
        ),
        (
            "POST /a\nX-Request-Type: GraphQL\n\n{ a }".to_owned(),
            json(r#"{"query":"{ a }"}"#),
        ),
        (
            format!("{FORM}name = Red Pear &\n# a = 1 &\nsum = 1%+1"),
            form("name=Red%20Pear&sum=1%2B1"),
        ),
        (
            format!("@v := a&b\n{FORM}a=1\n  & b={{{{%v}}}}"),
            form("a=1&b=a%26b"),
        ),
        (
            "PUT /a\n\n> a quotation".to_owned(),
            "PUT /a  > a quotation".to_owned(),
        ),
        (
            format!("PUT /a\nContent-Type: multipart/mixed; boundary=b\n\n{part}"),
            format!(
                "PUT /a multipart/mixed; boundary=b {}",
                part.replace('\n', "\r\n")
            ),
        ),
        (
            "@base = {{host}}/v1/\nGET {{base}}a".to_owned(),
            "GET /v1/a".to_owned(),
        ),
        (
            "GET {{scheme}}://{{name}}:{{port}}/a".to_owned(),
            "GET /a".to_owned(),
        ),
        (
            "@host = https://shop.invalid/v1\n###\nGET /a".to_owned(),
            "GET /v1/a".to_owned(),
        ),
        (
            "GET /a?b=1&\n    c=2 HTTP/2".to_owned(),
            "GET /a?b=1&c=2".to_owned(),
        ),
        (
            "/*\nDELETE /b\n*/\n< {% client.log(1) %}\nGET /a".to_owned(),
            "GET /a".to_owned(),
        ),
        (
            "GET /a\nGET /b\n\nPUT /c\n\n1\n\nGET /d".to_owned(),
            "GET /a|GET /b|PUT /c  1|GET /d".to_owned(),
        ),
    ] {
        with_requests(&text).record(&service, &FLAGS).exits(0);
        assert_eq!(first_round(&service).join("|"), expected, "{text}");
    }
}

#[test]
fn a_request_that_cannot_be_sent_is_named_with_its_line_and_the_rest_are_sent() {
    let service = Mock::start(not_found);
    for (text, line, cause) in [
        ("\nhello there", 2, "this is no request"),
        (
            "GRPC shop.invalid/Pears/Get\n\n{}",
            1,
            "`GRPC` is no HTTP method",
        ),
        ("PSOT /a", 1, "`PSOT` is no HTTP method"),
        ("CONNECT /a", 1, "`CONNECT` is no method that can be sent"),
        ("wss://shop.invalid/a", 1, "its URL is not one of HTTP"),
        ("GET {{base}}pears/7", 1, "where the path starts"),
        ("GET {{url}}", 1, "where the path starts"),
        ("GET /a/{{$guid}}", 1, "`{{$guid}}` has no value"),
        (
            "PUT /a\n\n{{hash(\"secret\")}}",
            3,
            "`{{hash ...}}` has no value",
        ),
        (
            "@a = {{a}}{{a}}\nGET /{{a}}",
            2,
            "a variable is defined by itself",
        ),
        ("# @disabled\nDELETE /a", 1, "it is marked `@disabled`"),
        ("// @loop for 3\nGET /a", 1, "`@loop` is not supported"),
        (
            "@id = 1\n< {% request.variables.set('id', 2) %}\nGET /{{id}}",
            2,
            "a script may change it",
        ),
        (
            "{{\n  request.url = '/b';\n}}\nGET /a",
            1,
            "a script may change it",
        ),
        ("GET /a\n...defaults", 2, "this is no header"),
        (
            "GET /a\nClientCert: pfx: a.p12 passphrase: b",
            2,
            "client certificates",
        ),
        ("POST /a\n\n< gone.json", 3, "cannot read gone.json"),
        ("POST /a\n\n<@latin1 a.txt", 3, "only UTF-8 files"),
        (
            "POST /a\n\nquery { ...Parts }",
            1,
            "a fragment from elsewhere",
        ),
        (
            "POST /a\nContent-Type: text/plain\n\nsay\nDELETE /b",
            5,
            "a line of the body or another request",
        ),
        (&format!("{FORM}a=1\nb=2"), 5, "no `&` between"),
    ] {
        let output = with_requests(&format!("{text}\n###\nGET /rest"))
            .record(&service, &FLAGS)
            .exits(0);
        assert_eq!(first_round(&service), ["GET /rest"], "{text}");
        let json = output.json();
        let names_it = |finding: &Value| {
            finding["rule"] == "left-out"
                && finding["line"] == line
                && finding["message"].as_str().unwrap().contains(cause)
        };
        assert!(
            json["findings"].as_array().unwrap().iter().any(names_it),
            "{json:#}"
        );
        assert_eq!(json["not_compared"]["requests"], 1, "{text}");
    }
}

#[test]
fn a_har_entry_without_its_whole_body_is_not_sent() {
    let header = |name: &str, value: &str| json!([{"name": name, "value": value}]);
    let upload = "multipart/form-data; boundary=b";
    let entries = [
        json!({"url": "/size", "bodySize": 18}),
        json!({"url": "/length", "headers": header("Content-Length", "18"), "postData": {"text": ""}}),
        json!({"url": "/unknown", "bodySize": -1, "headers": header("Content-Type", "application/json")}),
        json!({"url": "/cut", "bodySize": 18, "postData": {"mimeType": "application/json", "text": "{\"na"}}),
        json!({"url": "/file", "postData": {"mimeType": upload, "params": [{"name": "photo"}]}}),
        json!({"url": "/empty", "bodySize": 0}),
        json!({"url": "/encoded", "bodySize": 3, "postData": {"text": "WzFd", "encoding": "base64"}}),
    ];
    let entries = entries.map(|mut request| {
        request["url"] = format!("http://shop.invalid{}", request["url"].as_str().unwrap()).into();
        request["method"] = "POST".into();
        json!({"request": request})
    });
    let (fixture, service) = (
        with_requests(&json!({"log": {"entries": entries}}).to_string()),
        Mock::start(not_found),
    );
    let output = fixture.record(&service, &FLAGS).exits(0);
    assert_eq!(first_round(&service), ["POST /empty", "POST /encoded  [1]"]);
    let expected = ["cut", "file", "length", "size", "unknown"].map(|path| {
        format!("`POST /{path}` is not sent: the browser did not save its whole body; write the request in an .http file")
    });
    assert_eq!(output.messages("left-out"), expected);
}
