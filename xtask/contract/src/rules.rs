//! The one list of rules. Each is defined beside the code that applies it.

use crate::check::rules as check;
use crate::diff::rules as diff;
use crate::excuses;
use crate::findings::Rule;
use crate::recording::rules as recording;

pub(crate) const ALL: &[&Rule] = &[
    &check::consistency::TWO_SHAPES,
    &check::consistency::TWO_STATUSES,
    &check::consistency::STATUS_MISMATCH,
    &check::consistency::UNRESOLVED_REFERENCE,
    &check::unread::NOT_READ,
    &check::prefix::MISSING_PREFIX,
    &check::prefix::NO_ERRORS,
    &check::translation::MISSING,
    &check::translation::EMPTY,
    &check::translation::UNREACHABLE,
    &check::translation::UNTRANSLATED_LOCALE,
    &check::orphan::ORPHAN,
    &check::placeholder::UNKNOWN_PLACEHOLDER,
    &check::option_key::OPTION_KEY,
    &check::name_clash::NAME_CLASH,
    &check::undeclared::UNDECLARED,
    &check::sent_status::STATUS_DIFFERS,
    &check::sent_status::COMPUTED_STATUS,
    &check::never_sent::NEVER_SENT,
    &check::never_sent::FORWARD_DECLARED,
    &check::never_sent::NOT_READ,
    &check::never_sent::FILE_NOT_READ,
    &diff::error_types::REMOVED,
    &diff::error_types::RENAMED,
    &diff::error_types::ADDED,
    &diff::error_types::FORWARD_DROPPED,
    &diff::status::CHANGED,
    &diff::status::NOW_COMPUTED,
    &diff::context::DROPPED,
    &diff::context::RETYPED,
    &diff::context::MADE_OPTIONAL,
    &diff::context::ADDED,
    &diff::payload_key::CHANGED,
    &diff::payload_key::ADDED,
    &diff::component::MOVED,
    &diff::cases::ADDED,
    &diff::cases::OPENED,
    &diff::cases::LISTED,
    &diff::cases::REMOVED,
    &diff::response_keys::ADDED,
    &diff::response_keys::REMOVED,
    &diff::response_keys::DOCUMENTED,
    &diff::headers::DROPPED,
    &diff::headers::CHANGED,
    &diff::headers::ADDED,
    &diff::content::MEDIA_DROPPED,
    &diff::content::MEDIA_ADDED,
    &diff::body::DROPPED,
    &diff::body::RETYPED,
    &diff::body::MADE_OPTIONAL,
    &diff::body::ADDED,
    &diff::body::VALUE_CHANGED,
    &diff::body::VALUES_DIFFER,
    &diff::body::LOOSENED,
    &diff::body::NOT_UNDERSTOOD,
    &diff::uncompared::NOT_COMPARED,
    &diff::uncompared::NOTHING_COMPARED,
    &recording::changes::CHANGED,
    &recording::changes::ACCEPTED,
    &recording::contradictions::STATUS_RULED_OUT,
    &recording::contradictions::STATUS_NOT_LISTED,
    &recording::contradictions::BODY_DOES_NOT_FIT,
    &recording::contradictions::NOT_CHECKED,
    &recording::never_seen::NEVER_SEEN,
    &recording::coverage::NOTHING_FAILED,
    &recording::signed_out::SIGNED_OUT,
    &recording::masked::BODY_NOT_COMPARED,
    &recording::coverage::ALL_ALIKE,
    &recording::coverage::UNSTABLE,
    &recording::coverage::DROPPED,
    &recording::coverage::LEFT_OUT,
    &excuses::STALE,
    &excuses::SPENT,
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::findings::Input;

    const START: &str = "| Rule | Severity | Run by | Meaning |\n|---|---|---|---|\n";

    #[test]
    fn the_docs_list_every_rule() {
        let row = |rule: &&Rule| {
            let command = match rule.needs {
                Input::Document => "check",
                Input::Locales => "check --locales",
                Input::Source => "check --source",
                Input::TwoDocuments => "diff",
                Input::Answers => "record, replay",
                Input::Recording => "replay",
            };
            let (id, severity) = (rule.id, rule.severity.name());
            format!(
                "| `{id}` | {severity} | `{command}` | {} |\n",
                rule.explanation
            )
        };
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/check-and-diff.md");
        let page = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        let (before, _) = page
            .split_once(START)
            .expect("the page ends with the table");
        let expected = format!("{before}{START}{}", ALL.iter().map(row).collect::<String>());
        if std::env::var_os("UPDATE_DOCS").is_some() {
            return std::fs::write(path, expected).unwrap();
        }
        assert!(
            page == expected,
            "the list of rules is stale; run `UPDATE_DOCS=1 cargo test -p view_error_contract every_rule`"
        );
    }

    #[test]
    fn ids_are_unique() {
        let ids: std::collections::BTreeSet<_> = ALL.iter().map(|rule| rule.id).collect();
        assert_eq!(ids.len(), ALL.len());
    }
}
