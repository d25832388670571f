//! From two answers to each request, to what is stored.

use std::collections::BTreeMap;

use super::credentials::Secrets;
use super::exchange::{Answer, Body, Endpoint, Exchange, Planned};
use super::mask::clock::Clock;
use super::mask::pattern::Mask;
use super::mask::{self, Part};
use super::rules::{changes, coverage};
use crate::findings::Finding;

type Operations = BTreeMap<Endpoint, Vec<Exchange>>;

/// One exchange for each request of the plan. The masks of `old` are kept where they still fit,
/// since a user may have written them.
pub(super) fn exchanges(
    plan: &[Planned],
    [first, second]: &[Vec<Answer>; 2],
    old: &Operations,
    secrets: &Secrets,
) -> Vec<Exchange> {
    let clock = Clock::now();
    let merged = Vec::from_iter(first.iter().zip(second).map(|(a, b)| mask::merge(a, b)));
    let exchange = |(index, planned): (usize, &Planned)| {
        let mut known = old.get(&planned.endpoint).into_iter().flatten();
        let known = known.find(|old| old.request == planned.request && old.order == planned.order);
        let pair = [&first[index], &second[index]];
        let still_holds = |old: &&Exchange| {
            !changes::is_inexact(&old.answer)
                && (pair.iter()).all(|answer| changes::compare(old, answer, secrets).is_none())
                && (old.second_answer.is_none() || merged[index].is_none())
        };
        let mut answers = match (known.filter(still_holds), &merged[index]) {
            (Some(old), _) => (old.answer.clone(), old.second_answer.clone()),
            (None, Some(both)) => (both.clone(), None),
            (None, None) => {
                let [first, second] = pair.map(|answer| with_usual_masks(answer, &merged));
                (first, Some(second))
            }
        };
        // Two bodies that differ have shown which headers follow them.
        let shows_hashes = merged[index].is_some() && pair[0].body != pair[1].body;
        for (answer, sent) in [&mut answers.0].into_iter().chain(&mut answers.1).zip(pair) {
            if let Some(old) = known.filter(|old| old.answer.status == answer.status) {
                mask::adopt(answer, &old.answer);
            }
            secrets.mask(answer);
            mask::each_part(answer, &mut |_, part| match part {
                Part::Text(text) => clock.mask_text(text),
                Part::Value(value) => clock.mask_number(value),
            });
            match &sent.digests.decoded {
                Some(digest) if answer.body == sent.body => {
                    answer.body = Body::Digest(digest.clone())
                }
                _ if pair.iter().all(|sent| answer.body != sent.body) && !shows_hashes => {
                    mask::mask_hashes(answer)
                }
                _ => {}
            }
        }
        Exchange {
            about: planned.about.clone(),
            order: planned.order,
            request: planned.request.clone(),
            answer: answers.0,
            second_answer: answers.1,
        }
    };
    plan.iter().enumerate().map(exchange).collect()
}

/// An answer that came only once cannot show where its trace id is, so the others do. A success
/// has made something with a new id, and keeps only its shape.
fn with_usual_masks(answer: &Answer, others: &[Option<Answer>]) -> Answer {
    let mut masked = answer.clone();
    for other in others.iter().flatten() {
        if other.is_error() && answer.is_error() {
            mask::adopt(&mut masked, other);
        } else {
            mask::adopt_headers(&mut masked, other);
        }
    }
    if !answer.is_error() {
        mask::each_part(&mut masked, &mut |name, part| match part {
            Part::Text(_) if name == "content-type" => {}
            Part::Text(text) => *text = Mask::String.text().to_owned(),
            Part::Value(value) if Mask::of(value) == Mask::Number => {
                *value = Mask::Number.text().into()
            }
            Part::Value(_) => {}
        });
    }
    masked
}

/// Puts each exchange under its operation, and says which have two answers.
pub(super) fn file(
    plan: &[Planned],
    exchanges: Vec<Exchange>,
    operations: &mut Operations,
) -> Vec<Finding> {
    let mut unstable = Vec::new();
    for (planned, exchange) in plan.iter().zip(exchanges) {
        unstable.extend(coverage::unstable(planned, &exchange));
        (operations.entry(planned.endpoint.clone()).or_default()).push(exchange);
    }
    unstable
}
