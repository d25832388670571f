//! Which crate depends on which, from the lock file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;

/// This project's libraries, which are never the service's own code, even inside its workspace.
pub(crate) const LIBRARIES: [&str; 3] = ["view_error", "bridge", "legacy"];
/// Their behaviour is modelled, and their code is too generic to say more.
const MODELLED: [&str; 6] = [
    "axum",
    "axum_core",
    "tower",
    "tower_http",
    "utoipa_axum",
    "aide",
];

#[derive(Default)]
pub(crate) struct Dependencies {
    /// By the name of the crate, which has `_` for `-`.
    packages: BTreeMap<String, Vec<Locked>>,
}

#[derive(Deserialize)]
struct Lock {
    #[serde(default)]
    package: Vec<Locked>,
}

#[derive(Deserialize)]
struct Locked {
    name: String,
    version: String,
    source: Option<String>,
    /// Each is a name, with a version after it where there are several.
    #[serde(default)]
    dependencies: Vec<String>,
}

impl Dependencies {
    pub(crate) fn read(lock: &Path) -> Result<Self> {
        let text = view_error_analysis::files::read_text(lock)?;
        let lock: Lock =
            toml::from_str(&text).with_context(|| format!("cannot read {}", lock.display()))?;
        let mut packages = BTreeMap::<_, Vec<_>>::new();
        for package in lock.package {
            packages
                .entry(package.name.replace('-', "_"))
                .or_default()
                .push(package);
        }
        Ok(Self { packages })
    }

    /// Whether a crate knows axum, so that it can define a response or an extractor.
    pub(crate) fn can_be_dumped(&self, krate: &str) -> bool {
        !MODELLED.contains(&krate) && self.reaches(krate, "axum_core")
    }

    /// Whether the code of `krate` may name a type that is printed as `other`'s, which may be a re-export.
    pub(crate) fn are_related(&self, krate: &str, other: &str) -> bool {
        other == "std"
            || self.reaches(krate, other)
            || self.reaches(other, krate)
            || !self.packages.contains_key(krate)
    }

    /// The crates that can name what `krate` defines.
    pub(crate) fn users<'a>(&'a self, krate: &'a str) -> BTreeSet<&'a str> {
        let (mut pending, mut users) = (vec![krate], BTreeSet::new());
        while let Some(used) = pending.pop() {
            let is_it = |name: &String| {
                name.split(' ')
                    .next()
                    .is_some_and(|name| name.replace('-', "_") == used)
            };
            let direct = self
                .packages
                .iter()
                .filter(|(_, all)| all.iter().any(|own| own.dependencies.iter().any(is_it)));
            pending.extend(
                direct
                    .map(|(name, _)| name.as_str())
                    .filter(|name| users.insert(*name)),
            );
        }
        users
    }

    /// From axum 0.8, an `Option` of an extractor can still refuse a request.
    pub(crate) fn has_optional_extractors(&self) -> bool {
        let is_older = |axum: &Locked| {
            ["0.6.", "0.7."]
                .iter()
                .any(|start| axum.version.starts_with(start))
        };
        self.packages
            .get("axum")
            .is_none_or(|all| !all.iter().all(is_older))
    }

    /// Those that are worth dumping from the start: this project's libraries, and local ones that know axum.
    pub(crate) fn local(&self) -> impl Iterator<Item = &str> {
        let is_local = |name: &str, all: &[Locked]| {
            self.can_be_dumped(name)
                && (name == "view_error" || all.iter().all(|own| own.source.is_none()))
                || LIBRARIES.contains(&name) && self.reaches(name, "view_error")
        };
        self.packages
            .iter()
            .filter(move |(name, all)| is_local(name, all))
            .map(|(name, _)| name.as_str())
    }

    /// How cargo is told which package is meant. Of several versions, it is the one that a local package uses.
    pub(crate) fn specification(&self, krate: &str) -> Option<(&str, &str)> {
        let all = self.packages.get(krate)?;
        let local = || {
            self.packages
                .values()
                .flatten()
                .filter(|own| own.source.is_none())
        };
        let is_used = |own: &&Locked| {
            let name = format!("{} {}", own.name, own.version);
            all.len() == 1
                || local().any(|user| user.dependencies.iter().any(|used| used.starts_with(&name)))
        };
        match all.iter().filter(is_used).collect::<Vec<_>>()[..] {
            [only] => Some((&only.name, &only.version)),
            _ => None,
        }
    }

    fn reaches(&self, from: &str, to: &str) -> bool {
        let (mut pending, mut seen) = (vec![from.to_owned()], BTreeSet::new());
        while let Some(name) = pending.pop() {
            if name == to {
                return true;
            }
            let next = self
                .packages
                .get(&name)
                .into_iter()
                .flatten()
                .flat_map(|own| &own.dependencies);
            let next = next
                .filter_map(|used| used.split(' ').next())
                .filter(|used| seen.insert(*used));
            pending.extend(next.map(|used| used.replace('-', "_")));
        }
        false
    }
}
