//! The local variables of a function, without their scopes.

use std::collections::BTreeSet;

use syn::visit::{self, Visit};
use syn::{Expr, Pat};
use view_error_analysis::source::name_of;

use super::Function;
use super::syntax::{mentions, visit_arguments};

pub(crate) struct Local {
    pub(crate) name: String,
    is_mutable: bool,
    /// `None` unless it is bound by `let name = start`.
    pub(crate) start: Option<Expr>,
    /// Where it is bound by `name: Type`.
    pub(crate) ty: Option<syn::Type>,
}

/// In order, with its parameters, and with a name as often as it is bound.
pub(crate) fn all(function: &Function<'_>) -> Vec<Local> {
    let mut search = Search(Vec::new());
    search.visit_signature(function.signature);
    if let Some(block) = function.block {
        search.visit_block(block);
    }
    search.0
}

/// Those that `expr` needs, and that have one value wherever they are named.
pub(crate) fn fixed(function: &Function<'_>, expr: &Expr) -> Vec<Local> {
    let (all, mut fixed) = (all(function), Vec::new());
    let names: Vec<_> = all.iter().map(|local| local.name.clone()).collect();
    let mut needed: BTreeSet<_> = mentions(expr).into_keys().collect();
    for local in all.into_iter().rev().filter(|local| !local.is_mutable) {
        if needed.contains(&local.name)
            && names.iter().filter(|name| **name == local.name).count() == 1
        {
            needed.extend(mentions(&local.start).into_keys());
            fixed.insert(0, local);
        }
    }
    fixed
}

struct Search(Vec<Local>);

impl Search {
    fn add(&mut self, pattern: &syn::PatIdent, start: Option<Expr>) {
        self.0.push(Local {
            name: name_of(&pattern.ident),
            is_mutable: pattern.mutability.is_some(),
            start,
            ty: None,
        });
    }
}

impl Visit<'_> for Search {
    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        self.add(pattern, None);
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_pat_type(&mut self, typed: &syn::PatType) {
        visit::visit_pat_type(self, typed);
        if let (Pat::Ident(_), Some(local)) = (&*typed.pat, self.0.last_mut()) {
            local.ty = Some((*typed.ty).clone());
        }
    }

    fn visit_local(&mut self, local: &syn::Local) {
        let pattern = match &local.pat {
            Pat::Type(typed) => &*typed.pat,
            pattern => pattern,
        };
        match (pattern, &local.init) {
            (Pat::Ident(name), Some(start)) if name.subpat.is_none() => {
                self.visit_local_init(start);
                self.add(name, Some((*start.expr).clone()));
            }
            _ => visit::visit_local(self, local),
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        visit_arguments(self, call);
    }
}
