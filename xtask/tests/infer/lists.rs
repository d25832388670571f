//! What a list says: names, places, bodies and layers, in each format.

use serde_json::json;

use crate::service::{AXUM, Service, errors, package, row};

#[test]
fn each_format_of_a_small_service() {
    let service = Service::shop("lists");
    let print = |arguments: &[&str]| service.run(arguments, 0).0;
    insta::assert_snapshot!("text", print(&["infer"]));
    insta::assert_snapshot!("markdown", print(&["infer", "--format", "markdown"]));

    let rows = service.rows();
    let order = row(&rows, "POST /books/{id}/orders");
    let bodies = Vec::from_iter(
        order["errors"]
            .as_array()
            .unwrap()
            .iter()
            .map(|error| &error["body"]),
    );
    let object = |properties, required| json!({"media_type": "application/json", "schema": {"type": "object", "properties": properties, "required": required}});
    let coded = |code| {
        object(
            json!({"code": {"type": "integer", "enum": [code]}, "message": {"type": "string"}}),
            json!(["code", "message"]),
        )
    };
    assert_eq!(
        bodies,
        [
            &coded(40001),
            &object(
                json!({"errorKind": {"type": "string", "enum": ["sold_out"]}, "wait": {}}),
                json!(["errorKind"])
            ),
            &json!({"media_type": "text/plain", "schema": {"type": "string", "enum": ["no <b>such</b> | book"]}}),
            &json!({"media_type": null, "schema": null}),
            &coded(50000),
        ]
    );
    let rejections = Vec::from_iter(
        order["axum_rejections"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| &own["status"]),
    );
    assert_eq!(rejections, [400, 500]);

    let page = print(&["infer", "--format", "html"]);
    assert!(
        page.contains("no &lt;b&gt;such&lt;/b&gt; | book") && !page.contains("<b>such"),
        "{page}"
    );
    assert_eq!(page.matches(r#"<details class="endpoint""#).count(), 3);

    insta::assert_snapshot!("why", print(&["infer", "--why", "get /books/{id}"]));
    let refusal = service.run(&["infer", "--why", "GET /book/{id}"], 2).1;
    assert!(
        refusal.contains("the nearest is `GET /books/{id}`"),
        "{refusal}"
    );
}

const FRAMEWORK: &str = r#"
use axum::{extract::FromRequestParts, http::{StatusCode, request::Parts}, response::{IntoResponse, Response}};
mod errors {
    pub enum Error { Missing, Refused(String), Broken }
}
pub mod prelude { pub use crate::errors::*; pub use crate::{Session, refuse}; }
use errors::Error;
impl IntoResponse for Error {
    fn into_response(self) -> Response {
        match self {
            Self::Missing => StatusCode::NOT_FOUND,
            Self::Refused(_) => StatusCode::FORBIDDEN,
            Self::Broken => StatusCode::INTERNAL_SERVER_ERROR,
        }.into_response()
    }
}
pub fn refuse(why: &str) -> Result<Response, Error> { Err(Error::Refused(why.to_owned())) }
pub struct Session;
impl<S: Sync> FromRequestParts<S> for Session {
    type Rejection = StatusCode;
    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, StatusCode> {
        parts.headers.get("cookie").map(|_| Self).ok_or(StatusCode::UNAUTHORIZED)
    }
}
"#;

const ON_FRAMEWORK: &str = r#"
use axum::{Router, extract::Path, response::Response, routing::get};
use framework::prelude::*;
async fn read(_: Session, Path(id): Path<u8>) -> Result<Response, Error> {
    if id == 0 { return Err(Error::Missing) }
    refuse("no")
}
async fn relay(Path(code): Path<u16>) -> Result<axum::http::StatusCode, Error> {
    axum::http::StatusCode::from_u16(code).map_err(|_| Error::Missing)
}
#[cfg(feature = "beta")]
async fn beta() {}
fn main() {
    let guarded = Router::new().route("/guarded", get(|| async {})).layer(tower::layer::layer_fn(|inner| inner));
    let app: Router = Router::new().route("/read/{id}", get(read)).route("/relay/{code}", get(relay)).merge(guarded);
    #[cfg(feature = "beta")]
    let app = app.route("/beta", get(beta));
    drop(app.into_make_service());
}
"#;

#[test]
fn a_dependency_is_followed_and_the_rest_is_open_ended() {
    let service = Service::new(
        "open_ended",
        ON_FRAMEWORK,
        r#"framework = { path = "../framework" }"#,
    );
    service.write("../framework/Cargo.toml", &package("framework", AXUM));
    service.write("../framework/src/lib.rs", FRAMEWORK);
    let rows = service.rows();
    let read = row(&rows, "GET /read/{id}");
    assert_eq!(
        errors(read),
        ["401 UNAUTHORIZED", "403 Refused", "404 Missing"]
    );
    assert_eq!(
        (&read["open_ended"], &read["errors"][0]["extractor"]),
        (&json!(false), &json!("Session"))
    );
    assert_eq!(read["errors"][1]["line"], service.line("refuse(\"no\")"));

    let reason = |route| row(&rows, route)["reasons"][0].as_str().unwrap();
    assert_eq!(errors(row(&rows, "GET /relay/{code}")), ["404 Missing"]);
    assert_eq!(
        reason("GET /relay/{code}"),
        format!(
            "a status comes from a number that is not known (src/main.rs:{})",
            service.line("from_u16")
        )
    );
    assert!(reason("GET /beta").contains("not seen to serve it"));
    assert!(reason("GET /guarded").contains("it is not known what `tower::layer::LayerFn` sends"));

    let text = service.run(&["infer"], 0).0;
    let setting = text
        .lines()
        .find(|line| line.starts_with("  layers."))
        .unwrap()
        .replace("[]", "[418]");
    service.write(
        "Cargo.toml",
        &format!(
            "{}\n[package.metadata.view_error]\n{setting}\n",
            service.read("Cargo.toml")
        ),
    );
    let rows = service.rows();
    assert_eq!(errors(row(&rows, "GET /guarded")), ["418 IM_A_TEAPOT"]);
    assert_eq!(row(&rows, "GET /guarded")["open_ended"], false);
}
