//! Tells `view_error` the key and the prefix that the catch-all seems to send, for the document.
//!
//! ```text
//! view_error::settings!(view_error::Settings::new().with_key(view_error::PayloadKey::Type));
//! ```

use view_error::{PayloadKey, Settings};

use super::edits::Changes;
use crate::code::Context;
use crate::describe::Evaluator;

pub(crate) fn add(
    context: &Context<'_>,
    evaluator: &Evaluator<'_>,
    changes: &mut Changes,
) -> Option<()> {
    let is_needed = !changes.modules.is_empty() && !context.has_settings();
    let payload = evaluator
        .payload
        .as_ref()
        .filter(|payload| is_needed && !payload.is_usual())?;
    let catch_all = context.catch_alls.first()?.local()?;
    let home = context.program[catch_all].module;
    let library = context.library(home, "view_error");
    let mut settings = format!("{library}::Settings::new()");
    if payload.key == PayloadKey::Type {
        settings += &format!(".with_key({library}::PayloadKey::Type)");
    }
    if payload.prefix != Settings::new().prefix() {
        settings += &format!(".with_prefix({:?})", payload.prefix);
    }
    let comment = format!(
        "// What `{}` sends, so that the document says the same.",
        context.program[catch_all].name
    );
    changes.replace(
        context.end_of_impls(catch_all)?,
        format!("\n\n{comment}\n{library}::settings!({settings});"),
    );
    changes.modules.insert(home);
    Some(())
}
