//! `migrate` and `infer`, through the built command, on small services that are really compiled.

mod catch_alls;
mod documents;
mod enums;
mod finish;
mod generated;
mod going_on;
mod imports;
mod manifest;
mod readme;
mod review;
mod safety;
mod service;
#[cfg(unix)]
mod set_ups;
mod stubborn;
