//! The report. Its JSON form is a promise: fields may be added, never changed.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use crate::gap::Gap;
use crate::graph::Kind;
use crate::legacy::{ChosenBy, State};

#[derive(Serialize)]
pub struct Report {
    pub(crate) version: u32,
    /// The workspace's folder, or its one package. The JSON form leaves it out, to be the same in
    /// every checkout.
    #[serde(skip)]
    pub name: String,
    pub legacy_types: Vec<String>,
    pub chosen_by: ChosenBy,
    /// If it is chosen by usage: the catch-all, then the runners-up.
    pub candidates: Vec<Candidate>,
    /// Nothing needs the legacy system any more.
    pub finished: bool,
    pub handlers: Vec<Row>,
    /// Everything that is left, deepest first.
    pub plan: Vec<Work>,
    pub warnings: Vec<Remark>,
    pub(crate) gaps: Vec<Gap>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<Check>,
    /// Whether the legacy system is of editoast's kind.
    #[serde(skip)]
    pub has_legacy_trait: bool,
}

/// One method on one path.
#[derive(Serialize, Clone, PartialEq)]
pub struct Row {
    pub method: Option<String>,
    pub path: Option<String>,
    /// What is known of a path that is `null`, with `…` for the rest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) known_path: Option<String>,
    /// Tells apart the rows of one handler whose paths are known alike.
    #[serde(skip)]
    pub(super) ordinal: usize,
    pub handler: String,
    pub file: String,
    pub line: usize,
    pub state: State,
    pub unfinished: bool,
    pub error: Option<String>,
    /// Its error as `--legacy-type` takes it, if that is a catch-all other than the chosen one.
    #[serde(skip)]
    pub second_catch_all: Option<String>,
    /// What a typed error comes to.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<ErrorCase>,
    /// The media type of the request body that it parses, if it is seen to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reads: Option<&'static str>,
    /// Why the state or the path is not known, or why the row is not what it seems.
    pub reason: Option<String>,
    /// From the handler down to the legacy type, by the longest way.
    pub chain: Vec<Step>,
    pub waits_on: Vec<WorkId>,
    #[serde(skip)]
    pub module: String,
}

#[derive(Serialize, Clone, PartialEq)]
pub struct Step {
    pub(crate) kind: Kind,
    pub(crate) name: String,
}

#[derive(Serialize)]
pub struct Work {
    pub kind: Kind,
    pub name: String,
    pub file: String,
    pub line: usize,
    /// It waits on nothing.
    pub ready: bool,
    /// How many handlers wait on it, at any distance.
    pub holds_up: usize,
    pub waits_on: Vec<WorkId>,
    /// `migrate` leaves these.
    #[serde(skip)]
    pub has_fixed_signature: bool,
    /// Whether `migrate` takes it.
    #[serde(skip)]
    pub can_migrate: bool,
}

/// A position in the plan.
#[derive(Serialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkId(pub(super) usize);

impl std::fmt::Display for WorkId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// A type that could be the catch-all.
#[derive(Serialize)]
pub struct Candidate {
    pub name: String,
    pub handlers: usize,
    pub conversions: usize,
}

/// One error that a typed handler can respond with.
#[derive(Serialize, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct ErrorCase {
    /// Where the source fixes it.
    pub status: Option<u16>,
    pub name: String,
}

/// A sentence about one place. Unlike a finding of `check`, it has no rule and no excuse.
#[derive(Serialize, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Remark {
    pub file: String,
    pub line: Option<usize>,
    pub message: String,
}

#[derive(Serialize)]
pub struct Check {
    pub passed: bool,
    /// The file, if there is one.
    pub baseline: Option<String>,
    pub failures: Vec<Remark>,
    /// Baseline entries that progress has overtaken.
    pub stale: Vec<Remark>,
}

impl Row {
    /// Such as `GET /infra`, with `?` or `…` for what is not known.
    pub fn route(&self) -> String {
        format!(
            "{} {}",
            self.method.as_deref().unwrap_or("?"),
            self.shown_path()
        )
    }

    pub fn shown_path(&self) -> &str {
        self.path
            .as_deref()
            .or(self.known_path.as_deref())
            .unwrap_or("?")
    }

    /// Why it is in its state, in one sentence.
    pub fn why(&self) -> String {
        let chain: Vec<_> = self
            .chain
            .iter()
            .map(|step| short_name(&step.name))
            .collect();
        let parts = [
            Some(chain.join(" → ")).filter(|chain| !chain.is_empty()),
            self.reason.clone(),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }

    pub(crate) fn sort_key(&self) -> impl Ord + use<> {
        (
            self.path.is_none(),
            self.path.clone(),
            self.method.clone(),
            self.file.clone(),
            self.line,
            self.known_path.clone(),
            self.ordinal,
        )
    }
}

/// The last two segments of a path.
pub fn short_name(path: &str) -> &str {
    match path
        .rmatch_indices("::")
        .nth(1)
        .filter(|_| !path.contains([' ', '<']))
    {
        Some((at, _)) => &path[at + 2..],
        None => path,
    }
}

impl Report {
    /// The states that occur, best first.
    pub fn counts(&self) -> Vec<(State, usize)> {
        let count = |state| {
            self.handlers
                .iter()
                .filter(|row| row.state == state)
                .count()
        };
        State::ALL
            .into_iter()
            .map(|state| (state, count(state)))
            .filter(|(_, n)| *n > 0)
            .collect()
    }

    pub fn unfinished(&self) -> impl Iterator<Item = &Row> {
        self.handlers.iter().filter(|row| row.unfinished)
    }

    pub fn gap_remarks(&self) -> Vec<Remark> {
        let remark = |gap: &Gap| Remark {
            file: gap.file.clone(),
            line: gap.line,
            message: gap.reason.clone(),
        };
        self.gaps.iter().map(remark).collect()
    }

    /// Whether handlers may be missing.
    pub fn is_partial(&self) -> bool {
        self.gaps.iter().any(|gap| gap.hides_handlers)
    }

    pub(crate) fn is_finished(&self) -> bool {
        !self.handlers.is_empty()
            && !self.is_partial()
            && self.unfinished().next().is_none()
            && self.needs_no_work()
    }

    /// Shims and impls that nothing needs are deleted with the legacy system.
    pub(crate) fn needs_no_work(&self) -> bool {
        self.plan.iter().all(|work| work.kind > Kind::Mention)
    }

    pub fn by_module(&self) -> BTreeMap<&str, Vec<&Row>> {
        let mut modules: BTreeMap<_, Vec<_>> = BTreeMap::new();
        self.handlers
            .iter()
            .for_each(|row| modules.entry(row.module.as_str()).or_default().push(row));
        modules
    }

    /// What can move now, what holds up most first.
    pub fn ready(&self) -> impl Iterator<Item = &Work> {
        self.plan.iter().filter(|work| work.ready)
    }

    /// Every item of the plan that these wait on, at any distance, and themselves.
    pub fn reach(&self, start: &[WorkId]) -> BTreeSet<WorkId> {
        let (mut found, mut pending) = (BTreeSet::new(), start.to_vec());
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(&self[id].waits_on);
            }
        }
        found
    }

    pub fn works(&self) -> impl Iterator<Item = (WorkId, &Work)> {
        self.plan
            .iter()
            .enumerate()
            .map(|(index, work)| (WorkId(index), work))
    }
}

impl std::ops::Index<WorkId> for Report {
    type Output = Work;

    fn index(&self, id: WorkId) -> &Work {
        &self.plan[id.0]
    }
}
