//! What a catch-all sends for one error, whichever route raises it.

use anyhow::Result;
use view_error_analysis::workspace::Workspace;

use crate::build::{Build, Progress};
use crate::compiled;
use crate::machine::Machine;
use crate::mir::types::Ty;
use crate::model::{Place, Sent};
use crate::value::origin::Origin;
use crate::value::{Value, kinds};

/// Each type is a full path, which starts with its crate: `shop::error::AppError`, `std::io::Error`,
/// `(axum::http::StatusCode, std::string::String)`. One of another crate is best spelled as rustc prints it.
pub struct Question {
    pub catch_all: String,
    /// Unless it is of the catch-all's own type, it is converted by `From` first.
    pub raised: Raised,
}

pub enum Raised {
    /// Any value of this type.
    Any(String),
    Status(u16),
    /// A variant of an enum, or with no `variant` a struct or a tuple. A field that is `None`, or is left
    /// off the end, is any value.
    Built {
        ty: String,
        variant: Option<String>,
        fields: Vec<Option<Raised>>,
    },
}

/// For each question, every error status with its body, and the reasons if there may be others. It checks
/// the user's tree as it is, and writes nothing in it.
pub fn ask(
    workspace: &Workspace,
    features: Option<&str>,
    progress: Progress,
    questions: &[Question],
) -> Result<Vec<Sent>> {
    let mut build = Build::new(
        workspace,
        &workspace.packages.keys().map(AsRef::as_ref).collect(),
        features,
        progress,
    )?;
    let members = build.dump_members()?;
    compiled::with_machine(&mut build, members, |machine| {
        // This also finds what the service gives `settings!`.
        machine.find_routers();
        let answer = |question: &Question| {
            machine.summaries.start();
            let (error, ty) = value(machine, &question.raised);
            let answers = machine.answers_to(error, ty, type_named(machine, &question.catch_all));
            compiled::sent(machine, &answers, &Place::default(), false)
        };
        questions.iter().map(answer).collect()
    })
}

fn type_named(machine: &Machine<'_>, path: &str) -> Ty {
    machine.program.parse_type(path).unwrap_or_else(Ty::hidden)
}

fn value(machine: &mut Machine<'_>, raised: &Raised) -> (Value, Ty) {
    match raised {
        Raised::Any(ty) => (
            Value::unknown(type_named(machine, ty)),
            type_named(machine, ty),
        ),
        Raised::Status(code) => (
            kinds::status(*code, Origin::default()),
            kinds::status_type(),
        ),
        Raised::Built {
            ty,
            variant,
            fields,
        } => {
            let ty = type_named(machine, ty);
            let declared = machine
                .program
                .variants(ty)
                .unwrap_or_default()
                .iter()
                .find(|own| own.name == *variant);
            let length = declared
                .map_or(ty.parts().len(), |own| own.fields.len())
                .max(fields.len());
            let field = |index| match fields.get(index) {
                Some(Some(field)) => value(machine, field).0,
                _ => Value::unknown(if ty.name().is_none() {
                    ty.part(index)
                } else {
                    Ty::hidden()
                }),
            };
            let fields = (0..length).map(field).collect();
            (
                machine.construct(ty, variant.as_deref().map(Into::into), fields, None),
                ty,
            )
        }
    }
}
