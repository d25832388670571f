//! The README's first screen shows what the tool prints and writes.

use crate::manifest::{AXUM, UTOIPA, package};
use crate::service::{Service, checkout};

fn block(language: &str) -> String {
    let readme = std::fs::read_to_string(checkout().join("README.md")).unwrap();
    let (_, rest) = readme.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

#[test]
fn its_list_and_its_diff_are_real() {
    let manifest = package("library", &[AXUM, UTOIPA]);
    let service = Service::fixture("readme", &[("Cargo.toml", &manifest)]);
    service.run("migrate fn --all", 0);
    let diff = service.git(&["diff", "--no-ext-diff", "--no-color", "src"]);
    let mut real = diff.lines().map(str::trim_end);
    for line in block("diff").lines().filter(|line| *line != "@@") {
        assert!(real.any(|own| own == line), "{line}\nis not in\n{diff}");
    }

    service.git(&["checkout", "."]);
    let list = service.printed("infer", 0);
    assert!(list.starts_with(&block("text")), "{list}");
}
