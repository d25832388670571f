use axum::response::{IntoResponse, Response};
use view_error::{cases, errors};

pub enum AppError {
    Missing,
    Taken,
}

impl IntoResponse for AppError {
    fn into_response(self) -> Response {
        unimplemented!()
    }
}

cases!(pub mod headless { AppError::Missing => 404; });

cases! {
    pub mod case in AppError {
        AppError::Missing => 404;
        AppError::Taken => 409;
        struct Missing => 410;
        Bare => 404;
        struct Success => 200;
        struct Silent;
    }
}

cases! {
    pub mod unconverted in AppError {
        AppError::Missing => 404;
        type Format = std::fmt::Error => 500;
    }
}

errors!(Find in AppError = case::Missing);

fn another_case() -> Result<(), Find> {
    Err(case::Taken)?
}

fn the_catch_all() -> Result<(), Find> {
    Err(AppError::Missing)?
}

fn main() {}
