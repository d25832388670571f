//! Seeded services, of many small cases each, answer the same before and after a migration.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::manifest::{AXUM, package};
use crate::review::assert_same;
use crate::service::Service;

/// A module of `fixtures/generated`. Each has a `Result`, and redacts or adds a header.
struct Shape {
    module: &'static str,
    error: &'static str,
    /// Statements that fail.
    raises: &'static [&'static str],
    /// Those that its traits allow, beside `CALLERS`.
    callers: &'static [&'static str],
}

const PARSE: &str = r#""x".parse::<u8>()?;"#;
const DISK: &str = r#"Err(std::io::Error::other("postgres://rail:secret@db"))?;"#;
const SERIALIZE: &str = "Ok(serde_json::to_string(&CALL).unwrap())";
const DOWNCAST: &str =
    r#"Ok(format!("{:?}", CALL.map_err(|e| anyhow::Error::from(e).is::<ERROR>())))"#;
const ANYHOW: &str = r#"Ok(format!("{:?}", CALL.map_err(|e| anyhow::anyhow!(e).is::<ERROR>())))"#;

/// The end of a handler.
const CALLERS: [&str; 8] = [
    "Ok(CALL?.to_string())",
    "CALL.map(|value| value.to_string())",
    "match CALL { Ok(value) => Ok(value.to_string()), Err(error) => Err(error) }",
    "let work = async { Ok::<_, ERROR>(CALL? + 1) }; Ok(work.await?.to_string())",
    r#"Ok(format!("{:?}", [CALL, Ok(0)].into_iter().collect::<Result<Vec<_>>>()?))"#,
    r#"Ok(format!("{:?}", CALL))"#,
    "Ok(driver::text(axum::response::IntoResponse::into_response(CALL.map(drop))))",
    r#"Ok(format!("{:?}", CALL.map_err(|e| (&e as &dyn std::any::Any).is::<ERROR>())))"#,
];

/// The end of a helper.
const RELAYS: [&str; 3] = ["CALL", "Ok(CALL? + 1)", "CALL.map(|value| value + 1)"];

const EDITOAST: Shape = Shape {
    module: "error",
    error: "InternalError",
    raises: &[PARSE, DISK, "return Err(std::fmt::Error.into());"],
    callers: &[SERIALIZE, DOWNCAST, ANYHOW],
};

const OTHERS: [Shape; 4] = [
    Shape {
        module: "variants",
        error: "Variants",
        raises: &[
            PARSE,
            "return Err(ERROR::Missing);",
            "None::<u8>.ok_or(ERROR::Taken { by: n })?;",
            r#"Err("secret".to_owned()).map_err(ERROR::Database)?;"#,
        ],
        callers: &[
            SERIALIZE,
            DOWNCAST,
            ANYHOW,
            "match CALL { Err(ERROR::Missing) => Ok(String::new()), other => Ok(other?.to_string()) }",
        ],
    },
    Shape {
        module: "kinds",
        error: "Kinds",
        raises: &[
            DISK,
            "return Err(ERROR::denied());",
            "Err(crate::kinds::Kind::Busy)?;",
        ],
        callers: &[],
    },
    Shape {
        module: "statuses",
        error: "Statuses",
        raises: &[
            PARSE,
            r#"return Err(ERROR(axum::http::StatusCode::GONE, "gone"));"#,
            "None::<u8>.ok_or_else(|| ERROR::new(404))?;",
            "return Err(ERROR::new(500 + u16::from(n)));",
            "Err(axum::http::StatusCode::CONFLICT)?;",
            "None::<u8>.ok_or(axum::http::StatusCode::LOCKED)?;",
        ],
        callers: &["Ok(CALL.map_err(|e| ERROR(axum::http::StatusCode::LOCKED, e.1))?.to_string())"],
    },
    Shape {
        module: "wrapper",
        error: "Wrapper",
        raises: &[
            PARSE,
            DISK,
            r#"return Err(anyhow::anyhow!("secret").into());"#,
        ],
        callers: &[],
    },
];

#[derive(Debug)]
struct Case {
    shape: Index,
    helpers: Vec<Helper>,
    caller: Index,
    /// Where else the last helper is called.
    elsewhere: &'static str,
}

#[derive(Debug)]
struct Helper {
    raise: Index,
    relay: &'static str,
    is_async: bool,
    /// It raises only with the feature.
    is_gated: bool,
}

