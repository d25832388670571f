//! Finds the property that names the case, in a body that is not the payload.

use view_error::contract::{Literal, Shape};

/// The usual names, without case or separators. The likeliest comes first.
const KEYS: [&str; 12] = [
    "errortype",
    "errorcode",
    "errcode",
    "code",
    "type",
    "error",
    "kind",
    "errorkind",
    "reason",
    "name",
    "tag",
    "id",
];
/// What an object with the real error in it is kept under.
const WRAPPERS: [&str; 3] = ["error", "errors", "detail"];
/// Their values are listed too, and say something else.
const OTHER_KEYS: [&str; 8] = [
    "status", "severity", "level", "result", "object", "version", "jsonrpc", "message",
];
const DEEPEST: usize = 2;

/// The listed texts of that property. Numbers are compared as any other listed values are.
pub(crate) fn guess<'a>(body: &Shape<'a>) -> Vec<&'a str> {
    texts(body)
        .or_else(|| Some(best(body, 0)?.1))
        .unwrap_or_default()
}

/// With its rank, the best being the lowest.
fn best<'a>(object: &Shape<'a>, depth: usize) -> Option<(usize, Vec<&'a str>)> {
    let (mut candidates, mut unusual) = (Vec::new(), Vec::new());
    for (key, property) in object.properties() {
        let plain = key.replace(['_', '-'], "").to_lowercase();
        match (
            texts(&property),
            KEYS.iter().position(|known| *known == plain),
        ) {
            (Some(names), Some(rank)) => candidates.push((rank, names)),
            (Some(names), None) if object.discriminator() == Some(key) => {
                candidates.push((KEYS.len(), names))
            }
            (Some(names), None) if !OTHER_KEYS.contains(&&*plain) => {
                unusual.push((KEYS.len() + 1, names))
            }
            (None, _) if depth < DEEPEST && WRAPPERS.contains(&&*plain) => {
                candidates.extend(wrapped(&property, depth + 1));
            }
            _ => {}
        }
    }
    // Of several unusual names, none is likelier.
    candidates.extend(unusual.pop().filter(|_| unusual.is_empty()));
    candidates.into_iter().min_by_key(|(rank, _)| *rank)
}

fn wrapped<'a>(wrapper: &Shape<'a>, depth: usize) -> Option<(usize, Vec<&'a str>)> {
    let members = wrapper.alternatives().into_iter();
    let members = members.flat_map(|member| member.inner("items").unwrap_or(member).alternatives());
    (members.filter_map(|member| best(&member, depth))).reduce(
        |(rank, mut names), (other, more)| {
            names.extend(more);
            (rank.min(other), names)
        },
    )
}

/// A lone `"error"` tells an error from a success, and not one case from another.
fn texts<'a>(shape: &Shape<'a>) -> Option<Vec<&'a str>> {
    let texts: Vec<_> = shape
        .listed_values()?
        .into_iter()
        .filter_map(Literal::text)
        .collect();
    (!texts.iter().all(|text| text.eq_ignore_ascii_case("error"))).then_some(texts)
}
