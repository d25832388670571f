//! Adds what only the expanded code shows to the report on the source.

use super::model::{Report, Row};
use crate::gap::{CRATE_NOT_READ, Gap};
use crate::legacy::State;
use crate::source::{FunctionId, ModuleId, Program};

const HINT: &str = "--expand";

impl Report {
    /// The expanded code's lines are in text that no file has, so each handler is placed on its
    /// definition, or else on the macro call that names it.
    pub fn add_expanded(&mut self, expanded: Self, source: &Program) {
        let macros_need_no_work = expanded.needs_no_work();
        for mut row in expanded.handlers {
            (row.file, row.line) = place_in(source, &row).unwrap_or((row.file, 1));
            row.waits_on.clear();
            self.add_row(row);
        }
        self.handlers.sort_by_key(Row::sort_key);
        self.gaps.retain(|gap| !gap.reason.contains(HINT));
        // A module that a macro makes looks like another crate until the macro is expanded.
        self.gaps.retain(|gap| {
            !(gap.hides_handlers && gap.reason.ends_with(CRATE_NOT_READ))
                || expanded.gaps.iter().any(|still| still.reason == gap.reason)
        });
        let hiding = expanded.gaps.into_iter().filter(|gap| gap.hides_handlers);
        self.gaps.extend(hiding.map(|gap| Gap {
            line: None,
            reason: format!(
                "in the expanded crate, {}",
                gap.reason.split(';').next().unwrap_or_default()
            ),
            ..gap
        }));
        self.gaps.sort();
        self.gaps.dedup();
        self.finished = macros_need_no_work && self.is_finished();
    }

    fn add_row(&mut self, row: Row) {
        // What `routes!` expands to tells less of a route than its source.
        let is_vague = row.path.is_none() || row.method.is_none();
        let is_closure = row.handler.ends_with("::closure");
        let mut is_known = false;
        for known in self
            .handlers
            .iter_mut()
            .filter(|known| known.handler == row.handler)
        {
            let is_same = known.route() == row.route();
            is_known |= is_same || (is_vague && !is_closure);
            let tells_more = known.state == State::Unknown
                || (row.state < known.state && row.state != State::Unknown);
            if tells_more && (is_same || !is_closure) {
                (known.state, known.unfinished) = (row.state, row.unfinished);
                known.error.clone_from(&row.error);
                known.errors.clone_from(&row.errors);
                known.chain.clone_from(&row.chain);
                if known.path.is_some() && row.state != State::Unknown {
                    known.reason = None;
                }
            }
        }
        if is_known {
            return;
        }
        let name = row.handler.rsplit("::").next();
        self.handlers.retain(|known| {
            let was_unresolved = known.state == State::Unknown
                && known.handler.rsplit("::").next() == name
                && (known.route() == row.route() || known.path.is_none());
            let had_no_path = known.handler == row.handler && known.path.is_none();
            is_closure || !(was_unresolved || had_no_path)
        });
        self.handlers.push(row);
    }
}

fn place_in(source: &Program, row: &Row) -> Option<(String, usize)> {
    let handler = row.handler.trim_end_matches("::closure");
    let name = handler.rsplit("::").next()?;
    let mut functions = FunctionId::all(source);
    if let Some((_, function)) =
        functions.find(|(id, f)| f.name == name && source.function_path(*id) == handler)
    {
        return Some((source[function.file].name.clone(), function.line));
    }
    // A macro may have made the module too.
    let around = |id: &ModuleId| {
        let path = source.module_path(*id);
        let is_around = format!("{}::", row.module).starts_with(&format!("{path}::"));
        is_around.then_some(path.len())
    };
    let modules = ModuleId::all(source).filter(|(_, module)| module.name.is_some());
    let (_, id) = modules
        .filter_map(|(id, _)| Some((around(&id)?, id)))
        .max()?;
    let calls =
        || (source.macros.iter()).filter(|call| call.module == id && call.defines.is_none());
    let naming =
        |name: &str| calls().find(|call| call.mentions.iter().any(|path| path.last() == name));
    let call = handler.rsplit("::").find_map(naming).or(calls().next());
    Some(
        call.map_or((source[source[id].file].name.clone(), 1), |call| {
            (source[call.file].name.clone(), call.line)
        }),
    )
}
