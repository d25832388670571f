//! From a return type to a state. In doubt it says `unknown`: calling unfinished work finished is
//! the worst fault.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{LEGACY_TRAIT, Systems, VIEW_TRAIT};
use crate::resolve::Type;
use crate::source::TypeId;

/// From worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Legacy,
    Unknown,
    Bridged,
    Other,
    Infallible,
    Migrated,
}

impl State {
    pub const ALL: [Self; 6] = [
        Self::Migrated,
        Self::Infallible,
        Self::Other,
        Self::Bridged,
        Self::Unknown,
        Self::Legacy,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Legacy => "legacy",
            Self::Unknown => "unknown",
            Self::Bridged => "bridged",
            Self::Other => "other",
            Self::Infallible => "infallible",
            Self::Migrated => "migrated",
        }
    }
}

pub struct Verdict {
    pub state: State,
    pub error: Option<Type>,
    /// Why the state is `unknown`.
    pub doubt: Option<String>,
    /// The variants from the error down to the legacy that it holds, and that type.
    pub held: Option<Held>,
}

pub struct Held {
    pub variants: Vec<(TypeId, String)>,
    pub ty: Type,
}

impl Verdict {
    fn of(state: State, error: Option<&Type>) -> Self {
        Self {
            state,
            error: error.cloned(),
            doubt: None,
            held: None,
        }
    }

    pub fn unknown(doubt: String) -> Self {
        Self {
            doubt: Some(doubt),
            ..Self::of(State::Unknown, None)
        }
    }

    /// Whether the legacy system is, or may be, still needed here.
    pub fn is_unfinished(&self) -> bool {
        self.state <= State::Bridged || self.held.is_some()
    }
}

/// What a future gives; any other type as it is.
fn awaited(ty: &Type) -> &Type {
    let inner = match (ty, ty.external_name()) {
        (Type::Impl(bounds) | Type::Dyn(bounds), _) => {
            bounds.iter().find(|b| b.external_name() == Some("Future"))
        }
        (_, Some("Future" | "BoxFuture" | "LocalBoxFuture" | "Ready" | "Pin" | "Box")) => {
            ty.parts().first()
        }
        _ => None,
    };
    inner.map_or(ty, awaited)
}

/// The error of a `Result`, also one behind a future.
pub fn error_of(output: &Type) -> Option<Type> {
    let output = awaited(output);
    let Type::External(path, arguments) = output else {
        return None;
    };
    let owner = path.strip_suffix("::Result")?;
    // A crate's one-parameter `Result` has, by custom, the `Error` beside it.
    let sibling = |name| Type::External(format!("{owner}::{name}"), Vec::new());
    Some(match (&arguments[..], output.package()) {
        ([_, error], _) => error.clone(),
        (_, Some("legacy")) => sibling("InternalError"),
        (_, Some("axum" | "axum_core")) => sibling("ErrorResponse"),
        (_, Some("eyre" | "color_eyre" | "miette")) => sibling("Report"),
        _ if owner == "std" || owner.contains('*') => Type::Unresolved("Result".to_owned()),
        _ => sibling("Error"),
    })
}

