//! Which functions to work on, and which cannot be.

use std::collections::BTreeSet;

use anyhow::Result;
use syn::visit::{self, Visit};
use view_error_analysis::graph::{Graph, Node};
use view_error_analysis::legacy::{State, error_of};
use view_error_analysis::resolve::{Def, Type};
use view_error_analysis::routes;
use view_error_analysis::source::{FunctionId, MethodUse, Path, Ty, TypeId};

use super::plan::{Kind, Plan, Reopened, Signature, Slot};
use super::printed::Printed;
use super::sites::Sites;
use crate::Context;
use crate::syntax::{FunctionSyntax, range_of};

pub(super) fn choose<'s>(context: &'s Context<'s>) -> Result<Plan<'s>> {
    let (program, resolver) = (context.program, context.resolver);
    let routes = routes::find(resolver);
    let graph = Graph::new(context.systems, &routes);
    let handlers = routes.handlers();
    let responders: BTreeSet<_> = handlers.chain(routes.middleware.iter().copied()).collect();

    let (mut candidates, mut done, mut places) = (Vec::new(), Vec::new(), BTreeSet::new());
    for (id, function) in FunctionId::all(program).filter(|(_, f)| program.crate_of(f.module).ours)
    {
        let output = resolver.output(id, &Vec::new());
        if error_of(&output).is_none()
            || !places.insert((&program[function.file].path, function.line, &function.name))
        {
            continue;
        }
        match context.systems.judge(&output).state {
            State::Legacy | State::Bridged if is_candidate(context, &graph, id) => {
                candidates.push((program.function_path(id), id))
            }
            State::Legacy if !context.options.all && returns_a_legacy_enum(context, id) => {
                candidates.push((program.function_path(id), id))
            }
            State::Migrated | State::Legacy => done.push(program.function_path(id)),
            _ => {}
        }
    }
    let mut chosen = context.select(
        &candidates,
        &done,
        "function that returns a legacy or a bridged error",
    )?;
    let named = if context.options.all {
        Vec::new()
    } else {
        chosen.clone()
    };
    // A bridged caller may no longer need its bridge.
    let callers = candidates.iter().map(|(_, id)| *id).filter(|id| {
        !named.contains(id)
            && bridged_enum(context, *id).is_some()
            && named.iter().any(|callee| mentions(context, *id, *callee))
    });
    chosen.extend(callers);
    chosen.sort_by_key(|id| (graph.depths.get(&Node::Function(*id)), *id));

    let mut plan = Plan {
        slots: Vec::new(),
        refused: Vec::new(),
        fixes: Vec::new(),
        printed: Printed::default(),
        is_final: false,
    };
    let mut reopened = BTreeSet::new();
    for id in chosen {
        let existing = bridged_enum(context, id);
        if existing.is_some_and(|existing| !reopened.insert(existing)) {
            continue;
        }
        match slot(context, id, existing, responders.contains(&id)) {
            Ok(Some(slot)) => plan.slots.push(Slot {
                is_named: named.contains(&id),
                ..slot
            }),
            Ok(None) => {}
            Err(reason) => plan.refused.push((id, reason)),
        }
    }
    Ok(plan)
}

/// The graph leaves out the legacy system's own functions, and those that return a plain error.
fn is_candidate(context: &Context<'_>, graph: &Graph<'_>, id: FunctionId) -> bool {
    let error = error_of(&context.resolver.output(id, &Vec::new()));
    let is_open = error.is_some_and(|e| {
        context.systems.is_catch_all(&e) || context.systems.judge_error(&e).state == State::Bridged
    });
    is_open
        && (graph.kinds.contains_key(&Node::Function(id))
            || context.program[id]
                .owner
                .is_some_and(|owner| graph.kinds.contains_key(&Node::Impl(owner))))
}

fn returns_a_legacy_enum(context: &Context<'_>, id: FunctionId) -> bool {
    let error = error_of(&context.resolver.output(id, &Vec::new()));
    error
        .and_then(|error| error.local())
        .is_some_and(|error| context.systems.derived.contains(&error))
}

