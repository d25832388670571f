//! Files that cannot be read, and the limits.

use crate::fixture::{Fixture, MANIFEST};
use crate::{assert_lines, rows, service};

/// A finished service, and one more module.
fn beside(content: impl AsRef<[u8]>) -> Fixture {
    let fixture =
        service(r#"$prelude mod extra; fn app() { Router::new().route("/", get(new)); }"#);
    fixture.write("src/extra.rs", content);
    fixture
}

#[test]
fn one_bad_file_hides_no_other_and_fails_the_check() {
    let nested = format!("const A: u8 = {}1{};", "(".repeat(257), ")".repeat(257));
    let long = format!("const A: u8 = {}1;", "-".repeat(1_000_000));
    for (content, place, reason) in [
        (
            b"\nfn broken() { let = }".to_vec(),
            "2",
            "it does not parse",
        ),
        (b"\nfn open() {".to_vec(), "2", "an unmatched bracket"),
        (b"\n// caf\xe9".to_vec(), "null", "line 2 is not UTF-8"),
        (
            b"mod missing;".to_vec(),
            "1",
            "add missing.rs or missing/mod.rs",
        ),
        (
            vec![b' '; (8 << 20) + 1],
            "null",
            "larger than the limit of 8 MiB",
        ),
        (nested.into_bytes(), "1", "deeper than the limit of 256"),
        (long.into_bytes(), "1", "the limit of 10000 operators"),
    ] {
        let fixture = beside(content);
        assert_lines(
            &rows(&fixture),
            &format!("GET / new migrated\ngap src/extra.rs:{place}"),
        );
        fixture.run(&["report", "--check"]).exits(1).says(reason);
        fixture
            .run(&["report", "--write-baseline"])
            .exits(2)
            .says(reason);
    }
}

#[test]
fn nesting_up_to_the_limits_is_read() {
    let shapes = [
        ("", "(", "1", ")", 250),
        ("", "{", "1", "}", 250),
        ("", "-", "1", "", 9_900),
        ("", "return ", "1", "", 9_900),
        ("", "a = ", "1", "", 9_900),
        ("", "|| ", "1", "", 4_900),
        ("", "", "a", ".b()", 4_900),
        ("", "", "a", "?", 9_900),
        ("", "if a {} else ", "{}", "", 4_900),
        ("let a: ", "&", "u8", "", 9_900),
        ("let a: ", "Box<", "u8", ">", 4_900),
        ("let ", "&", "a", "", 9_900),
    ];
    for (start, open, middle, close, times) in shapes {
        let code = [start, &open.repeat(times), middle, &close.repeat(times)].concat();
        assert_lines(
            &rows(&beside(format!("fn f() -> Router {{ {code}; }}"))),
            "GET / new migrated",
        );
    }
}

#[test]
fn nesting_that_never_closes_is_refused() {
    for open in ["Box<", "&", "|a, b| ", "if ", "dyn Fn() -> ", "mod m {"] {
        let fixture = beside(format!("fn f() {{ let a: {}", open.repeat(100_000)));
        fixture
            .run(&["report", "--check"])
            .exits(1)
            .says("the limit of");
    }
}

#[test]
fn code_without_end_is_cut_short() {
    let chain = |step: &dyn Fn(usize) -> String| (0..80).map(step).collect::<String>();
    let calls = chain(&|n| format!("fn f{n}() -> Router {{ f{0}().merge(f{0}()) }}", n + 1));
    beside(calls)
        .run(&["report", "--check"])
        .exits(1)
        .says("`f0` is too large to follow");

    let aliases = chain(&|n| format!("type T{n} = (T{0}, T{0});", n + 1));
    let values = chain(&|_| "a = (a, a); b = (b, b);".to_owned());
    let code = format!(
        "{aliases} fn f(mut a: T0, mut b: T0) -> Router {{ {values} if c {{ a }} else {{ b }}; f(a, b) }}"
    );
    assert_lines(&rows(&beside(code)), "GET / new migrated");
}

#[test]
fn a_broken_member_hides_no_other() {
    let fixture = beside("");
    fixture.write(
        "Cargo.toml",
        format!("{MANIFEST}[workspace]\nmembers = ['broken']"),
    );
    fixture.write("broken/Cargo.toml", "[package");
    assert_lines(
        &rows(&fixture),
        "GET / new migrated\ngap broken/Cargo.toml:null",
    );
    fixture
        .run(&["report", "--check"])
        .exits(1)
        .says("at line 1, column 9: unclosed table");
}

#[test]
fn a_refusal_gives_the_line_that_does_not_parse() {
    let fixture = beside("\nfn broken() { let = }");
    for flag in ["--write-baseline", "--legacy-type=app::extra::Gone"] {
        fixture
            .run(&["report", flag])
            .exits(2)
            .says("src/extra.rs:2: it does not parse");
    }
}

#[test]
fn bad_settings_are_named_with_their_line() {
    for (setting, line, message) in [
        ("version = 2", "line 3", "these settings are version 2"),
        (
            "legacy-type = 'a'",
            "line 3",
            "expected one of `version`, `legacy-types`",
        ),
        ("<<<<<<< HEAD", "Cargo.toml:3", "a merge-conflict marker"),
    ] {
        let fixture = beside("");
        fixture.write(
            "Cargo.toml",
            format!("package.name = 'app'\n[package.metadata.view_error]\n{setting}"),
        );
        fixture.run(&["report"]).exits(2).says(line).says(message);
    }
}
