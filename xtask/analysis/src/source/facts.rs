//! What is kept of each item.

use std::ops::Range;

use super::{Path, Ty};

/// The HTTP methods, as axum and utoipa spell them.
pub(crate) const VERBS: [&str; 9] = [
    "get", "post", "put", "patch", "delete", "head", "options", "trace", "connect",
];

/// One item of a module or of a function's body.
pub(super) enum Item {
    Module(ModuleItem),
    Import(Import),
    Type(TypeDef),
    Function(Function, Vec<Item>),
    Constant(Constant),
    Impl(Impl, Vec<Item>),
    Macro(MacroItem),
    /// `include!`, with the line and the file.
    Include(usize, String),
    Gap(usize, String),
}

pub(super) struct ModuleItem {
    pub(super) name: String,
    pub(super) line: usize,
    pub(super) public: bool,
    /// Under `#[cfg]`.
    pub(super) is_conditional: bool,
    /// From `#[path]`.
    pub(super) path: Option<String>,
    /// `None` for `mod name;`.
    pub(super) items: Option<Vec<Item>>,
}

pub struct Import {
    /// `None` for a glob.
    pub name: Option<String>,
    pub path: Path,
    pub public: bool,
    /// From `extern crate`.
    pub(crate) is_crate: bool,
    /// Under `#[cfg]`.
    pub is_conditional: bool,
}

pub struct Generic {
    pub(crate) name: String,
    pub(crate) default: Option<Ty>,
    pub(crate) bounds: Vec<Ty>,
}

pub struct TypeDef {
    pub name: String,
    pub line: usize,
    pub public: bool,
    pub generics: Vec<Generic>,
    pub derives: Vec<Path>,
    /// From axum-extra's `#[typed_path("/...")]`.
    pub(crate) typed_path: Option<String>,
    /// For an enum that `errors!` declares. Its fields are its members.
    pub union: Option<Union>,
    /// The text of a struct or an enum that has a derive, from its first attribute.
    pub code: Option<Code>,
    pub kind: TypeKind,
}

pub struct Union {
    /// The type after `in`, which it is a subset of.
    pub(crate) catch_all: Option<Ty>,
}

pub enum TypeKind {
    /// A struct or an enum: the fields of all its variants.
    Data(Vec<Field>),
    Alias(Ty),
    Trait,
}

pub struct Field {
    /// The variant's name; in a struct, the field's own.
    pub label: String,
    pub(crate) ty: Ty,
    /// Marked `#[view_error]`.
    pub(crate) forwarded: bool,
    /// Marked `#[from]`.
    pub(crate) converts: bool,
    /// `..Other` in a union.
    pub(crate) is_included: bool,
}

pub struct Function {
    pub name: String,
    /// That of its name.
    pub line: usize,
    pub(crate) public: bool,
    pub(crate) generics: Vec<Generic>,
    pub(crate) is_async: bool,
    pub has_self: bool,
    /// Without `self`.
    pub parameters: Vec<Ty>,
    /// The positions of the `&mut` parameters, among which `self` counts.
    pub(crate) borrowed_mutably: Vec<usize>,
    pub(crate) output: Ty,
    pub body: Option<Code>,
    pub uses: Uses,
    pub operation: Option<Operation>,
}

impl Function {
    /// From a line of the function as it is parsed on its own.
    pub fn line_in_file(&self, line: usize) -> usize {
        match self.body {
            Some(Code::InFile(_, first)) => first + line.saturating_sub(1),
            _ => self.line,
        }
    }
}

/// Source to be parsed again on demand.
pub enum Code {
    /// With the line that it starts on.
    InFile(Range<usize>, usize),
    /// What a macro stands for.
    Written(String),
}

/// The names that a body mentions, sorted, each once.
#[derive(Default)]
pub struct Uses {
    pub paths: Vec<Path>,
    pub methods: Vec<MethodUse>,
    /// In the order of the source.
    pub(crate) passed: Vec<Passed>,
}

/// An argument that may name a function, as `list` does in `get(list)`.
pub(crate) struct Passed {
    pub(crate) path: Path,
    pub(crate) callee: Callee,
    pub(crate) line: usize,
    /// Another argument is a text that starts with `/`.
    pub(crate) is_beside_path: bool,
}

pub(crate) enum Callee {
    Function(Path),
    Method(String),
    Macro(Path),
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct MethodUse {
    pub name: String,
    /// Without the receiver. Unknown inside a macro.
    pub(crate) arguments: Option<usize>,
    /// Its result meets a `?` or an `Err(name)`, or is returned.
    pub(crate) propagated: bool,
}

/// From `#[utoipa::path]`.
#[derive(Default)]
pub struct Operation {
    pub(crate) methods: Vec<String>,
    /// The expressions of `context_path` and `path`, in that order.
    pub(crate) path: Vec<String>,
    /// The types in `responses(...)`.
    pub response_types: Vec<Ty>,
    /// The expression after each `status =` in `responses(...)`.
    pub response_statuses: Vec<String>,
}

pub struct Constant {
    pub name: String,
    pub(crate) public: bool,
    pub value: Code,
}

/// An `impl` block, or the body of a trait.
pub struct Impl {
    pub line: usize,
    pub(crate) generics: Vec<Generic>,
    /// `None` in the body of a trait.
    pub(crate) self_type: Option<Ty>,
    pub(crate) of_trait: Option<Ty>,
    pub associated_types: Vec<(String, Ty)>,
}

/// A macro that is called, or defined, where an item can stand.
pub struct MacroItem {
    pub path: Path,
    pub line: usize,
    /// The name that `macro_rules!` defines.
    pub defines: Option<String>,
    /// Every path among its tokens, in order.
    pub mentions: Vec<Path>,
    /// Its rules or its arguments, in their brackets.
    pub(super) tokens: Range<usize>,
    /// What `cases!` states: each name, with its status where that is a known one.
    pub(crate) cases: Vec<(String, Option<u16>)>,
}
