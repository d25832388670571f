//! The component that declares an error type.

use crate::diff::comparison::Comparison;
use crate::findings::{Finding, Input, Rule, Severity};

pub(crate) const MOVED: Rule = Rule {
    id: "component-renamed",
    severity: Severity::Info,
    needs: Input::TwoDocuments,
    explanation: "An error's schema has another name. No payload shows it, though generated \
                  clients name a type after it.",
};

pub(super) fn find(comparison: &Comparison<'_>) -> Vec<Finding> {
    let renamed = comparison.pairs.iter().filter_map(|(old, new)| {
        let (error_type, was, is) = (old.error_type, old.component?, new.component?);
        let stays = || {
            comparison.new.types[error_type]
                .iter()
                .any(|d| d.component == Some(was))
        };
        (was != is && !stays()).then(|| {
            MOVED.on(
                error_type,
                format!("`{error_type}` moved from `{was}` to `{is}`"),
            )
        })
    });
    renamed.collect()
}