/// Whether `caller` may call `callee`. A method goes by its name and its number of arguments.
fn mentions(context: &Context<'_>, caller: FunctionId, callee: FunctionId) -> bool {
    let (resolver, from, to) = (
        context.resolver,
        &context.program[caller],
        &context.program[callee],
    );
    let names_it = |path: &Path| {
        let def = resolver.value(from.scope, path, &resolver.bindings(caller));
        matches!(def, Some((Def::Function(id), _)) if id == callee)
    };
    let calls_it = |method: &MethodUse| {
        to.has_self
            && method.name == to.name
            && method
                .arguments
                .is_none_or(|count| count == to.parameters.len())
    };
    from.uses
        .paths
        .iter()
        .any(|path| path.last() == to.name && names_it(path))
        || from.uses.methods.iter().any(calls_it)
}

fn bridged_enum(context: &Context<'_>, id: FunctionId) -> Option<TypeId> {
    let error = error_of(&context.resolver.output(id, &Vec::new()))?;
    error
        .local()
        .filter(|_| context.systems.is_view_error(&error))
}

/// `None` if there is nothing to do here.
fn slot<'s>(
    context: &'s Context<'s>,
    id: FunctionId,
    existing: Option<TypeId>,
    responds: bool,
) -> Result<Option<Slot<'s>>, String> {
    let (program, function) = (context.program, &context.program[id]);
    if existing.is_none() && program.belongs_to_trait(id) {
        return Err("its signature belongs to a trait; change the trait and all its impls together, by hand".to_owned());
    }
    let axum = context.package_of(function.module).axum_version();
    if let Some((major, minor)) = axum.filter(|version| responds && *version != (0, 8)) {
        return Err(format!(
            "its crate is on axum {major}.{minor}, and a `ViewError` is a response of axum 0.8; move to that first"
        ));
    }
    if returns_a_legacy_enum(context, id) {
        return Err(
            "it has an error type of its own already; run `migrate error` on that".to_owned(),
        );
    }
    let syntax = context
        .syntax
        .function(id)
        .ok_or("it is inside a macro; give it an error type by hand")?;
    context.shim(function.module, "carry")?;
    let text = &program[function.file].text;
    let kind = match existing {
        Some(existing) => match reopen(context, existing) {
            Some(reopened) => Kind::Reopened(reopened),
            None => return Ok(None),
        },
        None if function.name == "main" => return Err(
            "it is the program's entry, whose error is printed, not sent; change it last, by hand"
                .to_owned(),
        ),
        None => {
            Kind::New(signature(context, id, syntax).ok_or(
                "an alias hides its `Result`; write the return type out, and run this again",
            )?)
        }
    };
    if text[range_of(syntax.block)].contains("cfg(feature") && context.options.features.is_none() {
        return Err("part of its body is behind a feature, where the compiler may not look; pass --features".to_owned());
    }
    if let Some(caller) = inspecting_caller(context, id).filter(|_| existing.is_none()) {
        return Err(format!(
            "`{caller}` may print or downcast its error, which would change with the type; change both by hand"
        ));
    }
    let start = syntax
        .attrs
        .first()
        .map_or_else(|| range_of(syntax.signature), range_of)
        .start;
    Ok(Some(Slot {
        function: id,
        extent: start..range_of(syntax.block).end,
        syntax,
        sites: Sites::of(context, id, syntax.block),
        kind,
        responds,
        is_named: false,
        needs: Vec::new(),
        has_legacy_callers: false,
        may_give_way: true,
        left: None,
    }))
}

