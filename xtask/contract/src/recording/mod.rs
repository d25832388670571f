//! Records a running service's errors, and compares them later.
//!
//! ```text
//! api -> provoke -+-> client -> receive -> settle (mask, credentials) -> folder
//!          own ---+                     -> rules
//! ```

mod address;
mod api;
mod client;
mod credentials;
mod curl;
mod encoding;
mod exchange;
mod folder;
mod mask;
mod number;
mod own;
mod provoke;
mod receive;
mod record;
mod replay;
pub(crate) mod rules;
mod session;
mod settle;
mod target;
mod upload;

pub use client::Connection;
pub use record::record;
pub use replay::replay;
pub use session::Options;
