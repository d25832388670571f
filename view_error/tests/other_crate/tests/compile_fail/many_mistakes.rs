use view_error::ViewError;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
enum Mistakes {
    #[view_error(status = 200)]
    Success,
    #[view_error(status = NOT_FUOND)]
    Typo,
    #[view_error(user, internal, contxt, colour = "red")]
    Keys,
    #[view_error(context(lenght))]
    Field { length: u8 },
    Two(#[view_error] Box<Mistakes>, #[view_error] Box<Mistakes>),
    #[view_error(name = "Same")]
    First,
    #[view_error(name = "Same")]
    Second,
    #[view_error(status = code.unwrap_or(500))]
    Computed { code: Option<u16> },
    #[view_error(status = 404)]
    Forwarded(#[view_error] Box<Mistakes>),
    #[view_error(name = Bare, base_id = "b", code = NOT_FOND, header("Content-Type", "x"))]
    Others,
}

// Using the type adds no error of its own.
fn main() {
    axum::response::IntoResponse::into_response(Mistakes::Success);
}
