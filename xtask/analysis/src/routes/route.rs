//! What is found: a route, its handler, and where it is written.
//!
//! ```text
//! GET /items/{id}    Route { method: Some("GET"), path: Ok("/items/{id}"), handler }
//! GET …/{id}         the same, with a PartialPath
//! ```

use crate::resolve::{Bindings, Type};
use crate::source::{FileId, FunctionId, Program};

/// Stands in a path for a part that is not known.
pub(super) const UNKNOWN_PART: char = '…';
/// Stands in a text before the default of a setting. It is taken out when the text becomes a path.
pub(super) const DEFAULT_MARK: char = '\u{e000}';

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Route {
    pub method: Option<String>,
    pub path: Result<String, PartialPath>,
    pub handler: Handler,
}

/// A path that is not known as a whole.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PartialPath {
    /// Such as `…/items/{id}`.
    pub(crate) known: String,
    pub(crate) cause: Cause,
    /// Tells apart the routes of one handler that look alike.
    pub(crate) ordinal: usize,
    /// Every prefix is known: only the path given to `route` is not.
    pub(super) has_known_prefix: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cause {
    /// By the call at this site.
    Computed(Site),
    /// The router may be one that a `nest` is given, by a way that is not followed.
    MountNotFollowed,
    NeverMounted,
}

impl Cause {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Computed(_) => "its path is computed at run time",
            Self::MountNotFollowed => {
                "its router may be mounted under a prefix, by code that is not followed"
            }
            Self::NeverMounted => "no router is seen to mount it",
        }
    }
}

impl Route {
    /// Admits that something may stand before the path.
    pub(super) fn lose_prefix(&mut self, cause: Cause) {
        if let Ok(path) = &self.path {
            let known = format!("{UNKNOWN_PART}{}", path.trim_end_matches('/'));
            self.path = Err(PartialPath {
                known,
                cause,
                ordinal: 0,
                has_known_prefix: false,
            });
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Handler {
    Function(FunctionId, Bindings),
    /// With its return type, where that shows.
    Closure(Site, Option<Type>),
    /// Its name as written.
    Unresolved(Site, String),
}

/// The function or the type, in a crate that is not read, that a value comes from.
pub(super) struct Maker {
    pub(super) path: String,
    /// The call, if the value is the result of one.
    pub(super) site: Option<Site>,
}

/// A place in a function's body.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub function: FunctionId,
    pub(crate) file: FileId,
    pub line: usize,
}

impl Site {
    /// That of a function's name.
    pub(super) fn of(program: &Program, function: FunctionId) -> Self {
        Self {
            function,
            file: program[function].file,
            line: program[function].line,
        }
    }
}

impl Handler {
    /// The handler itself, or else the function that it is written in.
    pub(super) fn function(&self) -> FunctionId {
        match self {
            Self::Function(id, _) => *id,
            Self::Closure(site, _) | Self::Unresolved(site, _) => site.function,
        }
    }
}
