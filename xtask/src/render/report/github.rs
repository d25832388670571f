//! GitHub Actions annotations.

use std::path::Path;

use view_error_analysis::files;
use view_error_analysis::report::{Remark, Report};

use crate::escape::annotation;

pub(crate) fn github(report: &Report, root: &Path) -> String {
    // GitHub counts from the repository's root, which may be above the workspace's.
    let annotate = |level: &str, title: &str, remarks: &[Remark]| -> String {
        let lines = remarks.iter().map(|remark| {
            let file = files::in_repository(&root.join(&remark.file));
            let file = file.as_ref().unwrap_or(&remark.file);
            annotation(level, file, remark.line, title, &remark.message)
        });
        lines.collect()
    };
    let out = if let Some(check) = &report.check {
        // The baseline is already named from the repository's root.
        let stale = check.stale.iter();
        let stale =
            stale.map(|r| annotation("notice", &r.file, r.line, "Stale baseline", &r.message));
        annotate("error", "Error ratchet", &check.failures) + &stale.collect::<String>()
    } else {
        let unfinished = report.unfinished().map(|row| Remark {
            file: row.file.clone(),
            line: Some(row.line),
            message: format!("{} is {}: {}", row.route(), row.state.name(), row.why()),
        });
        annotate("warning", "Unfinished handler", &Vec::from_iter(unfinished))
            + &annotate("warning", "Gap", &report.gap_remarks())
    };
    out + &annotate("warning", "Undocumented error", &report.warnings)
}
