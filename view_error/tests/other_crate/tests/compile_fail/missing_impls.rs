use view_error::ViewError;

#[derive(Debug)]
struct Opaque;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
#[view_error(context)]
struct NotSerialize {
    opaque: Opaque,
}

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
struct NotViewError(#[view_error] std::fmt::Error);

#[derive(Debug, ViewError)]
struct NotError;

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
#[view_error(context_with = by_value)]
struct NotClone;

fn by_value(_: NotClone) -> std::collections::HashMap<String, u8> {
    Default::default()
}

fn main() {}
