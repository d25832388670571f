//! Names are resolved, never matched by their spelling.

use crate::{check, check_states};

#[test]
fn aliases_of_result() {
    check_states(
        r#"
        mod error { pub struct Oops; pub type Result<T, E = Oops> = std::result::Result<T, E>; }
        mod sibling { pub struct Oops; pub type Result<T> = core::result::Result<T, Oops>; }
        use error::Result;
        type Reply<T> = Result<axum::Json<T>>;
        //- Cargo.toml
        package.name = "app"
        package.metadata.view_error.legacy-types = ["app::error::Oops"]"#,
        &[
            ("Result<()>", "legacy"),
            ("Reply<u8>", "legacy"),
            ("Result<(), String>", "other"),
            ("sibling::Result<()>", "other"),
            ("std::io::Result<()>", "other"),
        ],
    );
}

#[test]
fn a_catch_all_that_is_an_alias_of_a_box() {
    check_states(
        r#"
        trait Fail {} trait Unrelated {}
        type Oops = Box<dyn Fail>;
        struct Specific; impl Fail for Specific {}
        //- Cargo.toml
        package.name = "app"
        package.metadata.view_error.legacy-types = ["app::Oops"]"#,
        &[
            ("Result<(), Oops>", "legacy"),
            ("Result<(), Box<dyn Fail + Send>>", "legacy"),
            ("Result<(), Specific>", "legacy"),
            ("Result<(), Box<dyn Unrelated>>", "unknown"),
        ],
    );
}

#[test]
fn a_service_that_owns_its_legacy_system_needs_no_setting() {
    check_states(
        r#"
        mod error {
            pub trait EditoastError {}
            pub struct InternalError;
            impl<T> From<T> for InternalError where T: EditoastError {}
            impl EditoastError for diesel::result::Error {}
        }
        mod unrelated { pub struct InternalError; }
        //- Cargo.toml
        package.name = "app""#,
        &[
            ("Result<(), error::InternalError>", "legacy"),
            ("Result<(), diesel::result::Error>", "legacy"),
            ("Result<(), unrelated::InternalError>", "other"),
        ],
    );
}

#[test]
fn globs_renames_and_chains() {
    check_states(
        "
        mod a { pub use legacy::InternalError as Renamed; pub use crate::b::*; }
        mod b { pub use super::a::{self as again, *}; pub use self::c::Deep; mod c { pub use crate::a::Renamed as Deep; } }
        mod private { use legacy::InternalError as Hidden; }
        mod shadow { pub use crate::a::*; pub struct Renamed; }
        mod cycle { pub use self::X as Y; pub use self::Y as X; pub type Loop = Loop; }
        mod globbed { pub use serde::*; pub use legacy::*; }
        mod errors { pub type Error = legacy::InternalError; }
        use {b::*, private::*, errors::*};
        use thiserror::Error;",
        &[
            ("Result<(), Renamed>", "legacy"),
            ("Result<(), again::Deep>", "legacy"),
            ("Result<(), self::b::again::again::Renamed>", "legacy"),
            ("globbed::Result<()>", "legacy"),
            ("Result<(), globbed::InternalError>", "legacy"),
            ("Result<(), Error>", "legacy"),
            ("Result<(), shadow::Renamed>", "other"),
            ("Result<(), Hidden>", "unknown"),
            ("Result<(), cycle::X>", "unknown"),
            ("Result<(), cycle::Loop>", "unknown"),
        ],
    );
}

#[test]
fn other_crates_and_renamed_dependencies() {
    check(
        r#"
        //- Cargo.toml
        [workspace]
        members = ["crates/*"]
        dependencies.base = { package = "my-core", path = "crates/core" }
        metadata.view_error.legacy-types = ["my_core::Oops"]
        //- crates/core/Cargo.toml
        package.name = "my-core"
        dependencies.web = { package = "axum", version = "0.8" }
        //- crates/core/src/lib.rs
        pub use web;
        pub mod prelude { pub use web::{Router as App, routing::{get as read, *}}; pub use crate::Oops; }
        pub struct Oops;
        //- crates/api/Cargo.toml
        package.name = "api"
        dependencies.base.workspace = true
        //- crates/api/src/lib.rs
        use base::prelude::*;
        async fn list() -> Result<(), Oops> {}
        pub fn routes() -> App { App::new().route("/", read(list).merge(put(list))) }
        //- crates/api/src/main.rs
        extern crate base as b;
        fn main() { b::web::serve(l, b::web::Router::new().nest("/v1", api::routes())); }"#,
        "GET /v1 api::list legacy
         PUT /v1 api::list legacy",
    );
}

#[test]
fn many_handlers_are_called_get() {
    check(
        r#"
        mod a { pub async fn get() -> legacy::Result<()> {} }
        mod post { pub async fn get() {} }
        mod c { pub struct C; impl C { pub async fn get() -> Result<(), u8> {} } }
        use axum::routing::{get, post};
        fn app() {
            use c::C as Local;
            axum::Router::new().route("/a", get(a::get)).route("/b", post(post::get)).route("/c", get(Local::get))
        }"#,
        "GET /a a::get legacy
         POST /b post::get infallible
         GET /c c::C::get other",
    );
}
