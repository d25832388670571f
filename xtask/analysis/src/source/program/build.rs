//! Puts the items of every file into the program's tables.

use std::path::PathBuf;

use rayon::prelude::*;

use super::*;
use crate::files;
use crate::source::load::{Loaded, Loader};
use crate::source::path_tables;
use crate::workspace::Workspace;

impl Program {
    /// A crate whose root file is a key of `expanded` is read from there instead.
    pub fn load(workspace: &Workspace, expanded: &Expanded) -> Self {
        let packages = workspace.packages.iter();
        let targets: Vec<_> = packages
            .flat_map(|(f, p)| p.targets.iter().map(move |t| (f, p, t)))
            .collect();
        let loader = Loader::default();
        let load = |file: &PathBuf| match expanded.get(file) {
            Some(text) => Loaded::from_text(file, text.clone()),
            None => loader.crate_root(file),
        };
        let loaded: Vec<_> = targets
            .par_iter()
            .map(|(_, _, target)| load(&target.file))
            .collect();

        let mut builder = Builder {
            program: Self::default(),
            workspace,
        };
        builder.program.gaps.clone_from(&workspace.gaps);
        for ((folder, package, target), loaded) in targets.into_iter().zip(loaded) {
            let program = &mut builder.program;
            let root = ModuleId(program.modules.len());
            program.modules.push(Module {
                name: Some(target.name.replace('-', "_")),
                parent: None,
                krate: CrateId(program.crates.len()),
                file: FileId(program.files.len()),
                public: true,
            });
            program.crates.push(Crate {
                name: target.name.replace('-', "_"),
                folder: folder.clone(),
                target: target.clone(),
                ours: package.ours,
                root,
            });
            builder.add_file(loaded, root);
        }
        builder.add_path_tables();
        builder.program
    }
}

struct Builder<'a> {
    program: Program,
    workspace: &'a Workspace,
}

type Children = std::vec::IntoIter<Result<Loaded, String>>;

impl Builder<'_> {
    fn add_file(&mut self, loaded: Loaded, module: ModuleId) {
        let file = FileId(self.program.files.len());
        self.program.files.push(SourceFile {
            name: files::relative(&loaded.path, &self.workspace.root),
            path: loaded.path,
            text: loaded.text,
        });
        match loaded.items {
            Ok(items) => {
                self.add_items(items, module, file, None, &mut loaded.children.into_iter())
            }
            Err((line, reason)) => {
                self.add_gap(module, Gap::unread(&self.program[file].name, line, reason))
            }
        }
    }

    /// For each call of one of the workspace's macros that is given a path.
    fn add_path_tables(&mut self) {
        let program = &self.program;
        let mut definitions: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for item in &program.macros {
            if let Some(name) = &item.defines {
                definitions.entry(name.as_str()).or_default().push(item);
            }
        }
        let text = |item: &Placed<MacroItem>| program[item.file].text.get(item.tokens.clone());
        let tables = program.macros.iter().filter_map(|call| {
            let arguments =
                text(call).filter(|text| call.defines.is_none() && text.contains("\"/"))?;
            // Of several with one name, only one in the same file is surely meant.
            let mut named = definitions.get(call.path.last())?.clone();
            if named.len() > 1 {
                named.retain(|definition| definition.file == call.file);
            }
            let [definition] = named[..] else { return None };
            let items = path_tables::expand(text(definition)?, arguments, call.line)?;
            Some((items, call.module, call.file))
        });
        for (items, module, file) in Vec::from_iter(tables) {
            self.add_items(items, module, file, None, &mut Children::default());
        }
    }

    fn add_gap(&mut self, module: ModuleId, gap: Gap) {
        if self.program.crate_of(module).ours {
            self.program.gaps.push(gap);
        }
    }

    fn add_module(
        &mut self,
        name: Option<String>,
        parent: ModuleId,
        file: FileId,
        public: bool,
    ) -> ModuleId {
        let krate = self.program[parent].krate;
        self.program.modules.push(Module {
            name,
            parent: Some(parent),
            krate,
            file,
            public,
        });
        ModuleId(self.program.modules.len() - 1)
    }

    fn add_items(
        &mut self,
        items: Vec<Item>,
        module: ModuleId,
        file: FileId,
        owner: Option<ImplId>,
        children: &mut Children,
    ) {
        macro_rules! placed {
            ($fact:expr, $scope:expr) => {
                Placed {
                    fact: $fact,
                    module,
                    scope: $scope,
                    file,
                    owner,
                }
            };
        }
        for item in items {
            match item {
                Item::Import(fact) => self.program.imports.push(placed!(fact, module)),
                Item::Type(fact) => self.program.types.push(placed!(fact, module)),
                Item::Constant(fact) => self.program.constants.push(placed!(fact, module)),
                Item::Macro(fact) => self.program.macros.push(placed!(fact, module)),
                Item::Gap(line, reason) => self.add_gap(
                    module,
                    Gap::unfollowed(&self.program[file].name, Some(line), reason),
                ),
                Item::Function(fact, inner) => {
                    let scope = if inner.is_empty() {
                        module
                    } else {
                        self.add_module(None, module, file, false)
                    };
                    self.program.functions.push(placed!(fact, scope));
                    self.add_items(inner, scope, file, None, children);
                }
                Item::Impl(fact, members) => {
                    let id = ImplId(self.program.impls.len());
                    self.program.impls.push(placed!(fact, module));
                    self.add_items(members, module, file, Some(id), children);
                }
                Item::Include(line, _) => self.add_child(children, module, file, line, false),
                Item::Module(item) => {
                    let inner = self.add_module(Some(item.name), module, file, item.public);
                    match item.items {
                        Some(items) => self.add_items(items, inner, file, None, children),
                        None => {
                            if let Some(Ok(_)) = children.as_slice().first() {
                                self.program.modules[inner.0].file =
                                    FileId(self.program.files.len());
                            }
                            self.add_child(children, inner, file, item.line, item.is_conditional);
                        }
                    }
                }
            }
        }
    }

    fn add_child(
        &mut self,
        children: &mut Children,
        module: ModuleId,
        file: FileId,
        line: usize,
        is_conditional: bool,
    ) {
        match children.next() {
            Some(Ok(loaded)) => self.add_file(loaded, module),
            Some(Err(reason)) => {
                // Such a crate can build though the file is not in its repository.
                let folder = &self.program.crate_of(module).folder;
                let (name, line) = (&self.program[file].name, Some(line));
                let gap = match is_conditional || folder.join("build.rs").is_file() {
                    true => {
                        Gap::unfollowed(name, line, format!("{reason}, unless a build writes it"))
                    }
                    false => Gap::unread(name, line, reason),
                };
                self.add_gap(module, gap);
            }
            None => {}
        }
    }
}
