//! Where requests go, and what a failing service does to a run.

use super::*;

#[test]
fn a_url_is_refused_before_anything_is_read_or_sent() {
    let fixture = Fixture::empty();
    for (url, cause) in [
        (
            "http://shop.invalid",
            "`shop.invalid` is not a loopback address",
        ),
        ("http://192.0.2.1:8080", "add --allow-remote"),
        ("http://[2001:db8::1]", "add --allow-remote"),
        ("http://localhost.invalid", "add --allow-remote"),
        ("http://127.0.0.1.invalid", "add --allow-remote"),
        ("http://127.0.0.1@shop.invalid", "has a user in it"),
        ("127.0.0.1:8080", "write it as http://127.0.0.1:8080"),
        ("http://127.0.0.1:99999", "is no URL of a service"),
    ] {
        // Neither input is there, so not even a broken guard would lead to a request.
        fixture
            .run(&["record", url, "answers", "--requests", "none.http"])
            .exits(2)
            .says(cause);
        fixture
            .run(&["replay", url, "answers"])
            .exits(2)
            .says(cause);
    }
}

#[test]
fn no_request_goes_anywhere_else() {
    let other = Mock::start(not_found);
    let (elsewhere, host) = (other.url.clone(), other.url.replace("http://", ""));
    let mut service = Mock::start(move |request| match request.line.as_str() {
        "GET /moved" => Reply::text(307, "").with("location", &elsewhere),
        _ => not_found(request),
    });
    service.url = service.url.replace("127.0.0.1", "localhost");
    let operation = json!({"get": {"servers": [{"url": other.url}]}});
    let fixture = with_paths(json!({"/moved": operation, format!("@{host}/a"): operation}));
    fixture.write(
        "own.http",
        format!("GET {}/pears/7\nHost: {host}", other.url),
    );
    let sources = ["--openapi", "openapi.json", "--requests", "own.http"];
    let mut command =
        fixture.command(&[&["record", &service.url, "answers"], &sources[..]].concat());
    command.env_remove("NO_PROXY").env_remove("no_proxy");
    Output::of(
        command
            .env("ALL_PROXY", &other.url)
            .env("http_proxy", &other.url),
    )
    .exits(0);
    assert!(fixture.files()["moved.get.answers.json"].contains("\"status\": 307"));
    fixture.edit(PEAR, "\"/pears/7\"", &format!("\"@{host}/pears/7\""));
    fixture.replay(&service, &[]).exits(0);
    assert_eq!(other.take(), []);
}

#[test]
fn a_failing_service_is_an_error_and_leaves_the_recording_whole() {
    let fixture = with_requests("GET /pears/7\n###\nGET /events");
    fixture.record(&Mock::start(not_found), &[]).exits(0);
    let before = fixture.files();
    let failing = |fault: fn() -> Reply| {
        Mock::start(move |request| match request.line.as_str() {
            "GET /events" | "OPTIONS /events" => fault(),
            _ => Reply::text(400, "changed"),
        })
    };
    let mut down = Mock::start(not_found);
    // Once a connection has taken a port, no other test can listen on it.
    let taken = std::net::TcpStream::connect(&down.url["http://".len()..]).unwrap();
    down.url = format!("http://{}", taken.local_addr().unwrap());
    for (service, timeout, cause) in [
        (down, "60", "nothing listens at"),
        (
            failing(|| Reply::Hang),
            "0.5",
            "had no whole answer within 0.5 s",
        ),
        (
            failing(|| Reply::Endless),
            "60",
            "longer than the limit of 16 MiB",
        ),
        (
            failing(|| Reply::Close),
            "60",
            "or leave the operation out with --skip 'GET /events'",
        ),
    ] {
        fixture
            .record(&service, &["--timeout", timeout])
            .exits(2)
            .says(cause);
        fixture
            .replay(&service, &["--timeout", timeout, "--accept"])
            .exits(2)
            .says(cause);
        assert_eq!(fixture.files(), before);
    }
    let hanging = failing(|| Reply::Hang);
    fixture
        .replay(&hanging, &["--skip", "GET /evens"])
        .exits(2)
        .says("matches no operation");
    fixture
        .replay(&hanging, &["--skip", "GET /events", "--accept"])
        .exits(0);
    let events = "events.get.answers.json";
    assert_eq!(fixture.files()[events], before[events]);
}

#[test]
fn a_kept_connection_that_was_closed_is_no_failure() {
    let service = Mock::start(|request| match request.number {
        1 => Reply::Close,
        _ => not_found(request),
    });
    one_request().record(&service, &[]).exits(0);
    assert_eq!(service.take().len(), 3);
}

#[test]
fn a_handler_that_panics_is_an_answer_like_any_other() {
    let panicking = Mock::start(|request| match request.line.as_str() {
        "GET /panic" => Reply::Close,
        _ => not_found(request),
    });
    let fixture = with_requests("GET /panic\n###\nGET /pears/7");
    fixture
        .record(&panicking, &[])
        .exits(0)
        .says("`GET /panic` (your own request) got no answer");
    fixture.replay(&panicking, &[]).exits(0);
    fixture
        .replay(&Mock::start(not_found), &["--accept"])
        .says("from nothing to 404");
    fixture
        .replay(&panicking, &[])
        .exits(1)
        .says("from 404 to nothing");
}

#[test]
fn a_long_run_shows_progress() {
    let service = Mock::start(|request| {
        if request.number == 0 {
            std::thread::sleep(std::time::Duration::from_millis(2100));
        }
        not_found(request)
    });
    let output = one_request().record(&service, &[]).exits(0);
    assert!(
        output.stderr.contains("Sent 1 of 2 requests\n"),
        "{}",
        output.stderr
    );
}
