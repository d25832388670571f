//! The report. Its JSON form is a promise: fields may be added, never changed.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use serde::Serialize;

use crate::legacy::State;
use crate::naming;
use crate::source::Gap;

#[derive(Serialize)]
pub(crate) struct Report {
    pub(super) version: u32,
    /// The workspace's folder, or its one package. The JSON form leaves it out, to be the same in
    /// every checkout.
    #[serde(skip)]
    pub(super) name: String,
    pub(super) legacy_types: Vec<String>,
    /// Nothing needs the legacy system any more.
    pub(crate) finished: bool,
    pub(crate) handlers: Vec<Row>,
    /// Everything that is left, deepest first.
    pub(super) plan: Vec<Work>,
    pub(super) warnings: Vec<Remark>,
    pub(super) gaps: Vec<Gap>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) check: Option<Check>,
    /// Whether `migrate` supports this legacy system.
    #[serde(skip)]
    pub(super) can_migrate: bool,
}

/// One method on one path.
#[derive(Serialize, Clone, PartialEq)]
pub(crate) struct Row {
    pub(super) method: Option<String>,
    pub(super) path: Option<String>,
    pub(super) handler: String,
    pub(super) file: String,
    pub(super) line: usize,
    pub(crate) state: State,
    pub(super) unfinished: bool,
    pub(super) error: Option<String>,
    /// Why the state or the path is not known.
    pub(super) reason: Option<String>,
    /// From the handler down to the legacy type, by the longest way.
    pub(super) chain: Vec<Step>,
    /// Indexes into the plan.
    pub(super) waits_on: Vec<usize>,
    #[serde(skip)]
    pub(super) module: String,
}

#[derive(Serialize, Clone, PartialEq)]
pub(super) struct Step {
    pub(super) kind: Kind,
    pub(super) name: String,
}

#[derive(Serialize, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    ErrorType,
    Helper,
    Extractor,
    Middleware,
    Handler,
    /// Names the catch-all without returning it.
    Mention,
    HandWrittenImpl,
    BridgeUse,
    /// In chains only.
    Variant,
    LegacyType,
}

#[derive(Serialize)]
pub(super) struct Work {
    pub(super) kind: Kind,
    pub(super) name: String,
    pub(super) file: String,
    pub(super) line: usize,
    /// It waits on nothing.
    pub(super) ready: bool,
    /// How many handlers wait on it, at any distance.
    pub(super) holds_up: usize,
    /// Indexes into the plan.
    pub(super) waits_on: Vec<usize>,
    /// `migrate` leaves these.
    #[serde(skip)]
    pub(super) belongs_to_trait: bool,
}

impl Work {
    /// For text, after its name.
    pub(super) fn by_hand(&self) -> &'static str {
        if self.belongs_to_trait {
            ", by hand: a trait's method"
        } else {
            ""
        }
    }
}

/// A sentence about one place. Unlike a finding of `check`, it has no rule and no excuse.
#[derive(Serialize, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Remark {
    pub(super) file: String,
    pub(super) line: Option<usize>,
    pub(super) message: String,
}

#[derive(Serialize)]
pub(super) struct Check {
    pub(super) passed: bool,
    pub(super) failures: Vec<Remark>,
    /// Baseline entries that progress has overtaken.
    pub(super) stale: Vec<Remark>,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::ErrorType => "error type",
            Self::Helper => "helper",
            Self::Extractor => "extractor",
            Self::Middleware => "middleware",
            Self::Handler => "handler",
            Self::Mention => "mention",
            Self::HandWrittenImpl => "hand-written impl",
            Self::BridgeUse => "bridge use",
            Self::Variant => "variant",
            Self::LegacyType => "legacy type",
        }
    }

    /// Whether it is migrated, rather than deleted at the end.
    pub(super) fn moves(self) -> bool {
        self <= Self::Handler
    }
}

impl Row {
    /// Such as `GET /infra`, with `?` for what is not known.
    pub(super) fn route(&self) -> String {
        let [method, path] = [&self.method, &self.path].map(|part| part.as_deref().unwrap_or("?"));
        format!("{method} {path}")
    }

    /// Why it is in its state, in one sentence.
    pub(super) fn why(&self) -> String {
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

    pub(super) fn sort_key(&self) -> impl Ord + use<> {
        (
            self.path.is_none(),
            self.path.clone(),
            self.method.clone(),
            self.file.clone(),
            self.line,
        )
    }
}

/// The last two segments of a path.
pub(super) fn short_name(path: &str) -> &str {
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
    pub(crate) fn counts(&self) -> Vec<(State, usize)> {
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

    pub(super) fn unfinished(&self) -> impl Iterator<Item = &Row> {
        self.handlers.iter().filter(|row| row.unfinished)
    }

    pub(super) fn gap_remarks(&self) -> Vec<Remark> {
        let remark = |gap: &Gap| Remark {
            file: gap.file.clone(),
            line: gap.line,
            message: gap.reason.clone(),
        };
        self.gaps.iter().map(remark).collect()
    }

    pub(super) fn is_finished(&self) -> bool {
        !self.handlers.is_empty()
            && self.gaps.is_empty()
            && self.unfinished().next().is_none()
            && self.needs_no_work()
    }

    /// Shims and impls that nothing needs are deleted with the legacy system.
    pub(super) fn needs_no_work(&self) -> bool {
        self.plan.iter().all(|work| work.kind > Kind::Mention)
    }

    pub(super) fn by_module(&self) -> BTreeMap<&str, Vec<&Row>> {
        let mut modules: BTreeMap<_, Vec<_>> = BTreeMap::new();
        self.handlers
            .iter()
            .for_each(|row| modules.entry(row.module.as_str()).or_default().push(row));
        modules
    }

    /// What can move now, what holds up most first.
    pub(super) fn ready(&self) -> impl Iterator<Item = &Work> {
        self.plan.iter().filter(|work| work.ready)
    }

    /// Such as `3 error types, 1 helper`.
    pub(super) fn rest(&self) -> String {
        let mut counts = BTreeMap::new();
        let rest = self.plan.iter().filter(|work| work.kind != Kind::Handler);
        rest.for_each(|work| *counts.entry(work.kind).or_insert(0) += 1);
        let counts = counts.into_iter().map(|(kind, number)| match kind {
            Kind::Middleware => format!("{number} middleware"),
            Kind::Mention => format!("{} of it", crate::terminal::count(number, "other mention")),
            kind => crate::terminal::count(number, kind.name()),
        });
        counts.collect::<Vec<_>>().join(", ")
    }

    /// One sentence on where the migration stands.
    pub(super) fn headline(&self) -> String {
        let total = self.handlers.len();
        match total - self.unfinished().count() {
            _ if total == 0 => "No handler was found.".to_owned(),
            _ if self.finished && self.legacy_types.is_empty() => {
                "Nothing is left: there is no legacy type here.".to_owned()
            }
            _ if self.finished => "Nothing is left: `legacy` and `bridge` can go.".to_owned(),
            done if done == total && !self.gaps.is_empty() => {
                "Every handler that was found is off the legacy type, but the reading is partial."
                    .to_owned()
            }
            done if done == total => {
                "Every handler is off the legacy type, but other code still needs it.".to_owned()
            }
            done => format!("{done} of {total} handlers are off the legacy type."),
        }
    }

    pub(super) fn keep_only(&mut self, name: &str) -> Result<()> {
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
