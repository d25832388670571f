//! The options of the commands that compile a service.

use std::path::Path;

use view_error_rewrite::Service;

use crate::escape::{plain, shell};
use crate::invocation::INVOCATION;
use crate::terminal;

#[derive(clap::Args)]
#[group(id = "service")]
pub(crate) struct Options {
    /// The catch-all error's full path, such as my_crate::error::AppError; can be repeated [default: the error that most handlers return]
    #[arg(long, value_name = "TYPE")]
    pub(crate) legacy_type: Vec<String>,
    /// Cargo features to compile with, so that the code behind them is seen
    #[arg(long, value_name = "FEATURES")]
    features: Option<String>,
    /// Where the service gets view_error: a git URL, or a checkout's folder [default: where this
    /// program came from]
    #[arg(long, value_name = "URL|FOLDER")]
    library: Option<String>,
}

impl Options {
    pub(crate) fn at(&self, path: Option<&Path>) -> Service {
        Service {
            path: path.map(Path::to_owned),
            legacy_types: self.legacy_type.clone(),
            features: self.features.clone(),
            library: self.library.clone(),
            progress: |line| terminal::note(plain(line)),
        }
    }

    /// Another command on the same service.
    pub(crate) fn command(&self, words: &str, path: Option<&Path>) -> String {
        let is_migrate = words.starts_with("migrate");
        let for_compiling = [("--features", &self.features), ("--library", &self.library)];
        let for_compiling = for_compiling
            .into_iter()
            .filter_map(|(flag, value)| Some((flag, value.as_ref().filter(|_| is_migrate)?)));
        let types = self.legacy_type.iter().map(|ty| ("--legacy-type", ty));
        command_line(words, path, types.chain(for_compiling))
    }
}

/// A command for the user to run. `migrate` takes the path as a flag, and the others take it bare.
pub(super) fn command_line<'a>(
    words: &str,
    path: Option<&Path>,
    flags: impl Iterator<Item = (&'static str, &'a String)>,
) -> String {
    let mut line = format!("{} {words}", *INVOCATION);
    if let Some(path) = path {
        if words.starts_with("migrate") {
            line += " --path";
        }
        line += &format!(" {}", shell(&path.to_string_lossy()));
    }
    line.extend(flags.map(|(flag, value)| format!(" {flag} {}", shell(value))));
    line
}
