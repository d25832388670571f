//! One package: its crates, and the names it gives its dependencies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use semver::{Comparator, Op, VersionReq};

use super::manifest::{Manifest, PackageTable};
use crate::files;

pub struct Package {
    pub name: String,
    /// Inside the workspace. Other packages are read only to resolve names.
    pub ours: bool,
    /// The library and the binaries. Tests, examples and benchmarks do not count.
    pub(crate) targets: Vec<Target>,
    /// By their keys in the manifest, with `_` for `-`.
    pub dependencies: BTreeMap<String, Dependency>,
    /// The catch-alls that its own settings name.
    pub(super) legacy_types: Vec<String>,
}

#[derive(Clone)]
pub struct Target {
    /// As Cargo knows it: it may have a `-`.
    pub(crate) name: String,
    pub(crate) file: PathBuf,
    pub is_library: bool,
}

pub struct Dependency {
    /// The package's real name, with `_` for `-`.
    pub package: String,
    pub(crate) renamed: bool,
    pub version: Option<String>,
    pub folder: Option<PathBuf>,
}

impl Package {
    /// `None` for a manifest with nothing to read: a virtual one, a procedural macro, or one of this
    /// project's libraries or axum's, which are known by name wherever they come from.
    pub(super) fn read(
        folder: &Path,
        root: &Path,
        root_manifest: &Manifest,
        ours: bool,
    ) -> Result<Option<Self>> {
        let manifest = Manifest::read(folder)?;
        let Some(table) = &manifest.package else {
            return Ok(None);
        };
        let mut dependencies = BTreeMap::new();
        for (key, dependency) in manifest.dependencies() {
            let shared = root_manifest
                .workspace
                .as_ref()
                .and_then(|w| w.dependencies.get(key));
            let (table, base) = match shared {
                Some(shared) if dependency.table().workspace => (shared.table(), root),
                _ => (dependency.table(), folder),
            };
            let dependency = Dependency {
                renamed: table.package.is_some(),
                package: table.package.as_ref().unwrap_or(key).replace('-', "_"),
                version: table.version,
                folder: table.path.map(|path| files::normalize(&base.join(path))),
            };
            dependencies.insert(key.replace('-', "_"), dependency);
        }
        let package = Self {
            name: table.name.clone(),
            ours,
            targets: targets(folder, table, &manifest),
            dependencies,
            legacy_types: table
                .metadata
                .view_error
                .iter()
                .flat_map(|own| own.legacy_types.clone())
                .collect(),
        };
        let is_macro = manifest.lib.as_ref().is_some_and(|lib| lib.proc_macro);
        let is_known = match table.name.as_str() {
            "view_error" => package.dependency("view_error_derive").is_some(),
            "legacy" => package.dependency("legacy_derive").is_some(),
            "bridge" => package
                .dependency("view_error")
                .and(package.dependency("inventory"))
                .is_some(),
            "axum" | "axum-core" | "axum-extra" | "aide" | "utoipa" | "utoipa-axum" => true,
            _ => false,
        };
        Ok((!is_macro && !is_known).then_some(package))
    }

    /// Whether view_error has a feature for this package's utoipa. `None` if it has none, or of no
    /// stated version.
    pub(crate) fn utoipa_is_supported(&self) -> Option<bool> {
        Some(self.utoipa_major()? >= 4)
    }

    pub fn utoipa_major(&self) -> Option<u64> {
        Some(self.required("utoipa")?.major)
    }

    /// The major and minor version of axum. `None` if the manifest allows several.
    pub fn axum_version(&self) -> Option<(u64, u64)> {
        let required = self.required("axum")?;
        let is_held = matches!(
            required.op,
            Op::Caret | Op::Tilde | Op::Exact | Op::Wildcard
        );
        is_held.then_some((required.major, required.minor?))
    }

    /// The first bound on a dependency's version.
    fn required(&self, package: &str) -> Option<Comparator> {
        let requirement = self.dependency(package)?.1.version.as_ref()?;
        let bounds = VersionReq::parse(requirement).ok()?.comparators;
        bounds.into_iter().next()
    }

    /// A dependency by its real name, with the name that the code uses.
    pub fn dependency(&self, package: &str) -> Option<(&str, &Dependency)> {
        let mut dependencies = self.dependencies.iter();
        let (key, dependency) =
            dependencies.find(|(_, dependency)| dependency.package == package)?;
        Some((key, dependency))
    }
}

fn targets(folder: &Path, table: &PackageTable, manifest: &Manifest) -> Vec<Target> {
    let package = table.name.as_str();
    let target = |name: &str, file: &Path, is_library| Target {
        name: name.to_owned(),
        file: files::normalize(&folder.join(file)),
        is_library,
    };
    let mut targets = Vec::new();
    let lib = manifest.lib.as_ref();
    if lib.is_some() || (table.autolib != Some(false) && folder.join("src/lib.rs").exists()) {
        let name = lib.and_then(|lib| lib.name.as_deref()).unwrap_or(package);
        let file = lib.and_then(|lib| lib.path.as_deref());
        targets.push(target(name, file.unwrap_or(Path::new("src/lib.rs")), true));
    }

    let mut found = vec![target(package, Path::new("src/main.rs"), false)];
    for entry in std::fs::read_dir(folder.join("src/bin"))
        .into_iter()
        .flatten()
        .flatten()
    {
        let (name, path) = (entry.file_name(), entry.path());
        match name.to_string_lossy().as_ref() {
            hidden if hidden.starts_with('.') => {}
            name if path.is_dir() => found.push(target(name, &path.join("main.rs"), false)),
            name => found.push(target(name.trim_end_matches(".rs"), &path, false)),
        }
    }
    found.retain(|bin| bin.file.extension().is_some_and(|e| e == "rs") && bin.file.exists());
    found.sort_by(|a, b| a.file.cmp(&b.file));
    for bin in &manifest.bin {
        let name = bin.name.as_deref().unwrap_or(package);
        let by_name = found
            .iter()
            .find(|found| found.name == name)
            .map(|found| &*found.file);
        let file = bin
            .path
            .as_deref()
            .or(by_name)
            .unwrap_or(Path::new("src/main.rs"));
        targets.push(target(name, file, false));
    }
    if table.autobins != Some(false) {
        let is_declared = |bin: &Target| {
            let mut declared = targets.iter();
            declared.any(|it| it.file == bin.file || (!it.is_library && it.name == bin.name))
        };
        found.retain(|bin| !is_declared(bin));
        targets.extend(found);
    }
    targets
}
