//! The files that a migration can read or edit: those of the report, and the tests, examples and
//! benchmarks that it leaves out.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::{Index, Range};
use std::path::{Path, PathBuf};

use syn::spanned::Spanned;
use view_error_analysis::files;
use view_error_analysis::source::{self, FileId, ModuleId, Program};
use view_error_analysis::workspace::Workspace;

use super::settings::manifest;
use super::syntax::{self, range_of};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct SourceId(usize);

/// Bytes of a file's original text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) struct Extent {
    pub(crate) source: SourceId,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

pub(crate) struct Source {
    pub(crate) id: SourceId,
    pub(crate) path: PathBuf,
    /// Relative to the workspace root.
    pub(crate) name: String,
    pub(crate) text: String,
    /// The module that it is; for a file outside the report, the root of its package's crate.
    pub(crate) module: ModuleId,
    pub(crate) role: Role,
    tree: OnceCell<Option<syn::File>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Service,
    /// In a package outside the workspace, or too broken to read. It is never edited.
    ReadOnly,
    /// Part of the crate, in its tests only.
    UnitTest,
    /// A crate of its own, such as an integration test.
    OtherTarget,
    /// Of a procedural macro. Only the code that it writes is edited.
    Generator,
}

pub(crate) struct Sources {
    all: Vec<Source>,
    by_path: BTreeMap<PathBuf, SourceId>,
}

impl Sources {
    pub(crate) fn load(workspace: &Workspace, program: &Program) -> Self {
        let mut sources = Self {
            all: Vec::new(),
            by_path: BTreeMap::new(),
        };
        let mut modules: BTreeMap<FileId, ModuleId> = BTreeMap::new();
        let of_modules = ModuleId::all(program).map(|(id, module)| (module.file, id));
        // A file that `include!` brings in is no module.
        let of_functions = program.functions.iter().map(|f| (f.file, f.module));
        for (file, module) in of_modules.chain(of_functions) {
            modules.entry(file).or_insert(module);
        }
        for (file, module) in modules {
            let file = &program[file];
            let is_unread = (program.gaps.iter())
                .any(|gap| gap.unread && gap.line.is_none() && gap.file == file.name);
            let role = match program.crate_of(module).ours && !is_unread {
                true => Role::Service,
                false => Role::ReadOnly,
            };
            sources.add(workspace, &file.path, file.text.clone(), module, role);
        }
        let mut crates: Vec<_> = program.crates.iter().filter(|krate| krate.ours).collect();
        crates.sort_by_key(|krate| !krate.target.is_library);
        for krate in crates {
            for folder in ["src", "tests", "examples", "benches"] {
                let role = if folder == "src" {
                    Role::UnitTest
                } else {
                    Role::OtherTarget
                };
                sources.add_folder(workspace, &krate.folder.join(folder), krate.root, role);
            }
        }
        for krate in program.crates.iter().filter(|krate| krate.ours) {
            let dependencies = workspace.packages[&krate.folder].dependencies.values();
            for folder in dependencies.filter_map(|dependency| dependency.folder.as_ref()) {
                if folder.starts_with(&workspace.root) && is_procedural_macro(folder) {
                    sources.add_folder(workspace, &folder.join("src"), krate.root, Role::Generator);
                }
            }
        }
        sources
    }

    fn add_folder(&mut self, workspace: &Workspace, folder: &Path, module: ModuleId, role: Role) {
        for path in rust_files(folder) {
            if let Ok(text) = files::read_source(&path) {
                self.add(workspace, &path, text, module, role);
            }
        }
    }

    fn add(
        &mut self,
        workspace: &Workspace,
        path: &Path,
        text: String,
        module: ModuleId,
        role: Role,
    ) {
        let id = SourceId(self.all.len());
        if *self.by_path.entry(path.to_owned()).or_insert(id) == id {
            self.all.push(Source {
                id,
                path: path.to_owned(),
                name: files::relative(path, &workspace.root),
                text,
                module,
                role,
                tree: OnceCell::new(),
            });
        }
    }

    pub(crate) fn at(&self, path: &Path) -> Option<&Source> {
        self.by_path.get(path).map(|id| &self[*id])
    }

    pub(crate) fn editable(&self) -> impl Iterator<Item = &Source> {
        self.all
            .iter()
            .filter(|source| !matches!(source.role, Role::ReadOnly | Role::Generator))
    }

    pub(crate) fn generators(&self) -> impl Iterator<Item = &Source> {
        self.all
            .iter()
            .filter(|source| source.role == Role::Generator)
    }

    pub(crate) fn text(&self, extent: Extent) -> &str {
        self[extent.source]
            .text
            .get(extent.range())
            .unwrap_or_default()
    }

    pub(crate) fn line(&self, extent: Extent) -> usize {
        let before = self[extent.source].text.get(..extent.start);
        1 + before.unwrap_or_default().matches('\n').count()
    }

    /// Such as `src/a.rs:12`.
    pub(crate) fn place(&self, extent: Extent) -> String {
        files::place(&self[extent.source].name, Some(self.line(extent)))
    }
}

impl Index<SourceId> for Sources {
    type Output = Source;

    fn index(&self, id: SourceId) -> &Source {
        &self.all[id.0]
    }
}

impl Source {
    pub(crate) fn tree(&self) -> Option<&syn::File> {
        let parse = || source::parse_file(&self.text).ok();
        self.tree.get_or_init(parse).as_ref()
    }

    /// At any depth.
    pub(crate) fn items(&self) -> Vec<&syn::Item> {
        self.tree().map(syntax::all_items).unwrap_or_default()
    }
}

impl SourceId {
    pub(crate) fn extent(self, range: Range<usize>) -> Extent {
        Extent {
            source: self,
            start: range.start,
            end: range.end,
        }
    }

    pub(crate) fn of(self, node: &impl Spanned) -> Extent {
        self.extent(range_of(node))
    }

    pub(crate) fn at(self, offset: usize) -> Extent {
        self.extent(offset..offset)
    }
}

impl Extent {
    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.source == other.source && self.start <= other.start && other.end <= self.end
    }

    pub(crate) fn touches(self, other: Self) -> bool {
        self.source == other.source && self.start <= other.end && other.start <= self.end
    }

    pub(crate) fn before(self) -> Self {
        self.source.at(self.start)
    }

    pub(crate) fn after(self) -> Self {
        self.source.at(self.end)
    }
}

fn is_procedural_macro(folder: &Path) -> bool {
    let flag = |key| manifest(folder)?.get("lib")?.get(key)?.as_bool();
    flag("proc-macro").or_else(|| flag("proc_macro")) == Some(true)
}

/// Sorted. It follows no link to a folder, and enters no other package.
pub(crate) fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            if !path.join("Cargo.toml").exists() {
                found.extend(rust_files(&path));
            }
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
    found.sort();
    found
}
