//! The state of one call of a function.

use syn::{Expr, Member};
use view_error_analysis::resolve::Bindings;
use view_error_analysis::source::{ModuleId, name_of};

use super::Value;

pub(super) struct Frame {
    pub(super) scope: ModuleId,
    pub(super) bindings: Bindings,
    /// Later ones hide earlier ones.
    pub(super) locals: Vec<(String, Value)>,
    pub(super) returned: Vec<Value>,
}

impl Frame {
    pub(super) fn new(scope: ModuleId, bindings: Bindings) -> Self {
        Self {
            scope,
            bindings,
            locals: Vec::new(),
            returned: Vec::new(),
        }
    }

    pub(super) fn local(&mut self, expr: &Expr) -> Option<&mut Value> {
        let Expr::Path(path) = expr else { return None };
        let name = name_of(path.path.get_ident()?);
        let found = self.locals.iter_mut().rfind(|(local, _)| *local == name);
        found.map(|(_, value)| value)
    }
}

pub(super) fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name_of(name),
        Member::Unnamed(index) => index.index.to_string(),
    }
}
