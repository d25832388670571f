//! An error's sources, and their texts.

use std::error::Error;
use std::fmt::{self, Display};

/// Ends a chain that loops.
const LONGEST: usize = 64;

/// `first`, and then its sources, outermost first.
pub(crate) fn chain<'a>(
    first: Option<&'a (dyn Error + 'static)>,
) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(first, |error| (*error).source()).take(LONGEST)
}

pub(crate) fn sources(error: &(impl Error + ?Sized)) -> Vec<String> {
    chain(error.source()).map(text_of).collect()
}

/// Unlike `to_string`, this does not panic over a `Display` that fails.
pub fn text_of(value: &(impl Display + ?Sized)) -> String {
    let mut text = String::new();
    let _ = fmt::write(&mut text, format_args!("{value}"));
    text
}
