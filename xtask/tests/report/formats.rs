//! Each format, and hostile text in it.

use crate::fixture::Fixture;
use crate::{report, service};

const HOSTILE_PATH: &str = "/<b>|100%\n\u{1b}[31m`*\"";

fn hostile() -> Fixture {
    service(&format!(
        "$prelude\nfn app() {{ Router::new().route({HOSTILE_PATH:?}, get(old)).route(\"/ok\", get(new)); }}"
    ))
}

fn render(fixture: &Fixture, format: &str) -> String {
    fixture.run(&["report", "--format", format]).exits(0).stdout
}

#[test]
fn text() {
    assert_eq!(
        render(&hostile(), "text"),
        r#"app: 1 of 2 handlers are finished.
The catch-all is legacy::InternalError.

  ████████████████████░░░░░░░░░░░░░░░░░░░░ 50%
  1 migrated, 1 legacy

Next: cargo xtask migrate fn app::old
  or: cargo xtask infer  # list what each handler can fail with

Ready to migrate
  handler    app::old  src/lib.rs:1

Handlers left
  legacy   GET    /<b>|100%\n\u{1b}[31m`*"  src/lib.rs:1
"#
    );
}

#[test]
fn json() {
    let report = report(&hostile());
    assert_eq!(report["version"], 1);
    assert_eq!(
        report["handlers"][0],
        serde_json::json!({
            "method": "GET", "path": HOSTILE_PATH, "handler": "app::old", "file": "src/lib.rs", "line": 1,
            "state": "legacy", "unfinished": true, "error": "InternalError", "reason": null,
            "chain": [{"kind": "legacy_type", "name": "legacy::InternalError"}], "waits_on": [],
        })
    );
}

#[test]
fn markdown() {
    let text = render(&hostile(), "markdown");
    let row = r#"| <code>GET /&lt;b&gt;&#124;100%&#92;n&#92;u{1b}&#91;31m&#96;&#42;"</code> | legacy | <code>src/lib.rs:1</code> | <code>legacy::InternalError</code> |"#;
    assert!(text.lines().any(|line| line == row), "{text}");
    assert!(text.contains("| migrated | 1 |\n| legacy | 1 |"), "{text}");
}

#[test]
fn github() {
    assert_eq!(
        render(&hostile(), "github"),
        "::warning file=src/lib.rs,line=1,title=Unfinished handler::\
         GET /<b>|100%25%0A\\u{1b}[31m`*\" is legacy: legacy::InternalError\n"
    );
}

#[test]
fn annotations_count_from_the_repository() {
    let fixture = service(
        "//- .git/HEAD\n//- a,b/Cargo.toml\npackage.name = 'app'\ndependencies.legacy = '0.1'\nworkspace = {}
        //- a,b/src/lib.rs\n\n$prelude fn app() { Router::new().route(\"/\", get(old)); }",
    );
    let output = fixture.run(&["report", "a,b", "--check", "--format", "github"]);
    output.exits(1).says(
        "::error file=a%2Cb/src/lib.rs,line=2,title=Error ratchet::`app::old` (GET /) is legacy",
    );
}

#[test]
fn html() {
    let page = render(&hostile(), "html");
    assert!(
        page.contains(r"/&lt;b&gt;|100%\n\u{1b}[31m`*&#34;"),
        "{page}"
    );
    for outside in ["src=", "<link", "url(", "http://", "https://"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn a_hostile_baseline_or_file_name_stays_text() {
    let fixture = service(
        r#"$prelude #[path = "<u>|\u{1b}[5m\n::error::"] mod m; fn app() { Router::new().route("/", get(old)); }"#,
    );
    fixture.write(
        "view-error.baseline",
        "version 1\n<u>|\u{1b}[5m GET /gone legacy",
    );
    for format in ["text", "markdown", "github", "html"] {
        let mut command = fixture.command(&["report", "--check", "--format", format]);
        let text = crate::fixture::Output::of(command.env("CLICOLOR_FORCE", "1"))
            .exits(1)
            .stdout;
        assert!(
            text.contains("is gone")
                && !text.contains("\u{1b}[5m")
                && !text.contains("\n::error::"),
            "{text}"
        );
        assert_eq!(
            text.contains("<u>"),
            matches!(format, "text" | "github"),
            "{text}"
        );
    }
}

#[test]
fn markdown_makes_no_emoji_mention_or_link_of_a_name() {
    let fixture = service(
        r#"$prelude
        mod train { pub async fn get() -> legacy::Result<()> {} }
        fn app() { Router::new().route("/@me/http://www.a.test", get(train::get)); }"#,
    );
    let route = "GET <code>/&#64;me/http&#58;//www&#46;a.test</code>";
    let output = fixture.run(&["report", "--check", "--format", "markdown"]);
    output.exits(1).says(&format!(
        "- <code>src/lib.rs:2</code>: <code>app::train::get</code> ({route}) is legacy"
    ));
}

#[test]
fn an_error_message_keeps_text_as_text() {
    let fixture = hostile();
    fixture.write("view-error.baseline", "version 1\na GET / \u{1b}[5m");
    let mut command = fixture.command(&["report", "--check"]);
    crate::fixture::Output::of(command.env("CLICOLOR_FORCE", "1"))
        .exits(2)
        .says(r"`\u{1b}[5m` is not a state");
}

#[test]
fn long_lists_are_behind_a_flag() {
    let handlers: String = (0..30)
        .map(|n| format!("async fn h{n}() -> legacy::Result<()> {{}}"))
        .collect();
    let routes: String = (0..30)
        .map(|n| format!(".route(\"/{n}\", get(h{n}))"))
        .collect();
    let fixture = service(&format!(
        "$prelude {handlers} fn app() {{ Router::new(){routes}; }}"
    ));
    let short = render(&fixture, "text");
    assert!(short.lines().count() <= 24, "{short}");
    assert!(short.contains("or: cargo xtask report --full"), "{short}");
    let full = fixture.run(&["report", "--full"]).stdout;
    assert_eq!(full.matches("  legacy   GET").count(), 30, "{full}");
}

#[test]
#[cfg(unix)]
fn no_line_is_a_command_to_github() {
    let fixture =
        service("$prelude\n#[path = \"../::error::x.rs\"] mod a;\n//- ::error::x.rs\nfn broken( {");
    for arguments in [
        &["report"][..],
        &["report", "--check"],
        &["report", "--write-baseline"],
        &["report", "a\n::error::"],
    ] {
        let output = fixture.run(arguments).says("::error::");
        let mut lines = output.stdout.lines().chain(output.stderr.lines());
        assert_eq!(lines.find(|line| line.trim_start().starts_with("::")), None);
    }
}
