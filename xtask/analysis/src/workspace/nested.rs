//! Finds manifests below a folder, for services that the workspace does not list.

use std::path::{Path, PathBuf};

use super::manifest::Manifest;

const DEEPEST: usize = 4;
const SKIPPED: [&str; 7] = [
    "src",
    "target",
    "node_modules",
    "vendor",
    "tests",
    "examples",
    "benches",
];

/// The folders that have one, the nearest first.
pub(super) fn folders_with_manifests(root: &Path) -> Vec<PathBuf> {
    let (mut found, mut level) = (Vec::new(), vec![root.to_owned()]);
    for _ in 0..DEEPEST {
        level = level.iter().flat_map(|folder| children(folder)).collect();
        level.sort();
        found.extend(
            level
                .iter()
                .filter(|folder| folder.join("Cargo.toml").is_file())
                .cloned(),
        );
    }
    found
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let folders = entries.filter(|entry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        entry.file_type().is_ok_and(|kind| kind.is_dir())
            && !name.starts_with('.')
            && !SKIPPED.contains(&name.as_str())
    });
    folders.map(|entry| entry.path())
}

/// The name of the folder's package, if it depends on axum.
pub(super) fn service_in(folder: &Path) -> Option<String> {
    let manifest = Manifest::read(folder).ok()?;
    let uses_axum = manifest.dependencies().any(|(name, _)| name == "axum");
    Some(manifest.package.filter(|_| uses_axum)?.name)
}
