//! Handlers that return a status, and no `Result`.

use crate::{check, list, report, service, word};

const ITEMS: &str = "$prelude
    const MADE: StatusCode = StatusCode::CREATED; const LOST: StatusCode = StatusCode::GONE;
    fn made() -> StatusCode { MADE } fn lost() -> StatusCode { LOST } fn again() -> StatusCode { again() }
    type Reply = (StatusCode, String);
    struct Page { code: StatusCode, text: String } struct Outer(Option<Page>);
    enum Found { Yes, No } impl IntoResponse for Found { fn into_response(self) -> Response { self.code().into_response() } }
    impl Found { fn code(&self) -> StatusCode { match self { Self::Yes => MADE, Self::No => StatusCode::NOT_FOUND } } }
    struct Raw(u16); impl IntoResponse for Raw { fn into_response(self) -> Response { StatusCode::from_u16(self.0).into_response() } }
    struct Made; impl IntoResponse for Made { fn into_response(self) -> Response { MADE.into_response() } }
    macro_rules! need { ($e:expr) => { if !$e { return StatusCode::FORBIDDEN; } } }";

/// Each handler is its return type and its body.
#[track_caller]
fn all_are(state: &str, handlers: &[&str]) {
    let (mut items, mut routes) = (ITEMS.to_owned(), String::new());
    for (index, handler) in handlers.iter().enumerate() {
        items += &format!("async fn h{index}(given: StatusCode) -> {handler}\n");
        routes += &format!(".route(\"/{index:02}\", get(h{index}))");
    }
    let report = report(&service(&format!(
        "{items} fn app() {{ Router::new(){routes} }}"
    )));
    let found = list(&report, "handlers").map(|row| word(&row["state"]));
    assert_eq!(
        Vec::from_iter(found.zip(handlers)),
        Vec::from_iter(handlers.iter().map(|handler| (state, handler)))
    );
}

#[test]
fn a_status_that_may_be_an_errors_is_not_infallible() {
    all_are(
        "other",
        &[
            "StatusCode { if a { return StatusCode::NOT_FOUND; } MADE }",
            "StatusCode { given }",
            "StatusCode { lost() }",
            "StatusCode { again() }",
            "StatusCode { store.remove().await }",
            "StatusCode { let mut code = MADE; code = LOST; code }",
            "StatusCode { let code = MADE; match find() { Err(code) => code, _ => code } }",
            "StatusCode { need!(a); MADE }",
            "StatusCode { select! { _ = stop => return LOST } MADE }",
            "Reply { match a { 1 => (MADE, text), _ => (StatusCode::CONFLICT, text) } }",
            "(axum::http::HeaderMap, StatusCode) { (headers, LOST) }",
            "(axum::http::response::Parts, String) { (parts, text) }",
            "Result<StatusCode, std::convert::Infallible> { Ok(LOST) }",
            "impl Future<Output = StatusCode> { async { LOST } }",
            "Page { Page { code: LOST, text } }",
            "Outer { load() }",
            "Found { find() }",
            "Raw { Raw(404) }",
        ],
    );
}

#[test]
fn a_status_that_can_only_be_a_success_is() {
    all_are(
        "infallible",
        &[
            "StatusCode { if a { return StatusCode::SEE_OTHER; } StatusCode::NO_CONTENT }",
            "StatusCode { made() }",
            "Reply { let code = if a { MADE } else { StatusCode::OK }; (code, describe(LOST)) }",
            "Result<StatusCode, std::convert::Infallible> { Ok(MADE) }",
            "Page { Page { code: MADE, text } }",
            "Json<Page> { load() }",
            "Made { make() }",
        ],
    );
}

#[test]
fn closures_and_fixed_responses() {
    check(
        r#"$prelude
        fn app() -> Router {
            Router::new()
                .route("/a", get(|| async { StatusCode::GONE }).put(|| async { (StatusCode::GONE, "gone") }))
                .route("/b", get(|| async { (StatusCode::OK, [("a", "b")], "ok") }))
                .route("/c", get(|| async { if a { return StatusCode::GONE; } StatusCode::OK }))
                .route("/d", get((StatusCode::GONE, "gone")).put(Json(version)))
        }"#,
        "GET /a app::closure other
         PUT /a app::closure other
         GET /b app::closure infallible
         GET /c app::closure other
         GET /d app::closure other
         PUT /d app::closure infallible",
    );
}
