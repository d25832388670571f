//! The baseline file: each handler's state, as it was last recorded.
//!
//! It has one sorted line for each entry, and no line numbers. A blank line stands between entries,
//! because git cannot merge changes to lines that touch.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::model::{Report, Row};
use crate::files;
use crate::gap::Gap;
use crate::legacy::State;
use crate::workspace::Workspace;

const FILE: &str = "view-error.baseline";
const VERSION: u32 = 1;
const HEADER: &str =
    "# The state of each handler, for `report --check`. `report --write-baseline` renews it.";

pub struct Baseline {
    /// As it is shown.
    pub(super) file: String,
    pub(super) entries: Vec<Entry>,
    /// What is known not to be followed, each with its line here.
    pub(super) gaps: Vec<(String, usize)>,
}

pub(super) struct Entry {
    /// Both are encoded.
    pub(super) handler: String,
    pub(super) route: String,
    pub(super) standing: Standing,
    pub(super) line: usize,
}

/// A state, as finely as the ratchet needs it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Of(State),
    /// `other`, with a legacy error inside.
    Wrapping,
}

impl Standing {
    pub(super) fn of(row: &Row) -> Self {
        match row.state {
            State::Other if row.unfinished => Self::Wrapping,
            state => Self::Of(state),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Of(state) => state.name(),
            Self::Wrapping => "other+legacy",
        }
    }

    pub(super) fn rank(self) -> u8 {
        match self {
            Self::Of(State::Legacy) => 0,
            Self::Of(State::Unknown) => 1,
            Self::Of(State::Bridged) | Self::Wrapping => 2,
            Self::Of(State::Other) => 3,
            Self::Of(State::Infallible | State::Migrated) => 4,
        }
    }

    /// By rank, with no two equal.
    pub(super) fn order(self) -> (u8, &'static str) {
        (self.rank(), self.name())
    }

    fn parse(name: &str) -> Option<Self> {
        let mut all = State::ALL.into_iter().map(Self::Of).chain([Self::Wrapping]);
        all.find(|known| known.name() == name)
    }
}

pub fn path(workspace: &Workspace, given: Option<&Path>) -> PathBuf {
    match (given, &workspace.settings.baseline) {
        (Some(given), _) => given.to_owned(),
        (None, Some(set)) => workspace.settings_folder.join(set),
        (None, None) => workspace.scope.join(FILE),
    }
}

/// A member can be reported on alone or with its workspace. If only the other way has a baseline,
/// this gives the folder to report on instead, so that there is never a second one by mistake.
pub fn other_scope(workspace: &Workspace) -> Option<&Path> {
    let has_one = |folder: &Path| folder.join(FILE).symlink_metadata().is_ok();
    let is_missing = workspace.settings.baseline.is_none() && !has_one(&workspace.scope);
    let others = [&workspace.start, &workspace.root].map(PathBuf::as_path);
    others
        .into_iter()
        .find(|folder| is_missing && has_one(folder))
}

/// The handler and the route of a row, as an entry has them.
pub(super) fn keys(row: &Row) -> (String, String) {
    let [method, path] =
        [&row.method, &row.path].map(|part| part.as_deref().map_or("?".into(), encode));
    (encode(&row.handler), format!("{method} {path}"))
}

pub(super) fn gap_key(gap: &Gap) -> String {
    let cause = gap.reason.split(';').next().unwrap_or_default();
    let words: Vec<_> = cause.split_whitespace().map(crate::text::plain).collect();
    format!("{} {}", encode(&gap.file), words.join(" "))
}

/// Makes one word of any text.
fn encode(text: &str) -> String {
    let encoded = text.chars().map(|c| match c {
        c if c.is_whitespace() || c.is_control() || c == '%' => format!("%{:02X}", u32::from(c)),
        c => c.to_string(),
    });
    encoded.collect()
}

impl Baseline {
    /// `None` if there is no such file, and none is required.
    pub fn read(path: &Path, is_required: bool) -> Result<Option<Self>> {
        if path.symlink_metadata().is_err() {
            if is_required {
                bail!(
                    "there is no baseline at {}; write it with --write-baseline",
                    path.display()
                );
            }
            return Ok(None);
        }
        let text = files::read_text(path)?
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        files::refuse_conflict_markers(path, &text)?;
        let absolute = std::path::absolute(path)?;
        let mut baseline = Self {
            file: files::in_repository(&absolute).unwrap_or_else(|| path.display().to_string()),
            entries: Vec::new(),
            gaps: Vec::new(),
        };
        let numbered = text.lines().map(str::trim).zip(1..);
        let mut lines = numbered.filter(|(text, _)| !text.is_empty() && !text.starts_with('#'));
        let (first, line) = lines.next().unwrap_or(("", 1));
        check_version(first).with_context(|| format!("{}:{line}", path.display()))?;
        for (text, line) in lines {
            baseline
                .add(text, line)
                .with_context(|| format!("{}:{line}", path.display()))?;
        }
        Ok(Some(baseline))
    }

    fn add(&mut self, text: &str, line: usize) -> Result<()> {
        match text.split_whitespace().collect::<Vec<_>>()[..] {
            ["unfollowed", ref rest @ ..] => self.gaps.push((rest.join(" "), line)),
            [handler, method, path, state] => self.entries.push(Entry {
                handler: handler.to_owned(),
                route: format!("{method} {path}"),
                standing: Standing::parse(state).with_context(|| {
                    format!("`{state}` is not a state; correct it, or use --write-baseline")
                })?,
                line,
            }),
            _ => bail!("expected `HANDLER METHOD PATH STATE`; correct it, or use --write-baseline"),
        }
        Ok(())
    }

    pub fn write(path: &Path, report: &Report) -> Result<()> {
        if let Some(gap) = report.gaps.iter().find(|gap| gap.unread) {
            bail!("a baseline needs the whole source, and cannot read {gap}");
        }
        // A broken baseline is replaced; a newer one, or a file that is none, is not ours to lose.
        if path.is_file() {
            let text = files::read_text(path)?;
            let mut lines = text.split(['\r', '\n']).map(str::trim);
            let version = lines.find(|line| line.split_whitespace().next() == Some("version"));
            if let Some(line) = version.or((!text.trim().is_empty()).then_some("")) {
                check_version(line)
                    .with_context(|| format!("will not replace {}", path.display()))?;
            }
        }
        let handlers = report.handlers.iter().map(|row| {
            let (handler, route) = keys(row);
            format!("{handler} {route} {}", Standing::of(row).name())
        });
        let gaps = report
            .gaps
            .iter()
            .filter(|gap| gap.hides_handlers)
            .map(|gap| format!("unfollowed {}", gap_key(gap)));
        // Closures, and calls of one macro, can give equal lines. Each stands for one of them.
        let mut lines = Vec::from_iter(handlers.chain(gaps).map(|line| format!("\n{line}\n")));
        lines.sort();
        let lines = lines.concat();
        files::write(
            path,
            format!("{HEADER}\nversion {VERSION}\n{lines}").as_bytes(),
        )
    }
}

fn check_version(line: &str) -> Result<()> {
    match line
        .strip_prefix("version")
        .and_then(|number| number.trim().parse::<u32>().ok())
    {
        Some(VERSION) => Ok(()),
        Some(other) => bail!(
            "this baseline is version {other}, and this build reads version {VERSION}; update cargo-view-error"
        ),
        None => bail!(
            "a baseline starts with `version {VERSION}`, and this file does not; give another, or delete it"
        ),
    }
}
