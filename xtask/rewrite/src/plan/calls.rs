//! From a use of a function that rustc reports to the expression whose error can be converted.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;
use view_error_analysis::legacy::error_of;

use super::group::GroupId;
use super::seen::Use;
use super::sites::{Form, Kind, Shape, Site};
use crate::code::expressions::Expressions;
use crate::code::syntax::last_name;
use crate::code::{Context, Extent, Function};

/// `None` also where an earlier migration has converted it.
pub(super) fn site(context: &Context<'_>, found: &Use, group: GroupId) -> Option<Site> {
    let (caller, callee) = (
        context.function_around(found.place)?,
        &context[found.function],
    );
    let output = context.resolver.output(callee.fact?, &Vec::new());
    let is_result = error_of(&output).is_some();
    let is_future = callee.signature.asyncness.is_some()
        || (is_result && output.external_name() != Some("Result"));
    let (shape, extent) = match (call(context, caller, found.name), is_future) {
        (Some((call, false)), true) => (Shape::Future(call), call),
        (Some((call, _)), _) if is_result => (Shape::Result(call), call),
        (Some((call, _)), _) => (Shape::Error(call), call),
        (None, false) => match path_at(caller, found.name) {
            Some(path) => (
                Shape::Function(path, callee.signature.inputs.len(), is_result),
                path,
            ),
            None => (Shape::Fixed, found.name),
        },
        (None, true) => (Shape::Fixed, found.name),
    };
    let rest = &context.sources[extent.source].text[extent.end..];
    let is_propagated = rest.trim_start().starts_with('?');
    let end = extent.end
        + if is_propagated {
            rest.find('?')? + 1
        } else {
            0
        };
    let is_converted = Expressions::at(caller, extent).outwards().any(|(_, expr)| {
        matches!(expr, Expr::MethodCall(call) if call.method == "map_err"
            && extent.source.of(&call.receiver) == extent
            && matches!(call.args.first(), Some(Expr::Path(f)) if last_name(&f.path) == "from"))
    });
    if is_converted && context.catch_all_behind(&error_of(&output)?).is_some() {
        return None;
    }
    Some(Site {
        extent: if caller.extent.contains(extent) {
            Extent { end, ..extent }
        } else {
            found.place
        },
        function: caller.index,
        kind: Kind::Call {
            callee: group,
            shape,
            is_propagated,
        },
        forms: match shape {
            Shape::Fixed => &[Form::Typed],
            _ => &[Form::Typed, Form::EnclosingUnion, Form::CatchAll],
        },
    })
}

fn path_at(caller: &Function<'_>, name: Extent) -> Option<Extent> {
    let around = Expressions::at(caller, name);
    let mut paths = around
        .outwards()
        .filter(|(extent, _)| extent.contains(name));
    paths.find_map(|(extent, expr)| matches!(expr, Expr::Path(_)).then_some(*extent))
}

/// The call of the function with this name, with its `.await` if it has one.
fn call(context: &Context<'_>, caller: &Function<'_>, name: Extent) -> Option<(Extent, bool)> {
    let tokens = match caller.extent.contains(name) {
        true => caller.block?.to_token_stream(),
        false => context.sources[name.source].tree()?.to_token_stream(),
    };
    let (end, is_awaited) = end_of_call(tokens, name)?;
    // In a macro's input that is no expression, only the end is known, which is enough for a method.
    let around = Expressions::at(caller, name);
    let whole = around
        .outwards()
        .find(|(extent, _)| extent.contains(name) && extent.end == end);
    Some((
        whole.map_or(Extent { end, ..name }, |(extent, _)| *extent),
        is_awaited,
    ))
}

fn end_of_call(tokens: TokenStream, name: Extent) -> Option<(usize, bool)> {
    let mut rest = tokens
        .into_iter()
        .skip_while(|token| token.span().byte_range().end < name.end);
    if let TokenTree::Group(around) = rest.next()? {
        return end_of_call(around.stream(), name);
    }
    let mut next = rest.next()?;
    if next.to_string() == ":" {
        let mut depth = 0;
        rest.find(|token| {
            let text = token.to_string();
            depth += i32::from(text == "<") - i32::from(text == ">");
            text == ">" && depth == 0
        })?;
        next = rest.next()?;
    }
    let TokenTree::Group(arguments) = next else {
        return None;
    };
    let awaited = match (rest.next(), rest.next()) {
        (Some(TokenTree::Punct(dot)), Some(TokenTree::Ident(word)))
            if dot.as_char() == '.' && word == "await" =>
        {
            Some(word.span())
        }
        _ => None,
    };
    let end = awaited.unwrap_or(arguments.span()).byte_range().end;
    (arguments.delimiter() == Delimiter::Parenthesis).then_some((end, awaited.is_some()))
}
