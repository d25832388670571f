//! Statuses by name.

use view_error::StatusCode;

/// From the name of one of `StatusCode`'s constants.
pub(crate) fn named(name: &str) -> Option<u16> {
    (100..600).find(|status| {
        let words = words(*status).join("_").to_uppercase();
        words == name || (*status == 418 && name == "IM_A_TEAPOT")
    })
}

/// Such as `NotFound`.
pub(crate) fn type_name(status: u16) -> String {
    let capital = |word: &String| word[..1].to_uppercase() + &word[1..].to_lowercase();
    match words(status).iter().map(capital).collect::<String>() {
        unnamed if unnamed.is_empty() => format!("Status{status}"),
        name => name,
    }
}

fn words(status: u16) -> Vec<String> {
    let reason = StatusCode::from_u16(status)
        .ok()
        .and_then(|s| s.canonical_reason());
    let words = reason.unwrap_or_default().split([' ', '-']);
    words
        .filter(|word| !word.is_empty())
        .map(|word| word.replace('\'', ""))
        .collect()
}
