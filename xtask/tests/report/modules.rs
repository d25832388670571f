//! Which files and items are read.

use crate::fixture::Fixture;
use crate::{assert_lines, check, list, report, rows, service};

/// `$handler` stands for a legacy handler called `h`.
fn with_handlers(files: &str) -> String {
    files.replace("$handler", "pub async fn h() -> legacy::Result<()> {}")
}

#[test]
fn every_way_to_place_a_module() {
    let fixture = service(&with_handlers(
        r#"$prelude
        #[path = "else where/x.rs"] mod a;
        #[path = "moved"] mod b { pub mod inner; }
        mod c;
        mod d { include!("parts/d.rs"); }
        cfg_if::cfg_if! { if #[cfg(test)] { mod absent; } else if #[cfg(not(test))] { mod e; } else { mod absent; } }
        cfg_select! { test => { mod absent; } _ => { mod f; } }
        server_only! { mod g; }
        fn app() -> Router {
            Router::new().route("/a", get(a::child::h)).route("/b", get(b::inner::h))
                .route("/c", get(c::inline::file::h)).route("/d", get(d::h)).route("/e", get(e::h))
                .route("/f", get(f::h)).route("/g", get(g::h)).route("/h", get(c::beside::h))
        }
        //- src/else where/x.rs
        pub mod child;
        //- src/else where/child.rs
        $handler
        //- src/moved/inner.rs
        $handler
        //- src/c.rs
        pub mod inline { pub mod file; }
        #[path = "near.rs"] pub mod beside;
        //- src/c/inline/file/mod.rs
        $handler
        //- src/parts/d.rs
        $handler
        //- src/e.rs
        $handler
        //- src/f.rs
        $handler
        //- src/g.rs
        $handler
        //- src/near.rs
        $handler"#,
    ));
    let report = report(&fixture);
    let files: Vec<_> = list(&report, "handlers")
        .map(|row| crate::word(&row["file"]).to_owned())
        .collect();
    assert_lines(
        &files,
        "src/else where/child.rs
         src/moved/inner.rs
         src/c/inline/file/mod.rs
         src/parts/d.rs
         src/e.rs
         src/f.rs
         src/g.rs
         src/near.rs",
    );
    assert_eq!(list(&report, "gaps").count(), 0);
}

#[test]
fn custom_roots_and_a_binary_named_like_the_library() {
    check(
        r#"
        //- Cargo.toml
        package.name = "app"
        dependencies.legacy = "0.1"
        lib.path = "code/root.rs"
        bin = [{ name = "app", path = "code/start.rs" }]
        //- code/root.rs
        pub async fn h() -> legacy::Result<()> {}
        //- code/start.rs
        use axum::routing::get;
        async fn h() {}
        fn main() { axum::Router::new().route("/bin", get(h)).route("/lib", get(app::h)); }"#,
        "GET /bin h infallible
         GET /lib h legacy",
    );
}

#[test]
fn tests_do_not_count_and_the_code_after_them_does() {
    check(
        r##"$prelude
        #[cfg(test)]
        mod tests { const S: &str = r#"}"#; const C: char = '}'; /* } */ fn t() { Router::new().route("/t", get(old)); } }
        #[cfg(test)] mod absent;
        #[cfg(all(test, unix))] fn helper() -> Router { Router::new().route("/t", get(old)) }
        #[tokio::test] async fn t() { Router::new().route("/t", get(old)); }
        mod only_tests;
        #[cfg(any(test, feature = "x"))]
        fn app() -> Router {
            let mut app = Router::new().route("/real", get(new));
            #[cfg(test)] let app = app.route("/t", get(old));
            #[cfg(test)] { app = app.route("/t", get(old)); }
            for (path, route) in [#[cfg(test)] ("/t", get(old))] { app = app.route(path, route); }
            app
        }
        #[cfg_attr(feature = "docs", utoipa::path(put, path = "/documented"))]
        async fn documented() {}
        //- src/only_tests.rs
        #![cfg(test)]
        fn t() { axum::Router::new().route("/t", axum::routing::get(crate::old)); }
        //- tests/it.rs
        fn t() { axum::Router::new().route("/t", axum::routing::get(app::old)); }"##,
        "PUT /documented documented infallible
         GET /real new migrated",
    );
}

#[test]
fn the_form_of_a_file_moves_no_line() {
    let source = "#!/usr/bin/env run\n// é\nconst É: &str = \"/é\";\n#[inline]\nasync fn\nh() {}\n\
        fn app() { /* é */ axum::Router::new().route(É, axum::routing::get(h)); }\n";
    for text in [
        source.to_owned(),
        source.replace('\n', "\r\n"),
        format!("\u{feff}{source}"),
    ] {
        let row = &report(&Fixture::new(&text))["handlers"][0];
        assert_eq!((&row["path"], &row["line"]), (&"/é".into(), &6.into()));
    }
}

#[test]
fn an_excluded_package_is_not_read() {
    check(
        r#"$prelude fn app() { Router::new().route("/", get(old)); }
        //- Cargo.toml
        package.name = "app"
        dependencies.legacy = "0.1"
        workspace = { members = ["broken"], metadata.view_error.exclude = ["broken"] }
        //- broken/Cargo.toml
        package.name = "broken"
        //- broken/src/lib.rs
        fn ("#,
        "GET / old legacy",
    );
}

#[cfg(unix)]
#[test]
fn loops_of_links_and_modules_end() {
    let fixture = service(
        r#"$prelude mod link; mod again; #[path = "lib.rs"] mod me;
        fn app() { Router::new().route("/", get(old)); }"#,
    );
    std::os::unix::fs::symlink("link.rs", fixture.path("src/link.rs")).unwrap();
    fixture.write("src/again/mod.rs", "mod again;");
    std::os::unix::fs::symlink(".", fixture.path("src/again/again")).unwrap();
    assert_lines(
        &rows(&fixture),
        "GET / old legacy
         gap src/again/again/mod.rs:null
         gap src/lib.rs:null
         gap src/link.rs:null",
    );
}

#[test]
fn a_condition_can_be_a_literal() {
    check(
        r#"$prelude
        #[cfg(false)] mod absent;
        #[cfg(all(true, test))] mod absent;
        cfg_select! { false => { mod absent; } _ => {} }
        #[cfg(any(true, test))] fn app() { Router::new().route("/", get(old)); }
        #[cfg_attr(true, utoipa::path(get, path = "/on"))] async fn on() {}
        #[cfg_attr(false, utoipa::path(get, path = "/off"))] async fn off() {}"#,
        "GET / old legacy
         GET /on on infallible",
    );
}

#[test]
fn targets_are_those_that_cargo_finds() {
    check(
        r#"fn (
        //- Cargo.toml
        package = { name = "app", autolib = false }
        dependencies.legacy = "0.1"
        bin = [{ name = "app", path = "start.rs" }]
        //- start.rs
        fn main() {}
        //- src/main.rs
        fn (
        //- src/bin/.hidden.rs
        fn (
        //- src/bin/tool/main.rs
        #[utoipa::path(get, path = "/")] async fn h() {}"#,
        "GET / tool::h infallible",
    );
}

#[test]
fn members_are_those_that_cargo_finds() {
    let fixture = service(&with_handlers(
        r#"
        //- root/Cargo.toml
        [workspace]
        members = ["crates/listed", "../outside"]
        exclude = ["crates"]
        dependencies.errors = { package = "legacy", version = "0.1" }
        //- root/crates/listed/Cargo.toml
        package.name = "listed"
        dependencies.errors.workspace = true
        //- root/crates/listed/src/lib.rs
        #[utoipa::path(get, path = "/listed")] async fn h() -> errors::Result<()> {}
        //- outside/Cargo.toml
        package = { name = "outside", workspace = "../root" }
        //- outside/src/lib.rs
        #[utoipa::path(get, path = "/outside")] $handler"#,
    ));
    for (path, files) in [
        ("root", "crates/listed/src/lib.rs\n../outside/src/lib.rs"),
        ("root/crates/listed", "crates/listed/src/lib.rs"),
    ] {
        let output = fixture.run(&["report", path, "--format", "json"]);
        let report = output.exits(0).json();
        let legacy = list(&report, "handlers").filter(|row| row["state"] == "legacy");
        let found = legacy.map(|row| crate::word(&row["file"]).to_owned());
        assert_lines(&found.collect::<Vec<_>>(), files);
    }
}

#[test]
fn another_crates_include_is_no_gap() {
    check(
        r#"$prelude schema::include!("columns"); include!(a, b); fn app() { Router::new().route("/", get(new)); }"#,
        "GET / new migrated",
    );
}

#[test]
fn a_module_that_a_build_may_write_can_be_accepted() {
    for files in [
        "#[cfg(feature = \"grpc\")] mod generated;",
        "mod generated;\n//- build.rs\nfn main() {}",
    ] {
        let fixture = service(&format!(
            r#"$prelude fn app() {{ Router::new().route("/", get(new)); }} {files}"#
        ));
        fixture
            .run(&["report", "--check"])
            .exits(1)
            .says("unless a build writes it");
        fixture.run(&["report", "--write-baseline"]).exits(0);
        fixture.run(&["report", "--check"]).exits(0);
    }
}

#[test]
fn a_service_outside_the_workspace_is_named() {
    let fixture = service(
        "$prelude
        //- tools/admin/Cargo.toml\npackage.name = 'admin'\ndependencies.axum = '0.8'\nworkspace = {}
        //- fuzz/Cargo.toml\npackage.name = 'fuzz'\nworkspace = {}",
    );
    assert_lines(&rows(&fixture), "gap tools/admin/Cargo.toml:null");
    fixture
        .run(&["report", "tools"])
        .exits(2)
        .says("perhaps: tools");
}
