//! Finds the item that a user means by a name or a path.

use anyhow::{Result, bail};

/// `candidates` have their full paths. `what` says what kind of item they are.
pub fn pick<T: Copy>(name: &str, candidates: &[(String, T)], what: &str) -> Result<T> {
    let mut found: Vec<_> = candidates.iter().filter(|(path, _)| path == name).collect();
    if found.is_empty() {
        found.extend(candidates.iter().filter(|(path, _)| fits(name, path)));
    }
    let list = |paths: &mut dyn Iterator<Item = &String>| -> String {
        let sorted = std::collections::BTreeSet::from_iter(paths);
        sorted.iter().map(|path| format!("\n  {path}")).collect()
    };
    match found[..] {
        [(_, only)] => Ok(*only),
        [] => {
            let last = |path: &str| path.rsplit("::").next().unwrap_or_default().to_lowercase();
            let is_near = |path: &&String| strsim::osa_distance(&last(path), &last(name)) <= 2;
            match list(
                &mut candidates
                    .iter()
                    .map(|(path, _)| path)
                    .filter(is_near)
                    .take(10),
            ) {
                near if near.is_empty() => bail!("there is no {what} called `{name}`"),
                near => bail!("there is no {what} called `{name}`; perhaps:{near}"),
            }
        }
        _ => bail!(
            "`{name}` is ambiguous; give one of:{}",
            list(&mut found.iter().map(|(path, _)| path))
        ),
    }
}

/// Whether `name` is the full path, or its end.
pub fn fits(name: &str, path: &str) -> bool {
    let before = path.strip_suffix(name.strip_prefix("crate::").unwrap_or(name));
    path == name || before.is_some_and(|before| before.ends_with("::"))
}
