//! `infer`, on services that cargo compiles.

mod builds;
mod documents;
mod gate;
mod generated;
mod lists;
mod service;
mod shapes;
