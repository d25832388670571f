//! What a client would notice between two documents.

mod comparison;
mod endpoints;
mod lost_types;
pub(crate) mod rules;
mod side;

use view_error::contract::Contract;
use view_error_analysis::text::count;

use crate::findings::{Found, Input, Tally};
use comparison::Comparison;
use side::Side;

pub fn run<'a>(old: &'a Contract<'a>, new: &'a Contract<'a>) -> Found {
    let (old, new) = (Side::new(old), Side::new(new));
    let (before, after) = (count(old.types.len(), "error type"), new.types.len());
    let comparison = Comparison::new(old, new);
    let mut findings = rules::apply(&comparison);
    let (responses, uncompared) = rules::uncompared::find(&comparison, findings.is_empty());
    findings.extend(uncompared);
    Found {
        findings,
        tally: Tally::Responses(responses),
        inputs: vec![Input::TwoDocuments],
        subject: format!("{before} before, {after} after"),
    }
}
