//! `migrate`, through the built command, on small services that are really compiled.

mod enums;
mod finish;
mod functions;
mod imports;
mod safety;
mod service;