/// `{:?}` and `downcast` take any error, so rustc would not notice that they now see another.
fn inspecting_caller(context: &Context<'_>, id: FunctionId) -> Option<String> {
    let program = context.program;
    let mut callers = FunctionId::all(program).filter(|(caller, _)| mentions(context, *caller, id));
    let inspects = |(caller, function): &(
        FunctionId,
        &view_error_analysis::source::Placed<view_error_analysis::source::Function>,
    )| {
        let body = function
            .body
            .as_ref()
            .map_or("", |body| program.text_of(body, function.file));
        let prints = body.split("format!").skip(1).any(|rest| {
            rest.split(';')
                .next()
                .is_some_and(|call| call.contains("?}"))
        });
        (prints || body.contains("downcast"))
            && (context.syntax.function(*caller)).is_some_and(|syntax| {
                Sites::of(context, *caller, syntax.block)
                    .handled
                    .contains(&program[id].name)
            })
    };
    callers
        .find(inspects)
        .map(|(caller, _)| program.function_path(caller))
}

/// Finds the `Result` in the return type, which may be inside a future.
fn signature(
    context: &Context<'_>,
    id: FunctionId,
    syntax: FunctionSyntax<'_>,
) -> Option<Signature> {
    struct Paths<'s>(Vec<&'s syn::Path>);
    impl<'s> Visit<'s> for Paths<'s> {
        fn visit_path(&mut self, path: &'s syn::Path) {
            self.0.push(path);
            visit::visit_path(self, path);
        }
    }
    let mut paths = Paths(Vec::new());
    paths.visit_return_type(&syntax.signature.output);

    // Trying the alias on two markers shows where it puts its arguments.
    let markers =
        ["<success>", "<error>"].map(|name| (name.to_owned(), Type::Parameter(name.to_owned())));
    let arguments = markers
        .iter()
        .map(|(name, _)| Ty::Path(Path::parse(name), Vec::new()));
    paths.0.into_iter().find_map(|path| {
        let tried = Ty::Path(path.into(), arguments.clone().collect());
        let tried = context
            .resolver
            .ty(context.program[id].module, &tried, &markers.to_vec());
        let syn::PathArguments::AngleBracketed(list) = &path.segments.last()?.arguments else {
            return None;
        };
        let passes = |index: usize| {
            tried.external_name() == Some("Result")
                && tried.parts().get(index) == Some(&markers[index].1)
        };
        let success = range_of(list.args.first()?);
        passes(0).then(|| Signature {
            alias: (!passes(1)).then(|| range_of(path).start..range_of(list).start),
            error: list.args.get(1).map_or(success.end..success.end, range_of),
        })
    })
}

/// `None` if the enum has no bridge variant of its own: it is bridged by what it forwards to.
fn reopen<'s>(context: &'s Context<'s>, id: TypeId) -> Option<Reopened<'s>> {
    let (program, definition) = (context.program, &context.program[id]);
    let Some(syn::Item::Enum(item)) = context.syntax.data(id) else {
        return None;
    };
    let resolve = |ty: &syn::Type| {
        context
            .resolver
            .ty(definition.module, &ty.into(), &Vec::new())
    };
    let variant = item.variants.iter().find(|variant| {
        variant
            .fields
            .iter()
            .any(|field| resolve(&field.ty).is("bridge", "Legacy"))
    })?;
    let (mut carries, mut carried) = (Vec::new(), Vec::new());
    for call in context
        .syntax
        .module(definition.module)?
        .iter()
        .filter(|_| program[definition.module].file == definition.file)
    {
        let syn::Item::Macro(call) = call else {
            continue;
        };
        let tokens = call.mac.tokens.to_string();
        let into_this = tokens
            .split_once("=>")
            .filter(|(_, to)| to.split("::").next().map(str::trim) == Some(&definition.name));
        if let Some((types, _)) = into_this.filter(|_| Path::from(&call.mac.path).last() == "carry")
        {
            carries.push(range_of(call));
            let syn::Type::Tuple(types) = syn::parse_str(&format!("({types},)")).ok()? else {
                return None;
            };
            carried.extend(types.elems.iter().map(resolve));
        }
    }
    Some(Reopened {
        id,
        item,
        variant,
        carries,
        carried,
    })
}
