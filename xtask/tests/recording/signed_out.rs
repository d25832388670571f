//! `replay --accept` with credentials that no longer work.

use super::*;

const GOOD: [&str; 2] = ["-H", "Authorization: Bearer good"];

/// `/health` is public, and `/plums` answers whoever is signed in with `plums`.
fn shop(refusal: u16, plums: u16) -> Mock {
    Mock::start(move |request| match request.header("authorization") {
        _ if request.line.contains("/health") => Reply::text(200, "fine"),
        "Bearer good" if request.line.contains("/plums") => Reply::text(plums, "plums"),
        "Bearer good" => not_found(request),
        _ => Reply::text(refusal, "sign in"),
    })
}

fn documented() -> Fixture {
    with_paths(
        json!({"/pears/{id}": {"get": {}}, "/plums/{id}": {"get": {}}, "/health": {"get": {}}}),
    )
}

#[test]
fn the_answers_of_a_run_that_is_signed_out_are_not_accepted() {
    let own = || with_requests("GET /pears/7\n###\nGET /health");
    for (fixture, refusal) in [
        (documented(), 401),
        (documented(), 400),
        (own(), 401),
        (own(), 403),
    ] {
        let service = shop(refusal, 404);
        fixture.record(&service, &GOOD).exits(0);
        let before = fixture.files();
        let expired = ["--accept", "-H", "Authorization: Bearer expired"];
        fixture
            .replay(&service, &expired)
            .exits(1)
            .says("error[signed-out]");
        assert_eq!(fixture.files(), before);
    }
}

#[test]
fn one_operation_that_now_refuses_is_a_change_like_any_other() {
    let fixture = documented();
    fixture.record(&shop(401, 404), &GOOD).exits(0);
    let changed = shop(401, 401);
    fixture
        .replay(&changed, &["--accept", GOOD[0], GOOD[1]])
        .exits(0)
        .says("accepted");
    fixture.replay(&changed, &GOOD).exits(0);
}
