//! Follows `mod` and `include!` from a crate's root, in parallel.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::facts::Item;
use super::{is_disabled, items, scan};
use crate::files;

/// `#[path]` can load one file many times over.
const MOST_FILES: usize = 100_000;
const DEEPEST_FILES: usize = 64;

pub(super) struct Loaded {
    pub(super) path: PathBuf,
    pub(super) text: String,
    /// Or the line and the reason.
    pub(super) items: Result<Vec<Item>, (Option<usize>, String)>,
    /// One for each `mod name;` and `include!` among the items, in order. `Err` is the reason why no
    /// file was found.
    pub(super) children: Vec<Result<Loaded, String>>,
}

/// Where the files of a module's children are looked for.
#[derive(Clone)]
struct Folders {
    /// For `mod name;`.
    by_name: PathBuf,
    /// For `#[path]`.
    by_path: PathBuf,
}

#[derive(Default)]
pub(super) struct Loader {
    files: AtomicUsize,
}

impl Loader {
    pub(super) fn crate_root(&self, path: &Path) -> Loaded {
        self.load(path, &Folders::beside(path), &[])
    }

    fn load(&self, path: &Path, folders: &Folders, ancestors: &[PathBuf]) -> Loaded {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let text = if ancestors.contains(&identity) {
            Err("it contains itself as a module; break the cycle".to_owned())
        } else if ancestors.len() > DEEPEST_FILES
            || self.files.fetch_add(1, Ordering::Relaxed) > MOST_FILES
        {
            Err(format!(
                "past the limit of {MOST_FILES} files, {DEEPEST_FILES} deep"
            ))
        } else {
            files::read_source(path).map_err(|error| match error.is::<std::io::Error>() {
                true => format!(
                    "{error}; restore the file, or add its package to the `exclude` setting"
                ),
                false => error.to_string(),
            })
        };
        let mut loaded = match text {
            Ok(text) => Loaded::from_text(path, text),
            Err(reason) => Loaded {
                items: Err((None, reason)),
                ..Loaded::from_text(path, String::new())
            },
        };
        let mut wanted = Vec::new();
        find_children(
            loaded.items.as_deref().unwrap_or_default(),
            path,
            folders,
            &mut wanted,
        );
        let ancestors = [ancestors, &[identity]].concat();
        let load = |(path, folders): (PathBuf, Folders)| self.load(&path, &folders, &ancestors);
        loaded.children = wanted
            .into_par_iter()
            .map(|child| child.map(load))
            .collect();
        loaded
    }
}

impl Loaded {
    pub(super) fn from_text(path: &Path, text: String) -> Self {
        let items = parse(&text);
        // proc-macro2 would otherwise keep a copy of every file.
        proc_macro2::extra::invalidate_current_thread_spans();
        Self {
            path: files::normalize(path),
            text,
            items,
            children: Vec::new(),
        }
    }
}

fn parse(text: &str) -> Result<Vec<Item>, (Option<usize>, String)> {
    let prepared = scan::prepare(text).map_err(|deep| (Some(deep.line), deep.reason))?;
    match syn::parse_str::<syn::File>(&prepared) {
        Ok(file) if is_disabled(&file.attrs) => Ok(Vec::new()),
        Ok(file) => Ok(items::lower(&file.items)),
        Err(error) => {
            let cause = match prepared.parse::<proc_macro2::TokenStream>() {
                Ok(_) => error.to_string(),
                Err(_) => "an unmatched bracket or quote, or a stray character".to_owned(),
            };
            let reason = format!("it does not parse ({cause}); correct the syntax");
            Err((Some(error.span().start().line.max(1)), reason))
        }
    }
}

impl Folders {
    fn beside(file: &Path) -> Self {
        Self::inside(file.parent().unwrap_or(file))
    }

    fn inside(folder: &Path) -> Self {
        Self {
            by_name: folder.to_owned(),
            by_path: folder.to_owned(),
        }
    }
}

fn find_children(
    items: &[Item],
    file: &Path,
    folders: &Folders,
    wanted: &mut Vec<Result<(PathBuf, Folders), String>>,
) {
    let beside = |path: PathBuf| (path.clone(), Folders::beside(&path));
    for item in items {
        match item {
            Item::Function(_, inner) | Item::Impl(_, inner) => {
                find_children(inner, file, folders, wanted)
            }
            Item::Include(_, name) => {
                let path = Folders::beside(file).by_path.join(name);
                wanted.push(match path.symlink_metadata() {
                    Ok(_) => Ok(beside(path)),
                    Err(_) => Err(format!(
                        "`{name}` is included, and there is no such file; add it"
                    )),
                });
            }
            Item::Module(module) => {
                let (name, folder) = (&module.name, folders.by_name.join(&module.name));
                let explicit = module.path.as_ref().map(|path| folders.by_path.join(path));
                if let Some(inner) = &module.items {
                    find_children(
                        inner,
                        file,
                        &Folders::inside(&explicit.unwrap_or(folder)),
                        wanted,
                    );
                    continue;
                }
                let (flat, nested) = (
                    folders.by_name.join(format!("{name}.rs")),
                    folder.join("mod.rs"),
                );
                wanted.push(match explicit {
                    // The folder of an inline module need not exist for `..` to leave it.
                    Some(path) if !path.exists() => match files::normalize(&path) {
                        path if path.symlink_metadata().is_ok() => Ok(beside(path)),
                        _ => Err(format!(
                            "module `{name}` has no file; add it, or correct its `#[path]`"
                        )),
                    },
                    Some(path) => Ok(beside(path)),
                    None if flat.symlink_metadata().is_ok() => {
                        let by_path = folders.by_name.clone();
                        Ok((
                            flat,
                            Folders {
                                by_name: folder,
                                by_path,
                            },
                        ))
                    }
                    None if nested.symlink_metadata().is_ok() => Ok(beside(nested)),
                    None => Err(format!(
                        "module `{name}` has no file; add {name}.rs or {name}/mod.rs"
                    )),
                });
            }
            _ => {}
        }
    }
}
