#![deny(deprecated)]

use view_error::ViewError;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
#[view_error(status = 404)]
struct NoDepot;

#[derive(Debug, thiserror::Error, ViewError)]
#[error(transparent)]
enum Read {
    Forgotten(#[from] NoDepot),
    Forwarded(#[view_error] NoDepot),
    #[view_error(internal)]
    Meant(NoDepot),
    Plain(std::io::Error),
}

fn main() {}
