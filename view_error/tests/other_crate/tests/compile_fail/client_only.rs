use view_error::ViewError;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
#[view_error(client_only)]
enum Direct {
    #[view_error(user)]
    Fine,
    AddedLater,
}

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
struct Outage;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
#[view_error(client_only)]
struct Forwarded(#[view_error] Outage);

fn main() {}
