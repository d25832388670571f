//! Changes the expressions that convert errors.

use super::Writer;
use crate::functions::plan::{FixKind, Need};

impl Writer<'_> {
    pub(super) fn apply_fixes(&mut self, gives_way: bool) {
        let (context, plan, author) = (self.context, self.plan, self.index);
        for fix in plan.fixes.iter().filter(|fix| fix.slot == author) {
            let (file, range) = (fix.file, fix.range.clone());
            match &fix.kind {
                FixKind::MapErr(_) | FixKind::Into(_) if gives_way => {}
                FixKind::MapErr(_) | FixKind::MapErrToLegacy => {
                    self.changes
                        .insert(file, range.end, ".map_err(Into::into)", author)
                }
                FixKind::Into(_) => self.changes.insert(file, range.end, ".into()", author),
                FixKind::TryThroughCatchAll => {
                    let catch_all =
                        self.type_name(&Need::Carried(context.bridge.catch_all.clone()));
                    self.changes.insert(
                        file,
                        range.start,
                        format!(".map_err({catch_all}::from)"),
                        author,
                    );
                }
                FixKind::IntoThroughCatchAll => {
                    let catch_all =
                        self.type_name(&Need::Carried(context.bridge.catch_all.clone()));
                    self.changes
                        .insert(file, range.start, format!("{catch_all}::from("), author);
                    self.changes.insert(file, range.end, ")", author);
                }
                FixKind::Unwrap(need) => {
                    let variant = self
                        .variants
                        .iter()
                        .find(|(known, _)| known == need)
                        .map_or("_", |(_, name)| name);
                    self.changes.replace(
                        file,
                        range,
                        format!(".map_err({}::{variant})", self.enums[author]),
                        author,
                    );
                }
                FixKind::Conversion if gives_way => {
                    let sites = &self.slot.sites;
                    let call = sites
                        .conversions
                        .iter()
                        .map(|site| &site.call)
                        .find(|call| **call == range);
                    let around = sites
                        .rewrapped
                        .iter()
                        .find(|[_, after]| after.contains(&(range.end - 1)));
                    for needless in call.into_iter().chain(around.into_iter().flatten()) {
                        self.changes.replace(file, needless.clone(), "", author);
                    }
                }
                FixKind::Conversion => {}
            }
        }
    }
}
