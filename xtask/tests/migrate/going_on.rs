//! A service of editoast's kind, with a trait, a key and a prefix of its own, moved in steps.

use crate::manifest::{AXUM, package};
use crate::service::{Service, said};

#[test]
fn by_name_and_then_the_rest() {
    let service = Service::fixture("own_trait", &[("Cargo.toml", &package("steps", &[AXUM]))]);
    let answers = service.answers();
    service.review("steps-1", "fn train", &answers);
    service.review("steps-2", "fn number plan", &answers);
    service.review("steps-3", "fn --all", &answers);
    service.infer("", &answers);

    let main = service.read("src/main.rs");
    let another = "serde_json::from_str::<u8>(\"\")?;\nOk(number(n)?.to_string())";
    service.write(
        "src/main.rs",
        &main.replace("Ok(number(n)?.to_string())", another),
    );
    let refusal = said(&service.command("cargo", &["check"]).output().unwrap());
    assert!(
        refusal.contains("error[E0277]: `?` couldn't convert the error to"),
        "{refusal}"
    );
}
