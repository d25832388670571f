//! Finds where an error status may be sent as a success, as in `Ok(StatusCode::NOT_FOUND)`. No union
//! sees those, so they make the list open-ended.

use std::collections::BTreeSet;

use syn::Expr;
use syn::visit::{self, Visit};
use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::{Def, Type};
use view_error_analysis::source::FunctionId;

use crate::code::syntax::{last_name, visit_arguments};
use crate::code::{Context, Extent, Function, SourceId};
use crate::describe::status;
use crate::plan::Plan;
use crate::plan::sites::{Form, Kind};

pub(super) fn doubts(plan: &Plan<'_>, handler: &Function<'_>, output: &Type) -> Vec<String> {
    let context = plan.context;
    if plan.unit_of(handler.index).is_some() && error_of(output).is_none()
        || !can_set_status(context, output)
    {
        return Vec::new();
    }
    if error_of(output).is_none() && is_opaque(output) {
        return vec![format!(
            "it returns `{}`, which hides any error",
            context.resolver.describe(output)
        )];
    }
    let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(handler.fact));
    let mut found = Vec::new();
    while let Some(id) = pending.pop() {
        let Some(function) = context
            .functions
            .iter()
            .find(|f| f.fact == Some(id))
            .filter(|_| seen.insert(id))
        else {
            continue;
        };
        let mut search = Statuses(function.extent.source, Vec::new());
        function
            .block
            .into_iter()
            .for_each(|block| search.visit_block(block));
        let is_raised = |place: &Extent| {
            let mut sites = plan
                .sites
                .iter()
                .filter(|site| site.form() != Form::CatchAll);
            sites
                .any(|site| matches!(site.kind, Kind::Raise { .. }) && site.extent.contains(*place))
        };
        found.extend(search.1.into_iter().filter(|place| !is_raised(place)));
        pending.extend(contributors(context, id));
    }
    let reason = |place: &Extent| {
        format!(
            "{}: a status is set here that may not be a success",
            context.sources.place(*place)
        )
    };
    found.iter().map(reason).collect()
}

fn is_opaque(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Impl(_) | Type::Dyn(_) | Type::Parameter(_) | Type::Unresolved(_)
    ) || ty.external_name() == Some("Response")
}

/// Whether a value of this type, or the success of this `Result`, chooses the response's status.
fn can_set_status(context: &Context<'_>, ty: &Type) -> bool {
    match ty {
        Type::Tuple(parts) => parts.iter().any(|part| can_set_status(context, part)),
        Type::Local(..) => {
            context.as_catch_all(ty).is_none()
                && context.resolver.member(ty, "into_response").is_some()
        }
        _ if matches!(ty.external_name(), Some("Result" | "Option")) => ty
            .parts()
            .first()
            .is_some_and(|ty| can_set_status(context, ty)),
        _ => is_opaque(ty) || ty.external_name() == Some("StatusCode"),
    }
}

/// The functions that it may take its response from. Methods go by their names.
fn contributors(context: &Context<'_>, id: FunctionId) -> Vec<FunctionId> {
    let (resolver, fact) = (context.resolver, &context.program[id]);
    let bindings = resolver.bindings(id);
    let output = resolver.output(id, &Vec::new());
    let success = error_of(&output)
        .and(output.parts().first())
        .unwrap_or(&output);
    let named = fact
        .uses
        .paths
        .iter()
        .filter_map(|path| Some(resolver.value(fact.scope, path, &bindings)?.0));
    let functions = named
        .chain(resolver.member(success, "into_response"))
        .filter_map(|def| match def {
            Def::Function(id) => Some(id),
            _ => None,
        });
    let methods = fact
        .uses
        .methods
        .iter()
        .filter(|method| method.name != "into_response");
    let methods = methods
        .flat_map(|method| resolver.functions_named(&method.name))
        .copied();
    let all = functions.chain(methods.filter(|id| context.program[*id].has_self));
    all.filter(|id| can_set_status(context, &resolver.output(*id, &Vec::new())))
        .collect()
}

/// Error statuses, statuses that are computed, and values that become a response.
struct Statuses(SourceId, Vec<Extent>);

impl Visit<'_> for Statuses {
    fn visit_expr(&mut self, expr: &Expr) {
        let is_found = match expr {
            Expr::Path(path) => {
                let name = last_name(&path.path);
                name == "from_u16" || status::named(&name).is_some_and(|status| status >= 400)
            }
            Expr::MethodCall(call) => match (&*call.method.to_string(), call.args.first()) {
                ("status", None) => true,
                ("status", Some(Expr::Lit(_))) => true,
                ("into_response", None) => matches!(*call.receiver, Expr::Path(_)),
                _ => false,
            },
            _ => false,
        };
        self.1.extend(is_found.then(|| self.0.of(expr)));
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        visit_arguments(self, call);
    }
}
