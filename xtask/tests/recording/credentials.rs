//! No credential reaches the folder or the output.

use super::*;

/// Every secret in these tests has this in it.
const MARK: &str = "s3cr3t";

fn echo(request: &Request) -> Reply {
    let mut headers = request.headers.clone();
    headers.remove("host");
    Reply::json(
        401,
        json!({"line": request.line, "headers": headers, "body": request.body}),
    )
}

#[track_caller]
fn assert_no_secret(fixture: &Fixture, output: &Output) {
    let texts = fixture
        .files()
        .into_iter()
        .flat_map(|(name, text)| [name, text]);
    for text in texts.chain([output.stdout.clone(), output.stderr.clone()]) {
        assert!(!text.contains(MARK), "{text}");
    }
}

#[test]
fn a_given_header_is_sent_and_never_stored() {
    let (fixture, service) = (one_request(), Mock::start(echo));
    let flags = |n: u8| {
        let values = [
            "Authorization: Bearer a-s3cr3t-#",
            "Cookie: id=s3cr3t#; theme=b-s3cr3t#",
            "X-Who: s3cr3t #",
        ];
        values.map(|header| format!("--header={}", header.replace('#', &n.to_string())))
    };
    let [first, renewed] = [flags(1), flags(2)];
    let [first, renewed] = [&first, &renewed].map(|flags| flags.each_ref().map(String::as_str));
    assert_no_secret(&fixture, &fixture.record(&service, &first).exits(0));
    assert_eq!(
        service.take()[0].header("authorization"),
        "Bearer a-s3cr3t-1"
    );
    assert_eq!(
        fixture.answer()["body"]["json"]["headers"]["authorization"],
        "Bearer {{redacted}}"
    );

    fixture.replay(&service, &renewed).exits(0);
    fixture
        .replay(&service, &[])
        .exits(2)
        .says("add --header 'authorization: VALUE'");
    let changed = Mock::start(|request| Reply::text(403, request.header("authorization")));
    assert_no_secret(&fixture, &fixture.replay(&changed, &renewed).exits(1));
    let broken = fixture
        .replay(&service, &["--header", "Bearer s3cr3t"])
        .exits(2);
    assert_no_secret(&fixture, &broken.says("--header number 1 is no header"));
}

#[test]
fn what_a_service_hands_out_is_not_stored() {
    let service = |flags: &'static str| {
        Mock::start(move |request| match request.line.as_str() {
            "GET /pears/7" => Reply::json(
                422,
                json!({"password": "is too short", "seen": "cookie-s3cr3t"}),
            )
            .with("set-cookie", format!("id=cookie-s3cr3t; {flags}"))
            .with("x-auth-token", MARK),
            _ => Reply::json(302, json!({"accessToken": MARK, "x": "eyJs3cr3t.e30.c2ln"}))
                .with("location", "/home?token=s3cr3t&tab=1"),
        })
    };
    let fixture = with_requests("GET /pears/7\n###\nGET /login");
    assert_no_secret(
        &fixture,
        &fixture.record(&service("HttpOnly"), &[]).exits(0),
    );
    assert_eq!(
        fixture.answer()["headers"]["set-cookie"],
        "id=redacted; HttpOnly"
    );
    assert_eq!(fixture.answer()["body"]["json"]["password"], "is too short");
    fixture.replay(&service("HttpOnly"), &[]).exits(0);
    assert_no_secret(&fixture, &fixture.replay(&service("Secure"), &[]).exits(1));
}

#[test]
fn a_har_files_credentials_are_neither_sent_nor_stored() {
    let post = |media: &str, text: &str| json!({"request": {"method": "POST", "url": "http://shop.invalid/login", "postData": {"mimeType": media, "text": text}}});
    let entries = json!([
        {
            "request": {
                "method": "GET",
                "url": "http://me:s3cr3t@shop.invalid/pears/7?access_token=s3cr3t&ripe=true",
                "headers": [
                    {"name": "Authorization", "value": "Bearer s3cr3t"},
                    {"name": "Cookie", "value": "id=cookie-s3cr3t"},
                    {"name": "X-Unheard-Of", "value": MARK},
                    {"name": "Referer", "value": "http://shop.invalid/?s3cr3t"},
                ],
            },
            "response": {"content": {"mimeType": "application/json", "text": r#"{"reset_token": "reset-s3cr3t"}"#}},
        },
        {"request": {"method": "GET", "url": "http://shop.invalid/reset/reset-s3cr3t/cookie-s3cr3t"}},
        post("application/json", r#"{"user": {"name": "ann", "Password": "a\"s3cr3t"}, "pin": 471}"#),
        post("application/json", r#"{"query": "login(password: \"s3cr3t\")""#),
        post("application/x-www-form-urlencoded", "name=ann&user%5Bpassword%5D=s3cr3t"),
        post("multipart/form-data", "--b\r\nContent-Disposition: form-data; name=\"passwd\"\r\n\r\ns3cr3t\r\n--b--"),
        post("text/xml", "<login><apiKey>s3cr3t</apiKey></login>"),
    ]);
    let (fixture, service) = (Fixture::empty(), Mock::start(echo));
    fixture.write("own.har", json!({"log": {"entries": entries}}).to_string());
    let output = fixture
        .record(&service, &["--requests", "own.har", "--all-methods"])
        .exits(0);
    assert_no_secret(
        &fixture,
        &output.says("the headers authorization, cookie, x-unheard-of are not sent"),
    );
    let sent = service.take();
    assert!(!format!("{sent:?}").contains(MARK));
    assert_eq!(sent[0].line, "GET /pears/7?access_token=redacted&ripe=true");
    assert_eq!(
        sent[2].body,
        r#"{"user": {"name": "ann", "Password": "redacted"}, "pin": 0}"#
    );
    fixture.replay(&service, &[]).exits(0);
}

#[test]
fn an_http_files_credential_gives_way_to_the_given_one() {
    let fixture = with_requests(
        "GET /pears/7\nAuthorization: Bearer s3cr3t\n###\n\
         GET /pears/8\nAuthorization: Bearer {{from_the_editor}}\n###\n\
         GET /pears/9\nAuthorization: Bearer redacted-and-wrong",
    );
    let service = Mock::start(echo);
    let sent = |flags: &[&str]| {
        assert_no_secret(&fixture, &fixture.record(&service, flags).exits(0));
        Vec::from_iter(
            service.take()[..3]
                .iter()
                .map(|r| r.header("authorization").to_owned()),
        )
    };
    assert_eq!(
        sent(&[]),
        [
            "Bearer redacted",
            "Bearer redacted",
            "Bearer redacted-and-wrong"
        ]
    );
    let given = sent(&["--header", "authorization: Bearer given"]);
    assert_eq!(
        given,
        ["Bearer given", "Bearer given", "Bearer redacted-and-wrong"]
    );
}
