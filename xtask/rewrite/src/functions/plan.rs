//! What has been learnt so far.

use std::ops::Range;

use view_error_analysis::resolve::Type;
use view_error_analysis::source::{FileId, FunctionId, TypeId};

use super::printed::Printed;
use super::sites::Sites;
use crate::constant::Payload;
use crate::syntax::FunctionSyntax;

pub(super) const PLACEHOLDER: &str = "ViewErrorNo";

pub(super) struct Plan<'s> {
    pub(super) slots: Vec<Slot<'s>>,
    /// Functions that never got a slot, with the reason.
    pub(super) refused: Vec<(FunctionId, String)>,
    pub(super) fixes: Vec<Fix>,
    pub(super) printed: Printed,
    /// Enums get their names, or give way to their single error.
    pub(super) is_final: bool,
}

/// One error enum in the making, and the function that it is for.
pub(super) struct Slot<'s> {
    pub(super) function: FunctionId,
    pub(super) syntax: FunctionSyntax<'s>,
    /// From its attributes to its closing brace. Finding a span walks the whole node, so it is kept.
    pub(super) extent: Range<usize>,
    pub(super) sites: Sites,
    pub(super) kind: Kind<'s>,
    /// Its error becomes a response: it is a handler or a middleware.
    pub(super) responds: bool,
    /// The user asked for it by name.
    pub(super) is_named: bool,
    pub(super) needs: Vec<Need>,
    /// Legacy code calls it.
    pub(super) has_legacy_callers: bool,
    pub(super) may_give_way: bool,
    /// Why it is left untouched.
    pub(super) left: Option<String>,
}

pub(super) enum Kind<'s> {
    New(Signature),
    /// The function is bridged: its enum exists, and the conversions into its bridge variant are
    /// taken away, to see which are still needed.
    Reopened(Reopened<'s>),
}

/// Where the error goes in the return type.
pub(super) struct Signature {
    /// The path of a `Result` alias that takes no error, to be replaced by the standard one.
    pub(super) alias: Option<Range<usize>>,
    /// The error as it is written; empty, after the success type, if it is not.
    pub(super) error: Range<usize>,
}

pub(super) struct Reopened<'s> {
    pub(super) id: TypeId,
    pub(super) item: &'s syn::ItemEnum,
    /// The variant that holds `bridge::Legacy`.
    pub(super) variant: &'s syn::Variant,
    /// The calls of `carry!`, and the types that they name.
    pub(super) carries: Vec<Range<usize>>,
    pub(super) carried: Vec<Type>,
}

/// An error that a function meets.
#[derive(Clone, PartialEq)]
pub(super) enum Need {
    /// A `ViewError`: forwarded.
    Typed(Type),
    /// A plain error whose legacy impl is constant: a variant with that payload.
    Plain(Type, Payload),
    /// The same, with the payload given to `wrap_legacy`.
    Wrapped(Type, Payload),
    /// The catch-all, or a legacy error: through the bridge.
    Carried(Type),
    /// The error of another function of the plan.
    Slot(usize),
}

/// A change to an expression.
#[derive(PartialEq)]
pub(super) struct Fix {
    pub(super) file: FileId,
    pub(super) range: Range<usize>,
    /// The fix is dropped if this slot is.
    pub(super) slot: usize,
    pub(super) kind: FixKind,
}

#[derive(PartialEq)]
pub(super) enum FixKind {
    /// A `Result` with this error is returned as it is: convert it.
    MapErr(Need),
    /// The same for a bare error.
    Into(Need),
    /// A `Result` with the slot's error stands where legacy code wants the catch-all.
    MapErrToLegacy,
    /// The error before this `?` cannot be named, so it goes by way of the catch-all.
    TryThroughCatchAll,
    /// The same for the receiver of an `.into()`.
    IntoThroughCatchAll,
    /// A call of `wrap_legacy`, for which there is now a variant.
    Unwrap(Need),
    /// A conversion into the slot's error, which is needless if it is from that same type.
    Conversion,
}

impl<'s> Plan<'s> {
    pub(super) fn active(&self) -> impl Iterator<Item = (usize, &Slot<'s>)> {
        self.slots
            .iter()
            .enumerate()
            .filter(|(_, slot)| slot.left.is_none())
    }

    /// Whether anything is new.
    pub(super) fn need(&mut self, slot: usize, need: Need) -> bool {
        add(&mut self.slots[slot].needs, need)
    }

    /// Leaves a function untouched, which makes it a legacy caller of the helpers that it uses.
    pub(super) fn leave(&mut self, index: usize, reason: impl Into<String>) {
        self.slots[index].left = Some(reason.into());
        for need in self.slots[index].needs.clone() {
            if let Need::Slot(helper) = need {
                self.slots[helper].has_legacy_callers = true;
            }
        }
        let returned = self.fixes.iter().filter_map(|fix| match fix.kind {
            FixKind::MapErr(Need::Slot(helper)) if fix.slot == index => Some(Fix {
                file: fix.file,
                range: fix.range.clone(),
                slot: helper,
                kind: FixKind::MapErrToLegacy,
            }),
            _ => None,
        });
        for fix in returned.collect::<Vec<_>>() {
            self.fix(fix);
        }
    }

    pub(super) fn fix(&mut self, fix: Fix) -> bool {
        add(&mut self.fixes, fix)
    }
}

pub(super) fn add<T: PartialEq>(list: &mut Vec<T>, item: T) -> bool {
    let is_new = !list.contains(&item);
    list.extend(is_new.then_some(item));
    is_new
}
