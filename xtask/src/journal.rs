//! Warns of a tree that a killed `migrate` has left half written, before anything is said about it.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use view_error_analysis::files;
use view_error_rewrite::JOURNAL;

use crate::escape::{plain, shell};
use crate::invocation::INVOCATION;
use crate::terminal::{self, YELLOW, paint};

/// The arguments by which commands are given a workspace.
const WORKSPACE_ARGUMENTS: [&str; 2] = ["path", "source"];

pub(crate) fn warn(matches: &ArgMatches) {
    // `migrate` says so itself, as it restores the files.
    let Some((_, arguments)) = matches.subcommand().filter(|(name, _)| *name != "migrate") else {
        return;
    };
    let given = |name| arguments.try_get_one::<PathBuf>(name).ok().flatten();
    let start = WORKSPACE_ARGUMENTS.into_iter().find_map(given);
    let start = start
        .map_or(Path::new("."), PathBuf::as_path)
        .canonicalize()
        .unwrap_or_default();
    if let Some(root) = start
        .ancestors()
        .find(|folder| folder.join(JOURNAL).is_file())
    {
        let said = format!(
            "a `migrate` was cut short, and has left its journal, {}. The source may be half rewritten, so \
             do not trust what is read from it. To restore the files, run: {} migrate error --all --dry-run \
             --path {}",
            files::shown(&root.join(JOURNAL)),
            *INVOCATION,
            shell(&root.to_string_lossy())
        );
        terminal::note(format_args!(
            "{} {}",
            paint(YELLOW.bold(), "warning:"),
            plain(&said)
        ));
    }
}
