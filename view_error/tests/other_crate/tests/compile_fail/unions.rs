use view_error::{ViewError, errors, foreign};

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
pub struct NotFound;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
pub struct Outage;

mod depot {
    #[derive(Debug, thiserror::Error, view_error::ViewError)]
    #[error("m")]
    pub struct NotFound;

    view_error::errors!(pub ReadError = NotFound);
}

struct Plain;

errors!(NoViewError = NotFound | Plain);
errors!(NotStated = std::io::Error);
errors!(OneName = NotFound | depot::NotFound);
errors!(OneNameTakenIn = NotFound | ..depot::ReadError);
errors!(Small = NotFound);
errors!(#[view_error(client_only)] Client = Outage);

fn not_a_member() -> Result<(), Small> {
    Err(Outage)?
}

foreign!(#[view_error(status = 200)] std::fmt::Error);
errors!(Misstated = std::fmt::Error);

fn main() {}
