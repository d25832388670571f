//! Errors that no handler returns, stated once.

use serde_json::{Value, json};
use view_error::ViewError;
use view_error::contract::Contract;
use view_error::layer::ErrorLayer;
use view_error::openapi::{FinishError, Group, add_errors, finish};

#[derive(Debug, thiserror::Error, ViewError)]
#[error("no such tenant")]
#[view_error(status = 404)]
struct NoTenant;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("no such user")]
#[view_error(status = 404, context)]
struct NoUser {
    name: Option<String>,
}

/// The error types of each path, and whether it allows others.
fn listed(document: &Value) -> Vec<String> {
    let contract = Contract::read(document);
    let describe = |endpoint: &view_error::contract::Endpoint<'_>| {
        let error_types = Vec::from_iter(contract.listed_by(endpoint))
            .join(" ")
            .replace("editoast:", "");
        let open = endpoint.responses.iter().any(|response| response.open);
        format!(
            "{}: {error_types}{}",
            endpoint.path,
            if open { " ..." } else { "" }
        )
    };
    contract.endpoints.iter().map(describe).collect()
}

macro_rules! on_utoipa {
    ($($version:ident)*) => {$(
        #[test]
        #[allow(dead_code, unused_qualifications)]
        fn $version() {
            use ::$version as utoipa;

            #[utoipa::path(
                get, path = "/admin/users", tag = "staff", security(("bearer" = [])),
                params(("X-Tenant" = String, Header, description = "Whose users")), responses(NoUser),
            )]
            fn users() {}

            #[utoipa::path(post, path = "/administrators", responses((
                status = 404, description = "Mine", body = String, examples(("Mine" = (value = json!("a")))),
            )))]
            fn legacy() {}

            #[derive(utoipa::OpenApi)]
            #[openapi(paths(users, legacy))]
            struct Api;

            let with = |group| {
                let mut api = <Api as utoipa::OpenApi>::openapi();
                add_errors::<NoTenant>(&mut api, group).map(|()| finish(&api).unwrap())
            };
            let groups = [Group::Tagged("staff"), Group::SecuredBy("bearer"), Group::WithParameter("X-Tenant")];
            for group in groups.into_iter().chain([Group::Under("/admin"), Group::Under("/admin/")]) {
                assert_eq!(listed(&with(group).unwrap()), ["/admin/users: NoTenant NoUser", "/administrators: "]);
            }
            let all = with(Group::All).unwrap();
            assert_eq!(listed(&all)[1], "/administrators: NoTenant ...");
            assert!(all["components"]["schemas"]["NoUser"].is_object());
            let own = &all["paths"]["/administrators"]["post"]["responses"]["404"];
            assert_eq!(own["description"], "Mine");
            assert_eq!(own["content"].to_string().matches(r#""Mine":{"value":"a"}"#).count(), 1);
            assert!(matches!(with(Group::Tagged("stuff")), Err(FinishError::EmptyGroup(_))));
        }
    )*};
}

on_utoipa!(utoipa4 utoipa5 utoipa6);

#[test]
fn a_finished_document_takes_them_too() {
    let plain = crate::observe::document([("/", crate::observe::responses::<NoUser>())]);
    let mut document = ErrorLayer::new().document_json_only(&plain).unwrap();
    add_errors::<NoTenant>(&mut document, Group::All).unwrap();
    assert_eq!(
        listed(&finish(&document).unwrap()),
        ["/: NoTenant NoUser http:InternalServerError"]
    );
}

#[test]
fn a_new_status_keeps_what_a_wider_response_allowed() {
    let own = json!({ "description": "Any", "content": { "text/html": { "schema": {} } } });
    let shared = json!({ "$ref": "#/components/responses/Any" });
    for key in ["4XX", "default"] {
        for wider in [&own, &shared] {
            let mut document = crate::observe::document([("/", json!({ key: wider }))]);
            document["components"]["responses"]["Any"] = own.clone();
            add_errors::<NoTenant>(&mut document, Group::All).unwrap();
            let responses = &document["paths"]["/"]["get"]["responses"];
            assert!(responses["404"]["content"]["text/html"].is_object());
            assert!(listed(&document)[0].contains("NoTenant"), "{responses}");
            assert!(wider == &own || responses[key] == shared);
        }
    }
}

#[test]
fn with_aide_an_extractor_or_a_router_states_them() {
    use aide::axum::ApiRouter;
    use aide::axum::routing::get;

    struct Tenant;

    impl<S: Sync> axum::extract::FromRequestParts<S> for Tenant {
        type Rejection = NoTenant;

        async fn from_request_parts(_: &mut http::request::Parts, _: &S) -> Result<Self, NoTenant> {
            Err(NoTenant)
        }
    }

    impl aide::OperationInput for Tenant {
        fn operation_input(
            _: &mut aide::generate::GenContext,
            operation: &mut aide::openapi::Operation,
        ) {
            add_errors::<NoTenant>(operation, Group::All).unwrap();
        }
    }

    aide::generate::on_error(|error| panic!("{error}"));
    let guarded = ApiRouter::new()
        .api_route("/b", get(async || "fine"))
        .with_path_items(|mut item| {
            add_errors::<NoTenant>(item.inner_mut(), Group::All).unwrap();
            item
        });
    let mut api = aide::openapi::OpenApi::default();
    let _: axum::Router = ApiRouter::new()
        .api_route(
            "/a",
            get(async |_: Tenant| Err::<String, _>(NoUser { name: None })),
        )
        .merge(guarded)
        .finish_api(&mut api);
    assert_eq!(
        listed(&finish(&api).unwrap()),
        ["/a: NoTenant NoUser", "/b: NoTenant"]
    );
}
