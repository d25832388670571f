//! Finds the routes by running the code that builds routers, on abstract values.
//!
//! A router is a value like any other: it is bound, passed, returned and stored. Both arms of a
//! branch are taken, and what cannot be known is `Unknown`. Nothing is matched by its place in the
//! source, so constructs combine freely.

mod axum;
mod branches;
mod calls;
mod closures;
mod expressions;
mod machine;
mod macros;
mod mounts;
mod names;
mod patterns;
mod roots;
mod standard;
mod value;

use std::collections::BTreeSet;

use crate::gap::Gap;
use crate::resolve::{Bindings, Resolver, Type};
use crate::source::{FileId, FunctionId, Program, VERBS};

pub struct Routes {
    pub routes: Vec<Route>,
    /// Functions that are given to `axum::middleware`.
    pub middleware: BTreeSet<FunctionId>,
    pub gaps: Vec<Gap>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Route {
    pub method: Option<String>,
    /// Or why it is not known.
    pub path: Result<String, &'static str>,
    pub handler: Handler,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Handler {
    Function(FunctionId, Bindings),
    /// With its return type, where that shows.
    Closure(Site, Option<Type>),
    /// Its name as written.
    Unresolved(Site, String),
}

/// A place in a function's body.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    pub function: FunctionId,
    pub file: FileId,
    pub line: usize,
}

impl Site {
    /// That of a function's name.
    fn of(program: &Program, function: FunctionId) -> Self {
        Self {
            function,
            file: program[function].file,
            line: program[function].line,
        }
    }
}

impl Routes {
    /// The functions among the handlers.
    pub fn handlers(&self) -> impl Iterator<Item = FunctionId> {
        self.routes.iter().filter_map(|route| match route.handler {
            Handler::Function(id, _) => Some(id),
            _ => None,
        })
    }
}

pub fn find(resolver: &Resolver<'_>) -> Routes {
    roots::evaluate(resolver)
}
