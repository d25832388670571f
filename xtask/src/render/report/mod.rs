//! One file for each format. They only lay the report out.

mod commands;
mod github;
mod html;
mod markdown;
mod picture;
mod sentences;
mod text;
mod why;

use view_error_analysis::report::Report;

pub(crate) use commands::Commands;
pub(crate) use github::github;
pub(crate) use html::html;
pub(crate) use markdown::markdown;
pub(crate) use text::{progress, text};
pub(crate) use why::why;

/// The innermost module that all handlers are in.
fn shared_prefix(report: &Report) -> &str {
    let modules = report.handlers.iter().map(|row| row.module.as_str());
    let shared = modules.reduce(|mut shared, module| {
        while !shared.is_empty() && module != shared && !module.starts_with(&format!("{shared}::"))
        {
            shared = shared.rsplit_once("::").map_or("", |(parent, _)| parent);
        }
        shared
    });
    shared.unwrap_or_default()
}

fn module_label<'a>(module: &'a str, shared: &str) -> &'a str {
    let inner = module
        .strip_prefix(shared)
        .and_then(|rest| rest.strip_prefix("::"));
    inner.unwrap_or(module)
}
