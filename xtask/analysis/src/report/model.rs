//! The report. Its JSON form is a promise: fields may be added, never changed.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use serde::Serialize;

use crate::gap::Gap;
use crate::graph::Kind;
use crate::legacy::State;
use crate::naming;

#[derive(Serialize)]
pub struct Report {
    pub version: u32,
    /// The workspace's folder, or its one package. The JSON form leaves it out, to be the same in
    /// every checkout.
    #[serde(skip)]
    pub name: String,
    pub legacy_types: Vec<String>,
    /// Nothing needs the legacy system any more.
    pub finished: bool,
    pub handlers: Vec<Row>,
    /// Everything that is left, deepest first.
    pub plan: Vec<Work>,
    pub warnings: Vec<Remark>,
    pub gaps: Vec<Gap>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub check: Option<Check>,
    /// Whether `migrate` supports this legacy system.
    #[serde(skip)]
    pub can_migrate: bool,
}

/// One method on one path.
#[derive(Serialize, Clone, PartialEq)]
pub struct Row {
    pub method: Option<String>,
    pub path: Option<String>,
    /// What is known of a path that is `null`, with `…` for the rest.
    pub known_path: Option<String>,
    /// Tells apart the rows of one handler whose paths are known alike.
    #[serde(skip)]
    pub(super) ordinal: usize,
    pub handler: String,
    pub file: String,
    pub line: usize,
    pub state: State,
    pub unfinished: bool,
    pub error: Option<String>,
    /// Why the state or the path is not known.
    pub reason: Option<String>,
    /// From the handler down to the legacy type, by the longest way.
    pub chain: Vec<Step>,
    /// Indexes into the plan.
    pub waits_on: Vec<usize>,
    #[serde(skip)]
    pub module: String,
}

#[derive(Serialize, Clone, PartialEq)]
pub struct Step {
    pub kind: Kind,
    pub name: String,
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
    /// Indexes into the plan.
    pub waits_on: Vec<usize>,
    /// `migrate` leaves these.
    #[serde(skip)]
    pub belongs_to_trait: bool,
}

impl Work {
    /// For text, after its name.
    pub fn by_hand(&self) -> &'static str {
        if self.belongs_to_trait {
            ", by hand: a trait's method"
        } else {
            ""
        }
    }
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

    pub fn sort_key(&self) -> impl Ord + use<> {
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

    pub fn is_finished(&self) -> bool {
        !self.handlers.is_empty()
            && !self.is_partial()
            && self.unfinished().next().is_none()
            && self.needs_no_work()
    }

    /// Shims and impls that nothing needs are deleted with the legacy system.
    pub fn needs_no_work(&self) -> bool {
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

    /// Such as `3 error types, 1 helper`.
    pub fn rest(&self) -> String {
        let mut counts = BTreeMap::new();
        let rest = self.plan.iter().filter(|work| work.kind != Kind::Handler);
        rest.for_each(|work| *counts.entry(work.kind).or_insert(0) += 1);
        let counts = counts.into_iter().map(|(kind, number)| match kind {
            Kind::Middleware => format!("{number} middleware"),
            Kind::Mention => format!("{} of it", crate::text::count(number, "other mention")),
            kind => crate::text::count(number, kind.name()),
        });
        counts.collect::<Vec<_>>().join(", ")
    }

    /// One sentence on where the migration stands.
    pub fn headline(&self) -> String {
        let total = self.handlers.len();
        match total - self.unfinished().count() {
            _ if total == 0 => "No handler was found.".to_owned(),
            _ if self.finished && self.legacy_types.is_empty() => {
                "Nothing is left: there is no legacy type here.".to_owned()
            }
            _ if self.finished => "Nothing is left: `legacy` and `bridge` can go.".to_owned(),
            done if done == total && self.is_partial() => {
                "Every handler that was found is off the legacy type, but the reading is partial."
                    .to_owned()
            }
            done if done == total => {
                "Every handler is off the legacy type, but other code still needs it.".to_owned()
            }
            done => format!("{done} of {total} handlers are off the legacy type."),
        }
    }

    pub fn keep_only(&mut self, name: &str) -> Result<()> {
        let below = format!("{name}/");
        self.handlers.retain(|row| {
            let module = row
                .handler
                .rsplit_once("::")
                .map_or("", |(module, _)| module);
            naming::fits(name, &row.handler)
                || naming::fits(name, module)
                || row.route().eq_ignore_ascii_case(name)
                || (row.path.as_ref()).is_some_and(|path| path == name || path.starts_with(&below))
        });
        if self.handlers.is_empty() {
            bail!(
                "no handler is called `{name}`; give its name, its module, or a route such as \"GET /infra\""
            );
        }
        Ok(())
    }
}
