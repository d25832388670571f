//! The baseline, and `--check`.

use std::process::Command;

use crate::fixture::{Fixture, MANIFEST, Output};
use crate::service;

const BASELINE: &str = "view-error.baseline";
const LEGACY: &str = "legacy::Result<()>";
const MIGRATED: &str = "Result<(), Typed>";

/// Two handlers, with these return types, and a baseline.
fn recorded(a: &str, b: &str) -> Fixture {
    let fixture = service(&format!(
        r#"$prelude
        async fn a() -> {a} {{}}
        struct Wrapper(InternalError);
        async fn b() -> {b} {{}}
        fn app() -> Router {{ Router::new().route("/a", get(a)).route("/b c", get(b)) }}"#
    ));
    record(&fixture);
    fixture
}

fn record(fixture: &Fixture) {
    fixture.run(&["report", "--write-baseline"]).exits(0);
}

fn change(fixture: &Fixture, handler: &str, from: &str, to: &str) {
    let [from, to] = [from, to].map(|output| format!("fn {handler}() -> {output}"));
    fixture.edit("src/lib.rs", &from, &to);
}

fn ratchet(fixture: &Fixture) -> Output {
    fixture.run(&["report", "--check"])
}

#[test]
fn the_baseline_has_one_sorted_line_for_each_entry() {
    let fixture = recorded(MIGRATED, LEGACY);
    let text = fixture.read(BASELINE);
    let (_, entries) = text.split_once('\n').unwrap();
    assert_eq!(
        entries,
        "version 1\n\napp::a GET /a migrated\n\napp::b GET /b%20c legacy\n"
    );
    ratchet(&fixture).exits(0).says("The check passes.");
}

#[test]
fn moving_back_fails_and_progress_is_only_stale() {
    let order = [
        (LEGACY, "legacy"),
        ("Response", "unknown"),
        ("Result<(), bridge::Legacy>", "bridged"),
        ("Result<(), StatusCode>", "other"),
        (MIGRATED, "migrated"),
    ];
    let wrapped = [("Result<(), Wrapper>", "other+legacy"), order[3]];
    for pair in order.windows(2).chain([&wrapped[..]]) {
        let ((worse, low), (better, high)) = (pair[0], pair[1]);
        let fixture = recorded(worse, LEGACY);
        change(&fixture, "a", worse, better);
        ratchet(&fixture).exits(0).says(&format!(
            "{BASELINE}:4 `app::a` (GET /a) is now {high}, no longer {low}"
        ));
        record(&fixture);
        change(&fixture, "a", better, worse);
        ratchet(&fixture).exits(1).says(&format!(
            "src/lib.rs:2 `app::a` (GET /a) moved back from {high} to {low}"
        ));
    }
}

#[test]
fn a_new_handler_must_be_finished() {
    let fixture = recorded(LEGACY, LEGACY);
    fixture.edit(
        "src/lib.rs",
        "Router::new()",
        r#"Router::new().route("/n", get(new))"#,
    );
    ratchet(&fixture).exits(0);
    fixture.edit("src/lib.rs", "get(new)", "get(old)");
    ratchet(&fixture)
        .exits(1)
        .says("`app::old` (GET /n) is new, and legacy")
        .says("cargo xtask migrate fn app::old");
}

