//! The versions in a `Cargo.lock`.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use semver::Version;
use toml_edit::{DocumentMut, Table};
use view_error_analysis::workspace::Workspace;

use super::metadata::Metadata;

/// The crates whose versions decide the features of `view_error`.
const DECIDING: [&str; 3] = ["aide", "axum", "utoipa"];

pub(crate) struct Lock(Vec<Package>);

struct Package {
    name: String,
    version: Version,
    is_local: bool,
    /// Each is a name, with a version after it if the file has several.
    dependencies: Vec<String>,
}

impl Lock {
    /// A file that cannot be read locks nothing, and cargo will say why.
    pub(crate) fn read(text: &str) -> Self {
        let document: DocumentMut = text.parse().unwrap_or_default();
        let tables = document.get("package").and_then(|p| p.as_array_of_tables());
        let read = |table: &Table| {
            let listed = table.get("dependencies").and_then(|list| list.as_array());
            let listed = listed.into_iter().flatten();
            Some(Package {
                name: table.get("name")?.as_str()?.to_owned(),
                version: table.get("version")?.as_str()?.parse().ok()?,
                is_local: !table.contains_key("source"),
                dependencies: listed.flat_map(|d| d.as_str().map(str::to_owned)).collect(),
            })
        };
        Self(tables.into_iter().flatten().filter_map(read).collect())
    }

    /// Has cargo add what the lock file beside this manifest lacks.
    pub(crate) fn complete(root: &Path, manifest: &Path) -> Result<()> {
        let arguments = ["update", "--workspace", "--manifest-path"];
        super::output(super::tool("cargo", root).args(arguments).arg(manifest)).map(drop)
    }

    /// Replaces each requirement on a deciding crate, such as `axum = "0"`, with the locked version.
    /// Gives whether all of them were locked.
    pub(crate) fn pin(&self, workspace: &mut Workspace, metadata: &Metadata) -> bool {
        let mut is_complete = true;
        for (folder, package) in workspace.packages.iter_mut().filter(|(_, p)| p.ours) {
            let member = metadata.members.iter().find(|own| own.folder() == folder);
            let dependencies = package.dependencies.iter_mut();
            for (key, dependency) in dependencies.filter(|(_, d)| DECIDING.contains(&&*d.package)) {
                // A package can have two versions of one crate, under two names.
                let mut declared = member.into_iter().flat_map(|member| &member.dependencies);
                let required = declared.find(|own| {
                    let name = own.rename.as_ref().unwrap_or(&own.name);
                    own.kind.is_none() && name.replace('-', "_") == *key
                });
                let locked = self
                    .used_by(&package.name, &dependency.package)
                    .find(|version| {
                        required.is_none_or(|own| {
                            own.req.comparators.is_empty() || own.req.matches(version)
                        })
                    });
                match locked {
                    Some(version) => dependency.version = Some(format!("={version}")),
                    None => is_complete = false,
                }
            }
        }
        is_complete
    }

    /// The versions of the crate `name` that a local package depends on.
    fn used_by(&self, user: &str, name: &str) -> impl Iterator<Item = &Version> {
        let users = self.0.iter().filter(move |p| p.is_local && p.name == user);
        let is_used = move |package: &&Package| {
            let mut entries = users.clone().flat_map(|user| &user.dependencies);
            package.name == name
                && entries.any(|entry| {
                    let mut words = entry.split(' ');
                    words.next() == Some(name)
                        && (words.next()).is_none_or(|own| own == package.version.to_string())
                })
        };
        self.0.iter().filter(is_used).map(|p| &p.version)
    }

    /// Such as "http 1.1.0 to 1.4.0", for each version that a newer one has replaced.
    pub(crate) fn upgrades_to(&self, later: &Self) -> Vec<String> {
        let [old, new] = [self, later].map(|lock| {
            let packages = lock.0.iter().filter(|package| !package.is_local);
            BTreeSet::from_iter(packages.map(|package| (&package.name, &package.version)))
        });
        let upgrades = old.difference(&new).filter_map(|(name, from)| {
            let mut added = new.difference(&old);
            let (_, to) = added.find(|(own, to)| own == name && to > from)?;
            Some(format!("{name} {from} to {to}"))
        });
        upgrades.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lock(service_uses: &str, crates: &[(&str, &str)]) -> Lock {
        let entry = |(name, version): &(&str, &str)| {
            format!("[[package]]\nname = {name:?}\nversion = {version:?}\nsource = \"registry\"\n")
        };
        Lock::read(&format!(
            "[[package]]\nname = \"shop\"\nversion = \"0.1.0\"\ndependencies = [{service_uses:?}]\n{}",
            crates.iter().map(entry).collect::<String>()
        ))
    }

    #[test]
    fn a_package_uses_the_version_that_its_entry_names() {
        let lock = lock("axum 0.7.9", &[("axum", "0.7.9"), ("axum", "0.8.4")]);
        let used = Vec::from_iter(lock.used_by("shop", "axum").map(Version::to_string));
        assert_eq!(used, ["0.7.9"]);
    }

    #[test]
    fn a_version_that_is_added_beside_another_is_no_upgrade() {
        let before = lock("http", &[("http", "1.1.0"), ("syn", "2.0.7")]);
        let crates = [("http", "1.4.0"), ("syn", "2.0.7"), ("syn", "3.0.1")];
        assert_eq!(
            before.upgrades_to(&lock("http", &crates)),
            ["http 1.1.0 to 1.4.0"]
        );
    }
}
