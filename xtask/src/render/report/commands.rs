//! Commands to suggest, with the user's own arguments.

use view_error_analysis::report::ratchet::Remedies;

use crate::invocation::INVOCATION;

pub(crate) struct Commands {
    pub(crate) report: String,
    /// What follows `migrate error NAME`.
    pub(crate) migrate_arguments: String,
}

impl Commands {
    pub(super) fn migrate(&self, what: &str, name: &str) -> String {
        format!(
            "{} migrate {what} {name}{}",
            *INVOCATION, self.migrate_arguments
        )
    }
}

impl Remedies for Commands {
    fn renew_baseline(&self) -> String {
        format!("{} --write-baseline", self.report)
    }

    fn migrate_handler(&self, handler: &str) -> String {
        self.migrate("fn", handler)
    }

    fn explain(&self, handler: &str) -> String {
        format!("{} --why {handler}", self.report)
    }
}
