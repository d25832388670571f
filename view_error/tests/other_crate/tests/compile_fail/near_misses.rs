use view_error::ViewError;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
enum Guesses {
    #[view_error(status = NotFound)]
    CamelCase,
    #[view_error(404)]
    BareNumber,
    #[view_error(NOT_FOUND)]
    BareName,
    #[view_error(code = 404)]
    Code,
    #[view_error(user, context)]
    Skip(#[view_error(skip)] u8),
    #[view_error(transparent)]
    Transparent(u8),
    #[view_error(own_response)]
    OwnResponse,
}

fn main() {}