impl Systems<'_> {
    pub fn judge(&self, output: &Type) -> Verdict {
        if self.is_catch_all(output) {
            return self.judge_error(output);
        }
        let output = awaited(output);
        if let Some(error) = error_of(output) {
            let verdict = self.judge_error(&error);
            // A `Result` in a `Result` fails with either error.
            let success = output.parts().first().map(|success| self.judge(success));
            let inner =
                success.filter(|inner| inner.error.is_some() || verdict.state == State::Infallible);
            return inner
                .filter(|inner| inner.state < verdict.state)
                .unwrap_or(verdict);
        }
        if let Some(doubt) = self.hides(output) {
            return Verdict::unknown(doubt);
        }
        match output {
            Type::Local(id, arguments) if self.judge_error(output).state == State::Other => {
                let fields = self.resolver.fields(*id, arguments);
                let hides =
                    |ty: &Type| self.is_catch_all(ty) || ty.external_name() == Some("Response");
                match self.judge_error(output).held.is_some()
                    || (fields.iter()).any(|(_, ty)| hides(ty) || error_of(ty).is_some())
                {
                    true => Verdict::unknown(format!(
                        "`{}` may hold an error",
                        self.resolver.describe(output)
                    )),
                    false => Verdict::of(State::Infallible, None),
                }
            }
            Type::Local(..) => self.judge_error(output),
            _ if matches!(output, Type::Tuple(_))
                || output
                    .external_name()
                    .is_some_and(|n| n.starts_with("Either")) =>
            {
                // The other parts of a tuple are a status and headers.
                let skipped = if let Type::Tuple(parts) = output {
                    parts.len().saturating_sub(1)
                } else {
                    0
                };
                let parts = output
                    .parts()
                    .iter()
                    .skip(skipped)
                    .map(|part| self.judge(part));
                let failing = parts.filter(|part| part.state != State::Infallible);
                failing
                    .min_by_key(|part| part.state)
                    .unwrap_or(Verdict::of(State::Infallible, None))
            }
            _ if output.is("bridge", "Legacy") => self.judge_error(output),
            // An alias from a crate that is not read.
            _ if output
                .external_name()
                .is_some_and(|name| name.ends_with("Result")) =>
            {
                Verdict::unknown(format!(
                    "`{}` is defined outside the workspace",
                    self.resolver.describe(output)
                ))
            }
            _ => Verdict::of(State::Infallible, None),
        }
    }

    pub fn judge_error(&self, error: &Type) -> Verdict {
        let verdict = |state| Verdict::of(state, Some(error));
        if self.is_catch_all(error) || self.is_legacy_object(error) {
            return verdict(State::Legacy);
        }
        if let Some(inner) = error.pointee() {
            return self.judge_error(inner);
        }
        if error.local().is_some_and(|id| self.is_derived(id)) {
            return verdict(State::Legacy);
        }
        if let Some(doubt) = self.hides(error) {
            return Verdict::unknown(doubt);
        }
        let mut search = Search {
            systems: self,
            seen: FxHashSet::default(),
            doubt: None,
        };
        let is_view_error = self.is_view_error(error)
            || error.is("bridge", "Legacy")
            || error.package() == Some("view_error");
        if !is_view_error {
            return match error {
                _ if self.legacy_impl(error).is_some() || error.is("bridge", "Wrapped") => {
                    verdict(State::Legacy)
                }
                _ if error.external_name() == Some("Infallible") => {
                    Verdict::of(State::Infallible, None)
                }
                Type::Local(id, _) if self.given_to_macros.contains(id) => {
                    Verdict::unknown(format!(
                        "a macro may implement the legacy trait for `{}`; try --expand",
                        self.resolver.describe(error)
                    ))
                }
                _ => Verdict {
                    held: search.held(error, false),
                    ..verdict(State::Other)
                },
            };
        }
        match (search.held(error, true), search.doubt) {
            (Some(held), _) => Verdict {
                held: Some(held),
                ..verdict(State::Bridged)
            },
            (None, Some(doubt)) => Verdict::unknown(doubt),
            (None, None) => verdict(State::Migrated),
        }
    }

    /// `dyn EditoastError`.
    fn is_legacy_object(&self, ty: &Type) -> bool {
        let is_legacy_trait = |bound| self.resolver.name_of(bound) == Some(LEGACY_TRAIT);
        matches!(ty, Type::Dyn(bounds) if bounds.iter().any(is_legacy_trait))
    }

    /// Under any `#[cfg]`.
    fn is_derived(&self, id: TypeId) -> bool {
        let mut definitions = self.resolver.other_definitions(id).iter().chain([&id]);
        definitions.any(|id| self.derived.contains(id) && !self.view_errors.contains(id))
    }

    /// Why a type does not show what errors are behind it.
    fn hides(&self, ty: &Type) -> Option<String> {
        let why = match ty {
            Type::Impl(_) | Type::Dyn(_) => "hides the error type",
            Type::Parameter(_) => "is a type parameter",
            Type::Unresolved(_) => "cannot be resolved",
            Type::External(path, _) => match ty.external_name()? {
                "Response" | "ErrorResponse" => "hides the error type",
                "Json" | "Html" | "StatusCode" | "Redirect" | "NoContent" | "Infallible" => {
                    return None;
                }
                _ if path.contains('*') => "cannot be resolved",
                _ => return None,
            },
            _ => return None,
        };
        Some(format!("`{}` {why}", self.resolver.describe(ty)))
    }
}

/// Looks for legacy inside a type, at any depth.
struct Search<'a> {
    systems: &'a Systems<'a>,
    seen: FxHashSet<(TypeId, bool)>,
    doubt: Option<String>,
}

impl Search<'_> {
    /// `forwarded` says that the type decides the response.
    fn held(&mut self, ty: &Type, forwarded: bool) -> Option<Held> {
        let systems = self.systems;
        if systems.is_catch_all(ty)
            || ty.local().is_some_and(|id| systems.is_derived(id))
            || systems.is_legacy_object(ty)
            || ty.is("bridge", "Legacy")
            || ty.is("bridge", "Wrapped")
        {
            return Some(Held {
                variants: Vec::new(),
                ty: ty.clone(),
            });
        }
        let is_pointer = ty.pointee().is_some();
        match ty {
            Type::Local(id, arguments) if self.seen.insert((*id, forwarded)) => {
                let definitions = [id]
                    .into_iter()
                    .chain(systems.resolver.other_definitions(*id));
                for (field, inner) in
                    definitions.flat_map(|id| systems.resolver.fields(*id, arguments))
                {
                    if let Some(mut held) = self.held(&inner, forwarded && field.forwarded) {
                        held.variants.insert(0, (*id, field.label.clone()));
                        return Some(held);
                    }
                }
            }
            Type::Local(..) => {}
            Type::Unresolved(_) | Type::Parameter(_) => self.doubt = systems.hides(ty),
            // It can be a `bridge::Legacy`.
            Type::Dyn(bounds)
                if bounds
                    .iter()
                    .any(|bound| bound.is("view_error", VIEW_TRAIT)) =>
            {
                self.doubt = systems.hides(ty)
            }
            _ if forwarded && !is_pointer && ty.package() != Some("view_error") => {
                let name = systems.resolver.describe(ty);
                self.doubt = Some(format!(
                    "it forwards to `{name}`, which is not defined in the workspace"
                ));
            }
            _ => {}
        }
        ty.parts()
            .iter()
            .find_map(|part| self.held(part, forwarded && is_pointer))
    }
}