#[test]
fn an_entry_follows_a_rename_or_a_new_path() {
    let fixture = recorded(LEGACY, LEGACY);
    fixture.edit("src/lib.rs", "fn a()", "fn renamed()");
    fixture.edit("src/lib.rs", "get(a)", "get(renamed)");
    fixture.edit("src/lib.rs", "/b c", "/moved");
    ratchet(&fixture).exits(0);
    fixture.edit("src/lib.rs", r#".route("/moved", get(b))"#, "");
    ratchet(&fixture)
        .exits(0)
        .says("`app::b` (GET /b%20c) is gone");
}

#[test]
fn with_no_baseline_any_unfinished_handler_fails() {
    for (output, code) in [
        (LEGACY, 1),
        ("Response", 1),
        ("Result<(), bridge::Legacy>", 1),
        ("Result<(), Wrapper>", 1),
        ("()", 0),
    ] {
        let fixture = recorded(output, MIGRATED);
        std::fs::remove_file(fixture.path(BASELINE)).unwrap();
        ratchet(&fixture).exits(code);
        fixture.run(&["report"]).exits(0);
    }
}

#[test]
fn a_gap_fails_until_it_is_accepted() {
    let fixture = recorded(LEGACY, LEGACY);
    fixture.edit(
        "src/lib.rs",
        "Router::new()",
        "Router::new().merge(generated!())",
    );
    ratchet(&fixture)
        .exits(1)
        .says("cannot follow `generated!`");
    record(&fixture);
    ratchet(&fixture).exits(0);
}

#[test]
fn parallel_changes_merge_in_git() {
    let fixture = recorded(LEGACY, LEGACY);
    let git = |arguments: &str| {
        let mut command = Command::new("git");
        command
            .env_clear()
            .env("PATH", std::env::var_os("PATH").unwrap());
        command.args(["-c", "user.name=Test", "-c", "user.email=test@example.com"]);
        Output::of(
            command
                .args(arguments.split(' '))
                .current_dir(fixture.root()),
        )
        .exits(0);
    };
    for step in ["init -b base", "add .", "commit -m start"] {
        git(step);
    }
    for handler in ["a", "b"] {
        git(&format!("checkout -b {handler} base"));
        change(&fixture, handler, LEGACY, MIGRATED);
        record(&fixture);
        git("commit -am migrate");
    }
    git("merge --no-edit a");
    let merged = fixture.read(BASELINE);
    record(&fixture);
    assert_eq!(merged, fixture.read(BASELINE));
    assert_eq!(merged.matches("migrated").count(), 2);
}

#[test]
fn of_two_entries_for_one_handler_the_better_holds() {
    let fixture = recorded(LEGACY, LEGACY);
    fixture.edit(BASELINE, "app::a", "app::a GET /a migrated\napp::a");
    ratchet(&fixture).exits(1).says("moved back from migrated");
}

#[test]
fn settings_and_baselines_are_read_as_people_save_them() {
    let fixture = recorded(LEGACY, LEGACY);
    let saved = |text: String| format!("\u{feff}\r\n{}", text.replace('\n', " \r\n\r\n"));
    fixture.write("ci/errors", saved(fixture.read(BASELINE)));
    std::fs::remove_file(fixture.path(BASELINE)).unwrap();
    fixture.write(
        "Cargo.toml",
        saved(format!(
            "{MANIFEST}[package.metadata.view_error]\nbaseline = 'ci/errors'"
        )),
    );
    ratchet(&fixture).exits(0);
    fixture
        .run(&["report", "--check", "--baseline", "absent"])
        .exits(2)
        .says("there is no baseline at absent");
}

#[test]
fn a_bad_baseline_is_named_with_its_line() {
    for (old, new, message) in [
        (
            "app::b",
            "<<<<<<< HEAD\napp::b",
            ":6: a merge-conflict marker",
        ),
        ("version 1", "version 2", ":2: this baseline is version 2"),
        ("/a legacy", "/a done", ":4: `done` is not a state"),
        ("GET /a", "/a", ":4: expected `HANDLER METHOD PATH STATE`"),
    ] {
        let fixture = recorded(LEGACY, LEGACY);
        fixture.edit(BASELINE, old, new);
        ratchet(&fixture)
            .exits(2)
            .says(&format!("{BASELINE}{message}"));
    }
}

#[test]
fn writing_replaces_no_other_kind_of_file() {
    let fixture = recorded(LEGACY, LEGACY);
    for content in [&b"version 2\n"[..], b"notes\n", b"\xff\xd8\xff"] {
        fixture.write(BASELINE, content);
        fixture.run(&["report", "--write-baseline"]).exits(2);
        assert_eq!(std::fs::read(fixture.path(BASELINE)).unwrap(), content);
    }
}

#[test]
fn rows_with_one_name_and_route_each_have_an_entry() {
    let fixture = service(
        r#"$prelude fn app() -> Router { Router::new()
            .route(&config.a, get(|| old()))
            .route(&config.b, get(|| old()))
            .route(&config.c, get(|| new()))
        }"#,
    );
    record(&fixture);
    let output = ratchet(&fixture).exits(0);
    assert!(!output.stdout.contains("Stale"), "{}", output.stdout);
    fixture.edit("src/lib.rs", "|| new()", "|| old()");
    ratchet(&fixture)
        .exits(1)
        .says("moved back from migrated to legacy");
}

#[test]
fn an_accepted_gap_does_not_cover_a_second_like_it() {
    let fixture = service(
        r#"$prelude fn app() { Router::new().route("/", get(new)); }
        macro_rules! crud { ($name:ident) => { fn $name() -> Router { Router::new().route("/x", get(old)) } } }
        crud!(carts);"#,
    );
    record(&fixture);
    fixture.edit(
        "src/lib.rs",
        "crud!(carts);",
        "crud!(carts);\ncrud!(orders);",
    );
    ratchet(&fixture).exits(1).says("src/lib.rs:4 `crud!` may");
    record(&fixture);
    ratchet(&fixture).exits(0);
}

#[test]
fn writing_the_baseline_names_each_step_back_that_it_accepts() {
    let fixture =
        crate::service(r#"$prelude fn app() -> Router { Router::new().route("/a", get(new)) }"#);
    let write = || fixture.run(&["report", "--write-baseline"]).exits(0);
    assert!(!write().stderr.contains("Accepted"));
    fixture.edit("src/lib.rs", "get(new)", "get(old)");
    write().says("Accepted, though it failed the check: `app::old` (GET /a) moved back from migrated to legacy");
    assert!(!write().stderr.contains("Accepted"));
}

#[test]
fn a_member_has_one_baseline_however_it_is_named() {
    for (writing, checking) in [(&["."][..], &[][..]), (&[], &["."])] {
        let fixture = service(&format!(
            "//- Cargo.toml\nworkspace.members = ['a']\n//- a/Cargo.toml\n{}//- a/src/lib.rs
            $prelude fn app() {{ Router::new().route(\"/\", get(old)); }}",
            crate::fixture::MANIFEST
        ));
        let run = |flag, path: &[&str]| {
            let mut command = fixture.command(&[&["report", flag], path].concat());
            crate::fixture::Output::of(command.current_dir(fixture.path("a")))
        };
        run("--check", checking)
            .exits(1)
            .says("There is no baseline at")
            .says("view-error.baseline");
        run("--write-baseline", writing).exits(0);
        run("--check", checking).exits(0);
        run("--write-baseline", checking).exits(0);
        let files = ["view-error.baseline", "a/view-error.baseline"];
        assert_eq!(
            files
                .iter()
                .filter(|file| fixture.path(file).exists())
                .count(),
            1
        );
    }
}
