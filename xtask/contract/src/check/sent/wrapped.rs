//! Plain errors that the bridge gives a status and an error type: `wrap_legacy` and `Wrapped::new`.

use syn::Expr;
use syn::visit::{self, Visit};
use view_error_analysis::legacy::values::{Evaluator, Value};
use view_error_analysis::source::{FunctionId, Path};

use super::{Case, Reader};

const METHOD: &str = "wrap_legacy";

impl Reader<'_> {
    pub(super) fn wrapped(&mut self) {
        for (id, function) in FunctionId::all(self.program) {
            let Some(body) = self.body_mentioning(id, &[METHOD, "Wrapped"]) else {
                continue;
            };
            let owner = self.program.function_path(id);
            let mut calls = Calls::default();
            calls.visit_block(&body);
            if calls.in_macro {
                let why = format!("`{owner}` calls `{METHOD}` inside a macro");
                self.cannot_read(
                    function.module,
                    self.place(function.file, function.line),
                    why,
                );
            }
            for (line, status, error_type) in calls.found {
                let place = self.place(function.file, function.line_in_file(line));
                let mut evaluator = Evaluator::in_function(self.resolver, id);
                let (statuses, types) = (evaluator.expr(status), evaluator.expr(error_type));
                for outcome in &types {
                    let Value::Text(rest) = &outcome.value else {
                        let why = format!("`{owner}` wraps an error with a computed error type");
                        self.cannot_read(function.module, place.clone(), why);
                        continue;
                    };
                    // With two choices of each, nothing tells which goes with which.
                    let statuses = statuses
                        .iter()
                        .filter(|_| types.len() == 1 || statuses.len() == 1);
                    let error_type = format!("{}{rest}", self.prefix);
                    self.add(Case::new(
                        error_type,
                        statuses.collect(),
                        owner.clone(),
                        place.clone(),
                    ));
                }
            }
        }
    }
}

#[derive(Default)]
struct Calls<'a> {
    /// The line within the function, the status and the error type.
    found: Vec<(usize, &'a Expr, &'a Expr)>,
    in_macro: bool,
}

impl<'a> Visit<'a> for Calls<'a> {
    fn visit_expr_method_call(&mut self, call: &'a syn::ExprMethodCall) {
        if call.method == METHOD && call.args.len() == 2 {
            self.found.push((
                call.method.span().start().line,
                &call.args[0],
                &call.args[1],
            ));
        }
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_call(&mut self, call: &'a syn::ExprCall) {
        if let Expr::Path(function) = &*call.func
            && call.args.len() == 3
        {
            let path = Path::from(&function.path);
            if path.last() == METHOD || path.segments.ends_with(&["Wrapped".into(), "new".into()]) {
                let line = call.paren_token.span.open().start().line;
                self.found.push((line, &call.args[1], &call.args[2]));
            }
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_macro(&mut self, call: &'a syn::Macro) {
        self.in_macro |= call.tokens.to_string().contains(METHOD);
    }

    /// An inner function is read on its own.
    fn visit_item(&mut self, _: &'a syn::Item) {}
}
