//! From a return type to a state.

use crate::{check, check_states};

#[test]
fn each_kind_of_return_type() {
    check_states(
        "$prelude
        #[derive(EditoastError)] enum Derived { A }
        struct Written; impl EditoastError for Written {}
        struct Wrapper(InternalError);
        struct Reply(Option<InternalError>);
        enum Envelope { Rows(Page), Error(String) }
        struct Answer { data: Page, error: Option<String> }
        struct Page { rows: Vec<u8> }",
        &[
            ("legacy::Result<Json<u8>>", "legacy"),
            ("legacy::Result<impl IntoResponse>", "legacy"),
            ("Result<(), Derived>", "legacy"),
            ("Result<(), Written>", "legacy"),
            ("Result<(), Box<InternalError>>", "legacy"),
            ("Result<(), Box<dyn EditoastError>>", "legacy"),
            ("InternalError", "legacy"),
            ("(StatusCode, legacy::Result<()>)", "legacy"),
            ("Result<legacy::Result<()>, Typed>", "legacy"),
            ("impl Future<Output = legacy::Result<()>> + Send", "legacy"),
            (
                "std::pin::Pin<Box<dyn Future<Output = legacy::Result<()>>>>",
                "legacy",
            ),
            ("legacy::Result<(), Typed>", "migrated"),
            ("Result<impl IntoResponse, Typed>", "migrated"),
            ("Result<(), StatusCode>", "other"),
            ("Result<(), (StatusCode, String)>", "other"),
            ("Result<(), Wrapper>", "other"),
            ("()", "infallible"),
            ("&'static str", "infallible"),
            ("(StatusCode, Json<Page>)", "other"),
            ("Page", "infallible"),
            ("Result<Page, std::convert::Infallible>", "infallible"),
            ("Reply", "unknown"),
            ("Envelope", "unknown"),
            ("Answer", "unknown"),
            ("Response", "unknown"),
            ("impl IntoResponse", "unknown"),
            ("(StatusCode, impl IntoResponse)", "unknown"),
            ("Result<(), Response>", "unknown"),
            ("Result<(), impl IntoResponse>", "unknown"),
            ("axum::response::Result<()>", "unknown"),
            ("Result<(), Missing>", "unknown"),
            ("elsewhere::ApiResult<()>", "unknown"),
            ("reply!()", "unknown"),
        ],
    );
}

#[test]
fn legacy_is_found_at_any_depth_of_a_view_error() {
    check_states(
        "$prelude
        #[derive(EditoastError)] enum Derived { A }
        #[derive(ViewError)] enum Carries { A(#[view_error] bridge::Legacy) }
        #[derive(ViewError)] enum Middle { A(#[view_error] Box<Carries>), B(#[view_error] Box<Outer>) }
        #[derive(ViewError)] enum Outer { A(#[view_error] Typed), B(#[view_error] std::sync::Arc<Middle>) }
        #[derive(ViewError)] enum Generic<E> { A(#[view_error] E) }
        #[derive(ViewError)] enum Source { A { source: Option<Derived> } }
        #[derive(ViewError)] struct Object(Box<dyn EditoastError + Send>);
        #[derive(ViewError)] enum Cycle { A(#[view_error] Box<Cycle>), B(std::io::Error, u128) }
        #[derive(ViewError)] enum InTests { A, #[cfg(test)] B(InternalError) }
        #[derive(ViewError)] struct Foreign(#[view_error] elsewhere::Error);
        #[derive(ViewError)] struct Lost(Missing);
        struct Written(Box<dyn ViewError>); impl ViewError for Written {}
        bridge::as_legacy!(Typed);",
        &[
            ("Result<(), bridge::Legacy>", "bridged"),
            ("Result<(), Carries>", "bridged"),
            ("Result<(), Outer>", "bridged"),
            ("Result<(), Generic<Carries>>", "bridged"),
            ("Result<(), Source>", "bridged"),
            ("Result<(), Object>", "bridged"),
            ("Result<(), Typed>", "migrated"),
            ("Result<(), Generic<Typed>>", "migrated"),
            ("Result<(), Cycle>", "migrated"),
            ("Result<(), InTests>", "migrated"),
            ("Result<(), Foreign>", "unknown"),
            ("Result<(), Lost>", "unknown"),
            ("Result<(), Written>", "unknown"),
            ("Result<(), Box<dyn ViewError>>", "unknown"),
        ],
    );
}

