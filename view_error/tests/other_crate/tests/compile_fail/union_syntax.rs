use view_error::{ViewError, errors, foreign};

#[derive(Debug, thiserror::Error, ViewError)]
#[error("m")]
struct A;

errors!(Small = A);
errors!(enum Braces { A });
errors!(Commas = A, Small);
errors!(Generic<T> = A);
errors!(Unnamed = A | (u8, u8));
errors!(Twice = A | A as B);
errors!(Renamed = ..Small as Other);
errors!(Options = #[view_error(user)] A);
errors!(#[view_error(status = 404)] Status = A);
errors!(Itself = A | ..Itself);
errors!(Ping = A | ..Pong; Pong = ..Ping);

foreign!(#[view_error(context)] std::io::Error);

fn still_declared(_: Commas, _: Unnamed, _: Twice, _: Renamed, _: Status, _: Itself, _: Ping) {}

fn main() {}
