//! What is kept of each item.

use std::ops::Range;

use super::{Path, Ty};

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
    /// From `#[path]`.
    pub(super) path: Option<String>,
    /// `None` for `mod name;`.
    pub(super) items: Option<Vec<Item>>,
}

pub(crate) struct Import {
    /// `None` for a glob.
    pub(crate) name: Option<String>,
    pub(crate) path: Path,
    pub(crate) public: bool,
    /// From `extern crate`.
    pub(crate) is_crate: bool,
    /// Under `#[cfg]`.
    pub(crate) is_conditional: bool,
}

pub(crate) struct Generic {
    pub(crate) name: String,
    pub(crate) default: Option<Ty>,
    pub(crate) bounds: Vec<Ty>,
}

pub(crate) struct TypeDef {
    pub(crate) name: String,
    pub(crate) line: usize,
    pub(crate) public: bool,
    pub(crate) generics: Vec<Generic>,
    pub(crate) derives: Vec<Path>,
    /// From axum-extra's `#[typed_path("/...")]`.
    pub(crate) typed_path: Option<String>,
    pub(crate) kind: TypeKind,
}

pub(crate) enum TypeKind {
    /// A struct or an enum: the fields of all its variants.
    Data(Vec<Field>),
    Alias(Ty),
    Trait,
}

pub(crate) struct Field {
    /// The variant's name; in a struct, the field's own.
    pub(crate) label: String,
    pub(crate) ty: Ty,
    /// Marked `#[view_error]`.
    pub(crate) forwarded: bool,
}

pub(crate) struct Function {
    pub(crate) name: String,
    /// That of its name.
    pub(crate) line: usize,
    pub(crate) public: bool,
    pub(crate) generics: Vec<Generic>,
    pub(crate) is_async: bool,
    pub(crate) has_self: bool,
    /// Without `self`.
    pub(crate) parameters: Vec<Ty>,
    pub(crate) output: Ty,
    pub(crate) body: Option<Code>,
    pub(crate) uses: Uses,
    pub(crate) operation: Option<Operation>,
}

impl Function {
    /// From a line of the function as it is parsed on its own.
    pub(crate) fn line_in_file(&self, line: usize) -> usize {
        match self.body {
            Some(Code::InFile(_, first)) => first + line.saturating_sub(1),
            _ => self.line,
        }
    }
}

/// Source to be parsed again on demand.
pub(crate) enum Code {
    /// With the line that it starts on.
    InFile(Range<usize>, usize),
    /// What a macro stands for.
    Written(String),
}

/// The names that a body mentions, sorted, each once.
#[derive(Default)]
pub(crate) struct Uses {
    pub(crate) paths: Vec<Path>,
    pub(crate) methods: Vec<MethodUse>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct MethodUse {
    pub(crate) name: String,
    /// Without the receiver. Unknown inside a macro.
    pub(crate) arguments: Option<usize>,
    /// Its result meets a `?`, or is returned.
    pub(crate) propagated: bool,
}

/// From `#[utoipa::path]`.
#[derive(Default)]
pub(crate) struct Operation {
    pub(crate) methods: Vec<String>,
    /// The expressions of `context_path` and `path`, in that order.
    pub(crate) path: Vec<String>,
    /// The types in `responses(...)`.
    pub(crate) response_types: Vec<Ty>,
}

pub(crate) struct Constant {
    pub(crate) name: String,
    pub(crate) public: bool,
    pub(crate) value: Code,
}

/// An `impl` block, or the body of a trait.
pub(crate) struct Impl {
    pub(crate) line: usize,
    pub(crate) generics: Vec<Generic>,
    /// `None` in the body of a trait.
    pub(crate) self_type: Option<Ty>,
    pub(crate) of_trait: Option<Ty>,
    pub(crate) associated_types: Vec<(String, Ty)>,
}

/// A macro that is called, or defined, where an item can stand.
pub(crate) struct MacroItem {
    pub(crate) path: Path,
    pub(crate) line: usize,
    /// The name that `macro_rules!` defines.
    pub(crate) defines: Option<String>,
    /// Every path among its tokens, in order.
    pub(crate) mentions: Vec<Path>,
}