#[test]
fn what_depends_on_a_feature_is_never_finished() {
    check_states(
        r#"$prelude
        #[cfg(feature = "a")] type Alias = Typed;
        #[cfg(not(feature = "a"))] type Alias = InternalError;
        #[cfg(feature = "a")] #[derive(ViewError)] enum Twice { A }
        #[cfg(not(feature = "a"))] #[derive(ViewError)] enum Twice { A(bridge::Legacy) }
        #[cfg_attr(feature = "a", derive(Debug, EditoastError))] enum Maybe { A }
        mod m { #[derive(legacy::EditoastError)] pub enum Old {} }
        #[cfg(feature = "a")] use Typed as Imported;
        #[cfg(not(feature = "a"))] use m::Old as Imported;"#,
        &[
            ("Result<(), Alias>", "unknown"),
            ("Result<(), Twice>", "bridged"),
            ("Result<(), Maybe>", "legacy"),
            ("Result<(), Imported>", "unknown"),
        ],
    );
    check(
        r#"$prelude
        #[cfg(unix)] async fn twice() -> Result<(), Typed> {}
        #[cfg(not(unix))] async fn twice() -> legacy::Result<()> {}
        fn app() -> Router { Router::new().route("/", get(twice)) }"#,
        "GET / twice legacy",
    );
}

#[test]
fn a_macro_may_make_a_type_legacy() {
    check_states(
        "$prelude
        macro_rules! inner { ($t:ty) => { impl $crate::EditoastError for $t {} } }
        macro_rules! outer { ($t:ty) => { inner!($t); } }
        struct Given; struct Plain;
        outer!(Given);",
        &[
            ("Result<(), Given>", "unknown"),
            ("Result<(), Plain>", "other"),
        ],
    );
}

#[test]
fn generic_handlers_take_their_arguments() {
    check(
        r#"$prelude
        trait Resource { type Error; }
        struct A; impl Resource for A { type Error = InternalError; }
        struct B; impl Resource for B { type Error = Typed; }
        struct C; impl TryFrom<u8> for C { type Error = Typed; } impl Resource for C { type Error = InternalError; }
        async fn show<R: Resource>() -> Result<(), R::Error> {}
        struct Crud<R>(R);
        impl<R: Resource> Crud<R> {
            async fn list() -> Result<(), <R as Resource>::Error> {}
            fn routes() -> Router { Router::new().route("/", get(Self::list)) }
        }
        fn app() -> Router {
            Router::new().route("/a", get(show::<A>)).route("/b", get(show::<B>)).route("/c", get(show::<C>))
                .route("/d", get(show)).nest("/e", Crud::<A>::routes()).nest("/f", Crud::<B>::routes())
        }"#,
        "GET /a show legacy
         GET /b show migrated
         GET /c show unknown
         GET /d show unknown
         GET /e Crud::list legacy
         GET /f Crud::list migrated",
    );
}

#[test]
fn closures_are_judged_where_their_text_shows_the_type() {
    check(
        r#"$prelude
        fn app() -> Router {
            let new = old;
            Router::new()
                .route("/a", get(|| async { "ok" }).post(|| async { StatusCode::OK }))
                .route("/b", get(move || old()))
                .route("/c", get(|| async { Ok::<_, InternalError>(()) }))
                .route("/d", get(async || -> Result<(), Typed> { Ok(()) }))
                .route("/e", get(|x| async { x.run().await }))
                .route("/f", get(|| new()))
                .route("/g", get(|| async { old().await.map(Json) }).post(|| async { old().await.map_err(f) }))
                .route("/h", get(axum::response::Redirect::to("/a")))
        }"#,
        "GET /a app::closure infallible
         POST /a app::closure infallible
         GET /b app::closure legacy
         GET /c app::closure legacy
         GET /d app::closure migrated
         GET /e app::closure unknown
         GET /f app::closure legacy
         GET /g app::closure legacy
         POST /g app::closure unknown
         GET /h app::closure infallible",
    );
}

#[test]
fn a_handler_that_a_feature_chooses_is_never_finished() {
    check(
        r#"$prelude
        #[cfg(feature = "a")] use self::new as imported;
        #[cfg(not(feature = "a"))] use self::old as imported;
        #[cfg(feature = "a")] use self::Typed as Error;
        #[cfg(not(feature = "a"))] use legacy::InternalError as Error;
        async fn either() -> Result<(), Error> {}
        fn app() -> Router {
            #[cfg(feature = "a")] let bound = new;
            #[cfg(not(feature = "a"))] let bound = old;
            Router::new().route("/a", get(imported)).route("/b", get(bound)).route("/c", get(either))
        }"#,
        "GET /a imported unknown
         GET /b new migrated
         GET /b old legacy
         GET /c either unknown",
    );
}
