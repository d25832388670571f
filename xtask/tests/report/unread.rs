//! Routes and handlers that pass through a crate which is not read.

use crate::{check, list, report, service, word};

/// Each gap's reason up to its advice, after `hides` or `notes`.
#[track_caller]
fn gaps(main: &str) -> Vec<String> {
    let report = report(&service(&format!(
        r#"$prelude async fn page(Json(_): Json<u8>) {{}} async fn job() {{}}
        fn base() -> Router {{ Router::new().route("/", get(new)) }} fn main() {{ {main} }}"#
    )));
    let gaps = list(&report, "gaps").map(|gap| {
        let hides = gap["hides_handlers"] == true;
        assert!(!hides || report["finished"] == false);
        let cause = word(&gap["reason"]).split([';', ',']).next().unwrap();
        format!("{} {cause}", if hides { "hides" } else { "notes" })
    });
    gaps.collect()
}

#[test]
fn a_handler_that_another_crate_makes_is_an_unknown_row() {
    check(
        r#"$prelude
        fn app(kit: kit::Kit) -> Router {
            let built = kit::Gauges::new().handler();
            Router::new().route("/a", get(kit::gauges("x")).post(built)).route("/b", kit::methods()).route("/c", get(kit.page()))
        }"#,
        "GET /a kit::gauges unknown
         POST /a kit::Gauges::new unknown
         ? /b kit::methods unknown
         GET /c kit::Kit unknown",
    );
}

#[test]
fn a_router_that_another_crate_makes_is_a_gap() {
    for app in [
        "base().merge(kit::admin())",
        r#"base().nest("/a", kit::admin().with_state(state))"#,
        "base().merge(if on { kit::admin() } else { Router::new() })",
        r#"kit::admin().route("/", get(new)).merge(base())"#,
    ] {
        assert_eq!(
            gaps(&format!("axum::serve(listener, {app});")),
            ["hides the routes from `kit::admin` are not listed"],
            "{app}"
        );
    }
    assert_eq!(
        gaps(r#"axum::serve(listener, base().nest_service("/a", kit::rpc()));"#),
        ["notes the service from `kit::rpc` is not listed"]
    );
}

#[test]
fn a_call_that_is_given_a_router_is_a_gap() {
    for (main, expected) in [
        (
            "axum::serve(l, kit::extend(base()));",
            "hides `kit::extend`",
        ),
        (
            "axum::serve(l, kit::extend!(base()));",
            "hides `kit::extend!`",
        ),
        (
            r#"axum::serve(l, base().route("/a", get(new).audited(job)));"#,
            "hides `audited`",
        ),
        ("axum::serve(l, base().with_admin());", "hides `with_admin`"),
        (
            "let mut app = base(); kit::extend(&mut app); axum::serve(l, app);",
            "hides `kit::extend`",
        ),
        (
            "axum::serve(l, Router::new().merge(kit::extend(base())));",
            "hides `kit::extend`",
        ),
        (
            "kit::launch(base()).await.context(why)?;",
            "notes `kit::launch`",
        ),
    ] {
        let expected = format!("{expected} is given a router and is not followed");
        assert_eq!(gaps(main), [expected], "{main}");
    }
}

#[test]
fn a_handler_that_ends_in_no_route_is_a_gap() {
    assert_eq!(
        gaps(r#"kit::App::new().at("/a", job).add(page).run();"#),
        [
            "hides `job` looks like a handler",
            "hides `page` looks like a handler"
        ]
    );
}

#[test]
fn a_handler_in_another_crates_macro_is_a_gap() {
    assert_eq!(
        gaps(r#"kit::serve! { "/a" => job } assert_eq!(job().await, "/");"#),
        ["hides `job` looks like a handler"]
    );
}

#[test]
fn servers_layers_jobs_and_fallbacks_are_no_gaps() {
    let main = r#"kit::every(minute, job);
        let app = Some(base().fallback(page).layer(kit::trace())).ok_or(missing).map_err(log)?;
        let app = tower_http::normalize_path::NormalizePath::trim_trailing_slash(app);
        axum_server::bind(address).serve(app.clone().into_make_service()).await.or_exit();
        std::pin::pin!(app.clone().oneshot(request)).poll(context);
        tokio::spawn(axum::serve(listener, app).with_graceful_shutdown(stop()));"#;
    assert_eq!(gaps(main), [""; 0]);
}
