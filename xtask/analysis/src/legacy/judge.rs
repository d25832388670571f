//! From a return type to a state. In doubt it says `unknown`: calling unfinished work finished is
//! the worst fault.

use super::held::Search;
use super::state::{Held, State, Verdict};
use super::types::is_instance;
use super::{LEGACY_TRAIT, Systems, responds};
use crate::resolve::{Bindings, Type, awaited, error_of};
use crate::source::{FunctionId, TypeId};
use crate::statuses;

impl Systems<'_> {
    /// From the return type; and where that hides the error, from what the body responds with.
    pub fn judge_handler(&self, id: FunctionId, bindings: &Bindings) -> Verdict {
        let output = self.resolver.output(id, bindings);
        let verdict = self.judge(&output);
        if verdict.state == State::Infallible
            && !statuses::function_only_succeeds(self.resolver, id, &output)
        {
            return Verdict::of(State::Other, Some(awaited(&output)));
        }
        let is_hidden = verdict.state == State::Unknown;
        match is_hidden
            .then(|| responds::with_catch_all(self, id))
            .flatten()
        {
            Some(catch_all) => Verdict::of(State::Legacy, Some(&catch_all)),
            None => verdict,
        }
    }

    /// From the return type of a closure, which shows a status only if that may be an error's.
    pub(crate) fn judge_closure(&self, output: &Type) -> Verdict {
        match self.judge(output) {
            verdict
                if verdict.state == State::Infallible
                    && !statuses::type_only_succeeds(self.resolver, output) =>
            {
                Verdict::of(State::Other, Some(awaited(output)))
            }
            verdict => verdict,
        }
    }

    pub fn judge(&self, output: &Type) -> Verdict {
        if self.is_legacy_value(output) {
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
                    |ty: &Type| self.is_legacy_value(ty) || ty.external_name() == Some("Response");
                match self.judge_error(output).held.is_some()
                    || (fields.iter()).any(|(field, ty)| {
                        hides(ty) || error_of(ty).is_some() || names_an_error(&field.label)
                    }) {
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

    pub(crate) fn judge_error(&self, error: &Type) -> Verdict {
        if let Some(known) = self.verdicts.borrow().get(error) {
            return known.clone();
        }
        let verdict = self.judge_new_error(error);
        self.verdicts
            .borrow_mut()
            .insert(error.clone(), verdict.clone());
        verdict
    }

    fn judge_new_error(&self, error: &Type) -> Verdict {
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
        if let Some(doubt) = self.hides_as_error(error) {
            return Verdict::unknown(doubt);
        }
        let mut search = Search::new(self);
        let is_view_error = self.is_view_error(error)
            || error.is("bridge", "Legacy")
            || error.is("bridge", "Carried")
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
                _ if self.wraps_a_response(error) => Verdict::unknown(format!(
                    "`{}` holds a response, which hides the error type",
                    self.resolver.describe(error)
                )),
                _ => Verdict {
                    held: search
                        .held(error, false)
                        .or_else(|| self.converted_from(error)),
                    is_second_catch_all: self.is_second_catch_all(error),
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

    /// The catch-all, if `?` turns it into `error`.
    fn converted_from(&self, error: &Type) -> Option<Held> {
        let mut conversions = self.converted_into.iter();
        let (_, ty) = conversions.find(|(target, _)| is_instance(error, target))?;
        Some(Held {
            variants: Vec::new(),
            ty: ty.clone(),
        })
    }

    /// A type of the service's own with a finished response in it.
    pub(super) fn wraps_a_response(&self, error: &Type) -> bool {
        let fields = error
            .local()
            .map(|id| self.resolver.fields(id, error.parts()));
        fields.iter().flatten().any(|(_, ty)| is_response(ty))
    }

    /// `dyn EditoastError`.
    pub(super) fn is_legacy_object(&self, ty: &Type) -> bool {
        let is_legacy_trait = |bound| self.resolver.name_of(bound) == Some(LEGACY_TRAIT);
        matches!(ty, Type::Dyn(bounds) if bounds.iter().any(is_legacy_trait))
    }

    /// Under any `#[cfg]`.
    pub(super) fn is_derived(&self, id: TypeId) -> bool {
        let mut definitions = self.resolver.other_definitions(id).iter().chain([&id]);
        definitions.any(|id| self.derived.contains(id) && !self.view_errors.contains(id))
    }

    /// Why a type does not show what errors are behind it.
    pub(super) fn hides(&self, ty: &Type) -> Option<String> {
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

    /// The same for the error of a `Result`, where a tuple around a response is no type either.
    pub(super) fn hides_as_error(&self, error: &Type) -> Option<String> {
        let described = || format!("`{}` hides the error type", self.resolver.describe(error));
        self.hides(error)
            .or_else(|| is_response(error).then(described))
    }
}

/// A finished response, also in a box or at the end of a tuple.
fn is_response(ty: &Type) -> bool {
    match (ty, ty.pointee()) {
        (Type::Tuple(parts), _) => {
            (parts.last()).is_some_and(|last| is_response(last) || matches!(last, Type::Impl(_)))
        }
        (_, Some(inner)) => is_response(inner),
        _ => {
            matches!(ty.external_name(), Some("Response" | "ErrorResponse"))
                && ty.package() != Some("reqwest")
        }
    }
}

/// A service's own envelope fails through such a variant or field, whatever the type in it.
fn names_an_error(label: &str) -> bool {
    let label = label.to_lowercase();
    label == "err" || label.trim_end_matches('s').ends_with("error")
}
