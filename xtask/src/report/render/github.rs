//! GitHub Actions annotations.

use std::path::Path;

use crate::escape::annotation;
use crate::files;
use crate::report::model::Report;

pub(crate) fn github(report: &Report, root: &Path) -> String {
    // GitHub counts from the repository's root, which may be above the workspace's.
    let note = |level, file: &str, line, title: &str, message: &str| {
        let file = files::in_repository(&root.join(file)).unwrap_or_else(|| file.to_owned());
        annotation(level, &file, line, title, message)
    };
    let mut out = String::new();
    if let Some(check) = &report.check {
        out.extend(
            check
                .failures
                .iter()
                .map(|f| note("error", &f.file, f.line, "Error ratchet", &f.message)),
        );
        out.extend(
            check
                .stale
                .iter()
                .map(|f| annotation("notice", &f.file, f.line, "Stale baseline", &f.message)),
        );
    } else {
        for row in report.unfinished() {
            let message = format!("{} is {}: {}", row.route(), row.state.name(), row.why());
            out += &note(
                "warning",
                &row.file,
                Some(row.line),
                "Unfinished handler",
                &message,
            );
        }
        out.extend(
            report
                .gaps
                .iter()
                .map(|gap| note("warning", &gap.file, gap.line, "Not read", &gap.reason)),
        );
    }
    out.extend(
        report
            .warnings
            .iter()
            .map(|f| note("warning", &f.file, f.line, "Undocumented error", &f.message)),
    );
    out
}
