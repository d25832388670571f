//! All the facts of a workspace, in flat tables.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Deref, Index};
use std::path::PathBuf;

use rayon::prelude::*;

use super::facts::*;
use super::load::{Loaded, Loader};
use crate::files;
use crate::gap::Gap;
use crate::workspace::{Target, Workspace};

macro_rules! tables {
    ($($id:ident => $table:ident: $row:ty,)*) => {
        #[derive(Default)]
        pub struct Program {
            $(pub $table: Vec<$row>,)*
            pub imports: Vec<Placed<Import>>,
            pub gaps: Vec<Gap>,
        }
        $(
            #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub struct $id(usize);

            impl Index<$id> for Program {
                type Output = $row;

                fn index(&self, id: $id) -> &$row {
                    &self.$table[id.0]
                }
            }

            impl $id {
                pub fn all(program: &Program) -> impl Iterator<Item = (Self, &$row)> {
                    program.$table.iter().enumerate().map(|(index, row)| (Self(index), row))
                }
            }
        )*
    };
}

tables! {
    FileId => files: SourceFile,
    CrateId => crates: Crate,
    ModuleId => modules: Module,
    TypeId => types: Placed<TypeDef>,
    FunctionId => functions: Placed<Function>,
    ConstantId => constants: Placed<Constant>,
    ImplId => impls: Placed<Impl>,
    MacroId => macros: Placed<MacroItem>,
}

pub struct SourceFile {
    pub path: PathBuf,
    /// Relative to the workspace root.
    pub name: String,
    pub text: String,
}

pub struct Crate {
    pub name: String,
    /// The key of its package in the workspace.
    pub folder: PathBuf,
    pub target: Target,
    pub ours: bool,
    pub root: ModuleId,
}

pub struct Module {
    /// `None` for the scope of a function's body.
    pub name: Option<String>,
    pub parent: Option<ModuleId>,
    pub krate: CrateId,
    pub file: FileId,
    pub public: bool,
}

/// A fact, and where it stands.
pub struct Placed<T> {
    fact: T,
    pub module: ModuleId,
    /// Where the names in its body are looked up first.
    pub scope: ModuleId,
    pub file: FileId,
    pub owner: Option<ImplId>,
}

impl<T> Deref for Placed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.fact
    }
}

/// Gives a crate's whole text, with its macros expanded.
pub type Expanded = BTreeMap<PathBuf, String>;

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
        builder.program
    }

    pub fn crate_of(&self, module: ModuleId) -> &Crate {
        &self[self[module].krate]
    }

    /// The module and those around it, innermost first.
    pub fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |module| self[*module].parent)
    }

    /// Such as `my_crate::views::infra`.
    pub fn module_path(&self, module: ModuleId) -> String {
        let mut names: Vec<_> = self
            .ancestors(module)
            .filter_map(|m| self[m].name.as_deref())
            .collect();
        names.reverse();
        names.join("::")
    }

    pub fn type_path(&self, id: TypeId) -> String {
        format!("{}::{}", self.module_path(self[id].module), self[id].name)
    }

    /// A method's path has its type or trait in it.
    pub fn function_path(&self, id: FunctionId) -> String {
        let function = &self[id];
        let owner = function.owner.and_then(|owner| {
            let block = &self[owner];
            Some(
                block
                    .self_type
                    .as_ref()
                    .or(block.of_trait.as_ref())?
                    .path()?
                    .last(),
            )
        });
        let owner = owner.map(|owner| format!("{owner}::")).unwrap_or_default();
        format!(
            "{}::{owner}{}",
            self.module_path(function.module),
            function.name
        )
    }

    /// The names of the workspace's macros that mention such a path, or call one that does.
    pub fn macros_mentioning(
        &self,
        wanted: impl Fn(ModuleId, &super::Path) -> bool,
    ) -> BTreeSet<&str> {
        let mut names = BTreeSet::new();
        loop {
            let mentions = |item: &&Placed<MacroItem>| {
                item.defines.is_some()
                    && item
                        .mentions
                        .iter()
                        .any(|path| wanted(item.module, path) || names.contains(path.last()))
            };
            let found = self.macros.iter().filter(mentions);
            let found: BTreeSet<_> = found.filter_map(|item| item.defines.as_deref()).collect();
            if found == names {
                return names;
            }
            names = found;
        }
    }

    /// Its lines count from the function's first: see `Function::line_in_file`.
    pub fn parse_function(&self, id: FunctionId) -> Option<syn::ItemFn> {
        syn::parse_str(self.text_of(self[id].body.as_ref()?, self[id].file)).ok()
    }

    /// A struct or an enum with its attributes, `cfg_attr` opened. `None` if it has none.
    pub fn parse_type(&self, id: TypeId) -> Option<syn::DeriveInput> {
        let mut input =
            syn::parse_str(self.text_of(self[id].code.as_ref()?, self[id].file)).ok()?;
        super::attributes::open_all(&mut input);
        Some(input)
    }

    /// Whether a trait fixes its signature: it is in a trait, or in an impl of one.
    pub fn belongs_to_trait(&self, id: FunctionId) -> bool {
        self[id]
            .owner
            .is_some_and(|owner| self[owner].of_trait.is_some())
    }

    pub fn text_of<'a>(&'a self, code: &'a Code, file: FileId) -> &'a str {
        match code {
            Code::InFile(range, _) => self[file].text.get(range.clone()).unwrap_or_default(),
            Code::Written(text) => text,
        }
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