fn case() -> impl Strategy<Value = Case> {
    let helper = (
        any::<Index>(),
        select(&RELAYS[..]),
        any::<bool>(),
        prop::bool::weighted(0.1),
    );
    let helper = helper.prop_map(|(raise, relay, is_async, is_gated)| Helper {
        raise,
        relay,
        is_async,
        is_gated,
    });
    let elsewhere = select(&["", "", "", "binary", "feature"][..]);
    (
        any::<Index>(),
        prop::collection::vec(helper, 1..4),
        any::<Index>(),
        elsewhere,
    )
        .prop_map(|(shape, helpers, caller, elsewhere)| Case {
            shape,
            helpers,
            caller,
            elsewhere,
        })
}

/// The case's module, and what it adds to `main`.
fn write(name: &str, number: usize, case: &Case, shape: &Shape) -> (String, String) {
    let (mut code, mut call) = (
        format!("use crate::{}::Result;\n", shape.module),
        "Ok(n)".to_owned(),
    );
    let mut blocking = String::new();
    for (index, helper) in case.helpers.iter().enumerate() {
        let (function, raise) = (
            format!("step_{number}_{index}"),
            helper.raise.get(shape.raises),
        );
        let gate = if helper.is_gated {
            "#[cfg(feature = \"audit\")]"
        } else {
            ""
        };
        let end = if index == 0 {
            call
        } else {
            helper.relay.replace("CALL", &call)
        };
        let is_async = helper.is_async || end.contains(".await");
        let (keyword, wait) = if is_async {
            ("async ", ".await")
        } else {
            ("", "")
        };
        code += &format!(
            "\npub {keyword}fn {function}(n: u8) -> Result<u8> {{\n{gate} if n == {index} {{ {raise} }}\n{end}\n}}\n"
        );
        call = format!("{function}(n){wait}");
        blocking = format!("{name}::case_{number}::{function}(0)");
        if is_async {
            blocking = format!("driver::now({blocking})");
        }
    }
    let callers = [&CALLERS, shape.callers].concat();
    code += &format!(
        "\npub async fn handler(axum::extract::Path(n): axum::extract::Path<u8>) -> Result<String> {{\n{}\n}}\n",
        case.caller.get(&callers).replace("CALL", &call)
    );
    let error = format!("{}::{}", shape.module, shape.error);
    let other = format!(
        "{{ let result: Result<u8, {name}::{error}> = {blocking}; println!(\"{{result:?}}\"); }}\n"
    );
    let other = match case.elsewhere {
        "binary" => other,
        "feature" => format!("#[cfg(feature = \"audit\")] {other}"),
        _ => String::new(),
    };
    (code.replace("ERROR", &format!("crate::{error}")), other)
}

fn check(name: &str, shapes: &[Shape], count: usize) {
    let cases = prop::collection::vec(case(), count).new_tree(&mut TestRunner::deterministic());
    let mut files = vec![("Cargo.toml".to_owned(), package(name, &[AXUM]))];
    let (mut library, mut routes, mut others) = (String::new(), String::new(), String::new());
    let mut arguments = "migrate fn --all".to_owned();
    for shape in shapes {
        library += &format!("pub mod {};\n", shape.module);
        arguments += &format!(" --legacy-type {name}::{}::{}", shape.module, shape.error);
    }
    for (number, case) in cases.unwrap().current().iter().enumerate() {
        let (code, other) = write(name, number, case, case.shape.get(shapes));
        files.push((format!("src/case_{number}.rs"), code));
        library += &format!("pub mod case_{number};\n");
        routes += &format!(
            "\n.route(\"/case_{number}/{{n}}\", axum::routing::get(case_{number}::handler))"
        );
        others += &other;
    }
    library += &format!("pub fn app() -> axum::Router {{ axum::Router::new(){routes} }}\n");
    files.push(("src/lib.rs".into(), library));
    files.push((
        "src/main.rs".into(),
        format!("fn main() {{\ndriver::serve({name}::app());\n{others}}}\n"),
    ));
    let files: Vec<_> = files
        .iter()
        .map(|(path, text)| (&**path, &**text))
        .collect();
    let service = Service::fixture("generated", &files);

    let with_feature = || service.answers_with(&["--features", "audit"]);
    let (gated, plain) = (with_feature(), service.answers());
    let summary = service.printed(&arguments, 0);
    assert_same(&plain, &service.answers());
    assert_same(&gated, &with_feature());

    // A tool that moved nothing would keep every answer too.
    let handlers = summary
        .lines()
        .find_map(|line| line.strip_prefix("Handlers: "));
    let (migrated, _) = handlers.unwrap().split_once(" migrated").unwrap();
    assert!(migrated.parse::<usize>().unwrap() > count / 2, "{summary}");
    service.infer(" --features audit", &gated);
}

#[test]
fn of_editoasts_kind() {
    check("seeded_editoast", &[EDITOAST], 24);
}

#[test]
fn of_other_shapes() {
    check("seeded_shapes", &OTHERS, 48);
}
