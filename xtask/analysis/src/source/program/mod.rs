//! All the facts of a workspace, in flat tables.

mod build;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Deref, Index};
use std::path::PathBuf;

use super::facts::*;
use crate::gap::Gap;
use crate::workspace::Target;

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

    /// Where a function is written. Two crates that have one file as a module each have a copy of
    /// its functions, and the copies have the same place.
    pub(crate) fn place_of(&self, id: FunctionId) -> (&str, usize, &str) {
        let function = &self[id];
        let start = match &function.body {
            Some(Code::InFile(range, _)) => range.start,
            _ => function.line,
        };
        (&self[function.file].name, start, &function.name)
    }

    /// Whether two types are copies of one definition, in two crates that share its file.
    pub(crate) fn are_copies(&self, a: TypeId, b: TypeId) -> bool {
        let (a, b) = (&self[a], &self[b]);
        a.file != b.file
            && a.line == b.line
            && a.name == b.name
            && self[a.file].name == self[b.file].name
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
    pub(crate) fn macros_mentioning(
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
