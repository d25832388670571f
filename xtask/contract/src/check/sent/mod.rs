//! The errors that the source can send, in both systems. It is read, and never built.

mod derived;
mod foreign;
mod hand_written;
mod legacy_derive;
mod reach;
mod set_status;
mod view_derive;
mod wrapped;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use view_error_analysis::legacy::values::Statuses;
use view_error_analysis::legacy::{LEGACY_TRAIT, VIEW_TRAIT};
use view_error_analysis::resolve::Resolver;
use view_error_analysis::source::{Expanded, FileId, FunctionId, ModuleId, Program};
use view_error_analysis::workspace::Workspace;

use crate::findings::Finding;

#[derive(Default)]
pub(super) struct Source {
    pub(super) by_error_type: BTreeMap<String, Vec<Case>>,
    /// Where error types may be sent that cannot be read, and why.
    pub(super) blind_spots: BTreeSet<(Place, String)>,
    /// The files that are missing or do not parse, and why.
    pub(super) unread_files: BTreeSet<(Place, String)>,
    /// If an error keeps its type in a field, the literals with the prefix that could get there.
    relayable: Option<BTreeSet<String>>,
}

/// One variant, impl or call that gives an error type.
pub(super) struct Case {
    pub(super) error_type: String,
    pub(super) statuses: Statuses,
    /// Its Rust path.
    pub(super) owner: String,
    pub(super) place: Place,
    pub(super) origin: Origin,
    /// False for a `ViewError` that is not seen to reach a response.
    pub(super) is_reachable: bool,
    /// The name that it gets from its Rust names: a heap's component, or a default error type.
    pub(super) implicit_name: Option<String>,
    /// The context of a legacy variant.
    pub(super) fields: BTreeSet<String>,
}

#[derive(PartialEq)]
pub(super) enum Origin {
    Own,
    /// It is declared, and sends the inner error instead.
    LegacyForward,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    file: PathBuf,
    line: Option<usize>,
}

/// `prefix` ends with its `:`, unless it is empty.
pub(super) fn read(path: &Path, prefix: &str) -> Result<Source> {
    let workspace = Workspace::load(Some(path))?;
    let program = Program::load(&workspace, &Expanded::new());
    if let Some(gap) = program
        .gaps
        .iter()
        .find(|gap| gap.unread)
        .filter(|_| program.types.is_empty() && program.functions.is_empty())
    {
        bail!("cannot read {gap}");
    }
    let resolver = Resolver::new(&workspace, &program);
    let mut reader = Reader {
        resolver: &resolver,
        program: &program,
        prefix,
        source: Source::default(),
    };
    for gap in &program.gaps {
        let place = Place {
            file: workspace.root.join(&gap.file),
            line: gap.line,
        };
        let list = match gap.unread {
            true => &mut reader.source.unread_files,
            false => &mut reader.source.blind_spots,
        };
        list.insert((place, gap.reason.clone()));
    }
    let reachable = reader.reachable_view_errors();
    reader.derived(&reachable);
    reader.hand_written();
    reader.set_status();
    reader.wrapped();
    reader.macros();
    Ok(reader.source)
}

struct Reader<'a> {
    resolver: &'a Resolver<'a>,
    program: &'a Program,
    prefix: &'a str,
    source: Source,
}

impl Reader<'_> {
    fn add(&mut self, case: Case) {
        let cases = self.source.by_error_type.entry(case.error_type.clone());
        cases.or_default().push(case);
    }

    fn place(&self, file: FileId, line: usize) -> Place {
        Place {
            file: self.program[file].path.clone(),
            line: Some(line),
        }
    }

    /// Spares parsing a body that has none of the words.
    fn body_mentioning(&self, id: FunctionId, words: &[&str]) -> Option<syn::Block> {
        let function = &self.program[id];
        let text = self.program.text_of(function.body.as_ref()?, function.file);
        let mentions = words.iter().any(|word| text.contains(word));
        Some(*mentions.then(|| self.program.parse_function(id))??.block)
    }

    /// The generic code of this project's own crates sends only what a service gives it.
    fn cannot_read(&mut self, module: ModuleId, place: Place, why: String) {
        if !matches!(
            self.program.crate_of(module).name.as_str(),
            "view_error" | "bridge"
        ) {
            self.source.blind_spots.insert((place, why));
        }
    }

    fn macros(&mut self) {
        for item in &self.program.macros {
            let is_ours = |path: &view_error_analysis::source::Path| {
                [LEGACY_TRAIT, VIEW_TRAIT].contains(&path.last())
            };
            // `bridge::setup!` is given the legacy trait, and declares no error.
            let names_a_trait = item.path.last() != "setup" && item.mentions.iter().any(is_ours);
            if names_a_trait || item.path.last() == "cases" {
                let name = item.defines.as_deref().unwrap_or(item.path.last());
                let why = format!("the macro `{name}!` may declare errors, and is not expanded");
                self.cannot_read(item.module, self.place(item.file, item.line), why);
            }
        }
    }
}

impl Source {
    /// Whether an error type that no case has could be sent all the same.
    pub(super) fn may_hide(&self, error_type: &str, prefix: &str) -> bool {
        let relays = |literals: &BTreeSet<String>| {
            !error_type.starts_with(prefix) || literals.contains(error_type)
        };
        !self.blind_spots.is_empty()
            || !self.unread_files.is_empty()
            || self.relayable.as_ref().is_some_and(relays)
    }

    pub(super) fn cases(&self, error_type: &str) -> &[Case] {
        self.by_error_type
            .get(error_type)
            .map_or(&[], Vec::as_slice)
    }
}

impl Case {
    fn new(error_type: String, statuses: Statuses, owner: String, place: Place) -> Self {
        Self {
            error_type,
            statuses,
            owner,
            place,
            origin: Origin::Own,
            is_reachable: true,
            implicit_name: None,
            fields: BTreeSet::new(),
        }
    }

    pub(super) fn is_sent(&self) -> bool {
        self.is_reachable && self.origin == Origin::Own
    }
}

impl Place {
    pub(super) fn mark(&self, finding: Finding) -> Finding {
        finding.at(&self.file, self.line)
    }
}
