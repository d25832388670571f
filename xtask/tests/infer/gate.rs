//! `--write-baseline` and `--check`.

use crate::service::Service;

const BASELINE: &str = "view-error.errors";
const MAIN: &str = "src/main.rs";

#[test]
fn each_change_of_an_answer_is_one_finding_at_its_cause() {
    let service = Service::shop("gate");
    let refusal = service.run(&["infer", "--check"], 2).1;
    assert!(
        refusal.contains("there is no baseline at view-error.errors"),
        "{refusal}"
    );
    service.run(&["infer", "--write-baseline"], 0);
    let stored = service.read(BASELINE);
    insta::assert_snapshot!("baseline", stored);

    // What moves lines and renames functions changes no answer.
    service.write(
        MAIN,
        &format!("\n\n{}", service.read(MAIN).replace("shelf()", "stock()")),
    );
    service.run(&["infer", "--check"], 0);
    service.run(&["infer", "--write-baseline"], 0);
    assert_eq!(service.read(BASELINE), stored);

    service.replace(
        MAIN,
        "let shelf = stock()?;",
        "let shelf = stock()?;\n    if id == 9 { Err(AuthError::Banned)? }",
    );
    service.replace(
        MAIN,
        "(StatusCode::NOT_FOUND, 40004)",
        "(StatusCode::GONE, 40004)",
    );
    service.replace(MAIN, "50000", "50001");
    service.replace(MAIN, "_: Customer, ", "");
    service.replace(MAIN, "get(async || \"fine\"))", "get(async |Path(code): Path<u16>| StatusCode::from_u16(code).unwrap()))\n.route(\"/new\", get(read))");
    insta::assert_snapshot!("findings", service.run(&["infer", "--check"], 1).0);
    let annotations = service
        .run(&["infer", "--check", "--format", "github"], 1)
        .0;
    let line = service.line("id == 9");
    let banned = format!(
        "::error file=src/main.rs,line={line},title=Changed errors::403 `Authenticate(Banned)` can now be sent%0AGET /books/{{id}}%0APOST"
    );
    assert!(annotations.contains(&banned), "{annotations}");
    let table = service
        .run(&["infer", "--check", "--format", "markdown"], 1)
        .0;
    assert_eq!(
        table.lines().filter(|line| line.starts_with("| ")).count(),
        1 + 6,
        "{table}"
    );
    assert_eq!(
        service.json(&["infer", "--check", "--format", "json"], 1)["findings"]
            .as_array()
            .unwrap()
            .len(),
        6
    );
    assert_eq!(service.read(BASELINE), stored);

    service.write(
        BASELINE,
        &format!("\u{feff}{}", stored.replace('\n', " \r\n")),
    );
    service.run(&["infer", "--write-baseline"], 0);
    assert!(
        service.read(BASELINE).starts_with('\u{feff}') && service.read(BASELINE).ends_with("\r\n")
    );
    service.run(&["infer", "--check"], 0);
}

#[test]
fn a_damaged_baseline_is_named_with_its_line_and_left() {
    let service = Service::shop("damaged");
    for (text, complaint) in [
        ("", "view-error.errors:1: the baseline is damaged"),
        (
            "# Note\nversion 2\n",
            "view-error.errors:2: this baseline is version 2",
        ),
        (
            "version 1\n\nGET /a\n  40x Gone\n",
            "view-error.errors:4: the baseline is damaged",
        ),
        (
            "version 1\n  404 Gone => empty\n",
            "view-error.errors:2: the baseline is damaged",
        ),
        ("version 1\nGET /a\nGET /a\n", "listed twice"),
        (
            "version 1\nGET /a\n  404 Gone\n",
            "view-error.errors:3: the baseline is damaged",
        ),
        (
            "version 1\n<<<<<<< ours\nGET /a\n=======\n>>>>>>> theirs\n",
            "conflict",
        ),
    ] {
        service.write(BASELINE, text);
        for flag in ["--check", "--write-baseline"] {
            let said = service.run(&["infer", flag], 2).1;
            assert!(
                said.contains(complaint) && said.contains(BASELINE),
                "{said}"
            );
            assert_eq!(service.read(BASELINE), text);
        }
    }
}
