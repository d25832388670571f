//! Finds the item that a user means by a name or a path.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

const MOST_SUGGESTIONS: usize = 10;

/// `candidates` have their full paths. `what` says what kind of item they are.
pub fn pick<T: Copy>(name: &str, candidates: &[(String, T)], what: &str) -> Result<T> {
    let mut found: Vec<_> = candidates.iter().filter(|(path, _)| path == name).collect();
    if found.is_empty() {
        found.extend(candidates.iter().filter(|(path, _)| fits(name, path)));
    }
    let list = |paths: BTreeSet<&str>| -> String {
        paths.iter().map(|path| format!("\n  {path}")).collect()
    };
    match found[..] {
        [(_, only)] => Ok(*only),
        [] => match nearest(
            name,
            &candidates.iter().map(|(path, _)| path.as_str()).collect(),
        ) {
            near if near.is_empty() => bail!("there is no {what} called `{name}`"),
            near => bail!("there is no {what} called `{name}`; perhaps:{}", list(near)),
        },
        _ => bail!(
            "`{name}` is ambiguous; give one of:{}",
            list(found.iter().map(|(path, _)| path.as_str()).collect())
        ),
    }
}

/// Those whose last segment is a slip of the hand away from that of `name`.
pub(crate) fn nearest<'a>(name: &str, paths: &BTreeSet<&'a str>) -> BTreeSet<&'a str> {
    let last = |path: &str| {
        path.rsplit([':', ' '])
            .next()
            .unwrap_or_default()
            .to_lowercase()
    };
    let mut near = Vec::from_iter(
        paths
            .iter()
            .map(|path| (strsim::osa_distance(&last(path), &last(name)), *path)),
    );
    near.retain(|(distance, _)| *distance <= 2);
    near.sort_unstable();
    near.into_iter()
        .take(MOST_SUGGESTIONS)
        .map(|(_, path)| path)
        .collect()
}

/// Whether `name` is the full path, or its end.
pub fn fits(name: &str, path: &str) -> bool {
    let before = path.strip_suffix(name.strip_prefix("crate::").unwrap_or(name));
    path == name || before.is_some_and(|before| before.ends_with("::"))
}
