//! Which packages are compiled from the copy, and where the paths in their manifests must lead.
//!
//! Cargo knows a local package by its path, and refuses to find one at two. So every manifest must agree
//! on whether a package is in the copy or in the user's tree.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml_edit::visit_mut::{self, VisitMut};
use toml_edit::{DocumentMut, Item, KeyMut};
use view_error_analysis::files;

use crate::cargo::metadata::Metadata;
use crate::code::settings::manifest;

/// By folder, with their names: the members, the other packages inside the workspace, and those outside
/// that depend on any of these. A root that is no package has no name.
pub(super) fn copied_packages(
    root: &Path,
    metadata: &Metadata,
) -> BTreeMap<PathBuf, Option<String>> {
    let is_member = |folder: &Path| metadata.members.iter().any(|own| own.folder() == folder);
    let members = metadata.members.iter().map(|own| own.folder().to_owned());
    let (mut pending, mut found) = (Vec::from_iter(members), BTreeMap::new());
    pending.push(root.to_owned());
    while let Some(folder) = pending.pop() {
        let Some(mut document) = manifest(&folder).filter(|_| !found.contains_key(&folder)) else {
            continue;
        };
        let is_inside = folder.starts_with(root) || is_member(&folder);
        if !is_inside {
            // Cargo does not build the tests of such a package.
            document.remove("dev-dependencies");
        }
        let mut needed = Vec::new();
        redirect(&mut document, &folder, |path| {
            needed.push(path.to_owned());
            path.to_owned()
        });
        pending.extend(needed.clone());
        let name = document
            .get("package")
            .and_then(|own| own.get("name")?.as_str());
        found.insert(folder, (is_inside, name.map(str::to_owned), needed));
    }
    let mut copied = BTreeMap::new();
    loop {
        let more = Vec::from_iter(found.extract_if(.., |_, (is_inside, _, needed)| {
            *is_inside || needed.iter().any(|folder| copied.contains_key(folder))
        }));
        if more.is_empty() {
            return copied;
        }
        copied.extend(
            more.into_iter()
                .map(|(folder, (_, name, _))| (folder, name)),
        );
    }
}

/// Gives each dependency and each patch that has a `path` the one that `to` makes of its folder.
pub(super) fn redirect(
    manifest: &mut DocumentMut,
    folder: &Path,
    to: impl FnMut(&Path) -> PathBuf,
) {
    struct Paths<'a, F>(&'a Path, F);
    impl<F: FnMut(&Path) -> PathBuf> VisitMut for Paths<'_, F> {
        fn visit_table_like_kv_mut(&mut self, key: KeyMut<'_>, item: &mut Item) {
            let written = item.as_str().filter(|_| key.get() == "path");
            let path = written.map(|path| files::normalize(&self.0.join(path)));
            // The `path` of a target is a file.
            match path.filter(|path| path.join("Cargo.toml").is_file()) {
                Some(path) => *item = toml_edit::value(&*self.1(&path).to_string_lossy()),
                None => visit_mut::visit_table_like_kv_mut(self, key, item),
            }
        }
    }
    Paths(folder, to).visit_document_mut(manifest);
}
