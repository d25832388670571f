//! `expand`: what a derive generates for one type.

use std::path::PathBuf;

use anyhow::Result;
use view_error_analysis::expand::derived_items;
use view_error_analysis::workspace::Workspace;

use crate::outcome::Outcome;
use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A type that derives ViewError or EditoastError: its name or its path
    item: String,
    /// A folder or a Cargo.toml [default: the current workspace]
    #[arg(long)]
    path: Option<PathBuf>,
}

pub(crate) fn run(options: &Options) -> Result<Outcome> {
    let workspace = Workspace::load(options.path.as_deref())?;
    for item in derived_items(&workspace, &options.item, announce_build)? {
        terminal::print(&format!("{item}\n"))?;
    }
    Ok(Outcome::Clean)
}

pub(super) fn announce_build(name: &str) {
    terminal::note(format_args!(
        "Building {name} to expand its macros; this runs its build scripts."
    ));
}
