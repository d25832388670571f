//! Reads the rejections of axum's own extractors, which reach the layer as text that quotes the
//! input. Any other text is somebody's message, and is kept.

use http::StatusCode;

use crate::rejection::Rejection;
use crate::validation::{Location, Violation};

/// In characters.
const LONGEST_MESSAGE: usize = 1000;

pub(super) fn rejection(status: StatusCode, text: &str) -> Rejection {
    match violation(text).filter(|_| matches!(status.as_u16(), 400 | 422)) {
        Some(violation) => Rejection::new(status, violation),
        None => Rejection::bare(status)
            .with_message(String::from_iter(text.chars().take(LONGEST_MESSAGE))),
    }
}

fn violation(text: &str) -> Option<Violation> {
    let (opening, rest) = text.split_once(": ")?;
    Some(match opening {
        "Failed to parse the request body as JSON" => {
            Violation::from_json_syntax(rest.rsplit(": ").next()?)
        }
        "Failed to deserialize query string" | "Failed to deserialize form" => {
            located(Location::query(), rest)
        }
        "Invalid URL" => in_path(rest),
        // JSON and forms, and whatever else follows axum's wording.
        _ if opening.starts_with("Failed to deserialize") => located(Location::body(), rest),
        _ => return None,
    })
}

/// `text` is serde's message, after a path such as `stops[2].name: ` unless it is about the root.
fn located(part: Location, text: &str) -> Violation {
    let Some((path, message)) = text
        .split_once(": ")
        .filter(|(path, _)| !path.contains(' '))
    else {
        return Violation::from_serde(part, text);
    };
    let steps = path.split(['.', '[']).filter(|step| !step.is_empty());
    let location = steps.fold(part, |location, step| {
        match step.strip_suffix(']').and_then(|index| index.parse().ok()) {
            Some(index) => location.index(index),
            None => location.key(step),
        }
    });
    Violation::from_serde(location, message)
}

/// axum names the parameter only for a struct, and gives its position for a tuple.
fn in_path(text: &str) -> Violation {
    let between = |opening, closing| Some(text.strip_prefix(opening)?.split_once(closing)?.0);
    let name = between("Cannot parse `", "` with value `").or(between("Invalid UTF-8 in `", "`"));
    let index = between("Cannot parse value at index ", " ").and_then(|index| index.parse().ok());
    let location = name.into_iter().fold(Location::path(), Location::key);
    Violation::from_serde(index.into_iter().fold(location, Location::index), text)
}
