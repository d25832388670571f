//! The headers of a response that the layer has rewritten.

use axum::Router;
use axum::body::Body;
use axum::extract::Path;
use axum::http::{HeaderMap, Request, StatusCode};
use axum::routing::get;
use tower::{Layer, ServiceExt};
use view_error::ViewError;
use view_error::layer::ErrorLayer;

use super::{block_on, fetch, routes};

#[test]
fn only_headers_that_describe_a_replaced_body_go() {
    #[derive(Debug, thiserror::Error, ViewError)]
    #[error("it has changed")]
    #[view_error(
        status = 412,
        header("ETag", "\"v2\""),
        header("Content-Disposition", "inline")
    )]
    struct Changed;

    let etag = [("etag", "\"v2\"")];
    let app = Router::new()
        .route("/typed", get(async || Changed))
        .route(
            "/text",
            get((StatusCode::PRECONDITION_FAILED, etag, "changed")),
        )
        .route("/empty", get((StatusCode::CONFLICT, etag)))
        .route(
            "/page",
            get((StatusCode::NOT_FOUND, etag, axum::response::Html("<p>"))),
        )
        .layer(ErrorLayer::new().with_codes());
    for accept in ["application/json", "text/html"] {
        let response = |path| fetch(&app, path, &[("accept", accept)]);
        let has_etag = ["/typed", "/text", "/empty", "/page"]
            .map(|path| response(path).headers().contains_key("etag"));
        assert_eq!(has_etag, [true, true, true, false]);
        assert_eq!(
            response("/typed").headers()["content-disposition"],
            "inline"
        );
    }
}

/// Around a whole router, the layer does not see the body. It then leaves out a length that it
/// cannot know, as HTTP allows.
#[test]
fn head_has_the_headers_of_get() {
    let routes = || routes().route("/depots/{id}", get(async |_: Path<u8>| {}));
    for layer in [
        ErrorLayer::new(),
        ErrorLayer::new().with_redaction().with_codes(),
    ] {
        let around = Router::new().fallback_service(layer.layer(routes()));
        for (app, sees_bodies) in [(routes().layer(layer), true), (around, false)] {
            for path in [
                "/missing",
                "/flooded",
                "/busy",
                "/legacy",
                "/panic",
                "/nowhere",
                "/depots/x",
            ] {
                for accept in ["application/json", "application/problem+json", "text/html"] {
                    let headers = |method| -> HeaderMap {
                        let request = Request::builder()
                            .method(method)
                            .uri(path)
                            .header("accept", accept);
                        let response =
                            block_on(app.clone().oneshot(request.body(Body::empty()).unwrap()));
                        response.unwrap().into_parts().0.headers
                    };
                    let (head, mut get) = (headers("HEAD"), headers("GET"));
                    let is_untyped = matches!(path, "/legacy" | "/depots/x");
                    if !sees_bodies && is_untyped && !head.contains_key("content-length") {
                        get.remove("content-length");
                    }
                    assert_eq!(head, get, "{path} as {accept}");
                }
            }
        }
    }
}
