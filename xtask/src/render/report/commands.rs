//! Commands to suggest, with the user's own arguments.

use std::path::Path;

use view_error_analysis::graph::Kind;
use view_error_analysis::report::ratchet::Remedies;
use view_error_analysis::report::{Report, Work};

use crate::escape::shell;
use crate::invocation::INVOCATION;

pub(crate) struct Commands {
    pub(crate) report: String,
    infer: String,
    /// What follows `migrate error NAME`.
    migrate_arguments: String,
}

impl Commands {
    pub(crate) fn new(
        path: Option<&Path>,
        legacy_types: &[String],
        baseline: Option<&Path>,
        expand: bool,
    ) -> Self {
        let argument = |flag: &str, path: Option<&Path>| {
            path.map_or_else(String::new, |path| {
                format!("{flag} {}", shell(&path.to_string_lossy()))
            })
        };
        let types: String = legacy_types
            .iter()
            .map(|ty| format!(" --legacy-type {}", shell(ty)))
            .collect();
        let (tool, place) = (*INVOCATION, argument("", path));
        let (baseline, expand) = (
            argument(" --baseline", baseline),
            if expand { " --expand" } else { "" },
        );
        Self {
            report: format!("{tool} report{place}{types}{baseline}{expand}"),
            infer: format!("{tool} infer{place}{types}"),
            migrate_arguments: argument(" --path", path) + &types,
        }
    }

    fn migrate(&self, arguments: &str) -> String {
        format!(
            "{} migrate {arguments}{}",
            *INVOCATION, self.migrate_arguments
        )
    }

    /// `None` for what is moved by hand.
    pub(super) fn moving(&self, work: &Work) -> Option<String> {
        let what = if work.kind == Kind::ErrorType {
            "error"
        } else {
            "fn"
        };
        work.can_migrate
            .then(|| self.migrate(&format!("{what} {}", shell(&work.name))))
    }

    /// The one thing to do now.
    pub(super) fn next(&self, report: &Report) -> String {
        if report.handlers.is_empty() {
            return format!(
                "give the service's workspace, or try {} --expand",
                self.report
            );
        }
        if report.finished && report.legacy_types.is_empty() {
            return format!(
                "{} --check, or name a catch-all with --legacy-type",
                self.report
            );
        }
        if report.finished {
            return match report.has_legacy_trait {
                true => self.migrate("finish"),
                false => format!("{} --check in CI, to keep it so", self.report),
            };
        }
        let ready = report.ready().find_map(|work| self.moving(work));
        // An extractor's rejection is no part of a handler's own error.
        let is_free = |work: &&Work| {
            work.waits_on
                .iter()
                .all(|id| report[*id].kind == Kind::Extractor)
        };
        let any = || {
            report
                .plan
                .iter()
                .filter(is_free)
                .find_map(|work| self.moving(work))
        };
        let second = || {
            let name = (report.handlers.iter()).find_map(|row| row.second_catch_all.as_ref())?;
            Some(format!("{} --legacy-type {}", self.report, shell(name)))
        };
        let explained = || Some(self.explain(&report.unfinished().next()?.handler));
        ready
            .or_else(any)
            .or_else(second)
            .or_else(explained)
            .unwrap_or_else(|| format!("{} --full", self.report))
    }

    /// What else is worth running, each with its purpose.
    pub(super) fn others(&self, report: &Report) -> Vec<(String, &'static str)> {
        let can_move = |kind| {
            report
                .plan
                .iter()
                .filter(|work| work.can_migrate && work.kind == kind)
                .count()
        };
        let mut others = Vec::new();
        if can_move(Kind::Handler) > 0 {
            others.push((self.infer.clone(), "list what each handler can fail with"));
        }
        if can_move(Kind::ErrorType) > 1 {
            others.push((self.migrate("error --all"), "migrate every error type"));
        } else if can_move(Kind::Handler) + can_move(Kind::Helper) > 1 {
            others.push((self.migrate("fn --all"), "migrate every function"));
        }
        others
    }
}

impl Remedies for Commands {
    fn renew_baseline(&self) -> String {
        format!("{} --write-baseline", self.report)
    }

    fn migrate_handler(&self, handler: &str) -> String {
        self.migrate(&format!("fn {}", shell(handler)))
    }

    fn explain(&self, handler: &str) -> String {
        format!("{} --why {}", self.report, shell(handler))
    }
}
