//! Finds where a body names the catch-all in a type.
//!
//! `collect::<Result<Vec<_>>>()` becomes `collect::<Result<Vec<_>, LendError>>()`.

use syn::Item;
use syn::visit::{self, Visit};
use view_error_analysis::resolve::Type;

use super::error_positions::ErrorPosition;
use super::sites::{Form, Kind, Site};
use crate::code::syntax::{last_name, visit_arguments};
use crate::code::{Context, Extent, Function};

pub(super) fn find(context: &Context<'_>, function: &Function<'_>, catch_all: &Type) -> Vec<Site> {
    let mut search = Search {
        context,
        function,
        catch_all,
        found: Vec::new(),
    };
    function
        .block
        .into_iter()
        .for_each(|block| search.visit_block(block));
    search.found
}

struct Search<'s, 'a> {
    context: &'s Context<'a>,
    function: &'s Function<'s>,
    catch_all: &'s Type,
    found: Vec<Site>,
}

impl Search<'_, '_> {
    fn extent(&self, ty: &syn::Type) -> Extent {
        self.function.extent.source.of(ty)
    }

    fn add(&mut self, position: ErrorPosition, forms: &'static [Form]) {
        if !self.found.iter().any(|site| site.extent == position.extent) {
            self.found.push(Site {
                extent: position.extent,
                function: self.function.index,
                kind: Kind::Annotation(position),
                forms,
            });
        }
    }

    fn annotation(&mut self, position: ErrorPosition) {
        let forms = &[Form::EnclosingUnion, Form::Inferred, Form::CatchAll];
        self.add(position, forms);
    }

    /// Such as `transaction::<_, AppError, _>`. It is never inferred, since it may as well be the
    /// type that something is read into.
    fn turbofish(&mut self, list: &syn::AngleBracketedGenericArguments) {
        for argument in list.args.iter().filter(|_| list.colon2_token.is_some()) {
            if let syn::GenericArgument::Type(ty) = argument
                && self.is_catch_all(ty)
            {
                let position = ErrorPosition::whole(self.extent(ty), &self.function.scope);
                self.add(position, &[Form::EnclosingUnion, Form::CatchAll]);
            }
        }
    }

    fn is_catch_all(&self, ty: &syn::Type) -> bool {
        let resolved = self.context.resolved(ty, &self.function.scope);
        self.context.as_catch_all(&resolved) == Some(self.catch_all)
    }

    /// A type that is the catch-all itself, where a value of it is certain to be meant.
    fn named_directly(&mut self, ty: &syn::Type) {
        if self.is_catch_all(ty) {
            self.annotation(ErrorPosition::whole(self.extent(ty), &self.function.scope));
        }
    }

    fn error_position(&self, ty: &syn::Type) -> Option<ErrorPosition> {
        let (catch_all, position) =
            self.context
                .error_position(ty, self.function.extent.source, &self.function.scope)?;
        (catch_all == *self.catch_all).then_some(position)
    }
}

impl Visit<'_> for Search<'_, '_> {
    fn visit_item(&mut self, _: &Item) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        visit_arguments(self, call);
    }

    fn visit_pat_type(&mut self, typed: &syn::PatType) {
        self.named_directly(&typed.ty);
        visit::visit_pat_type(self, typed);
    }

    fn visit_type(&mut self, ty: &syn::Type) {
        self.error_position(ty)
            .into_iter()
            .for_each(|position| self.annotation(position));
        visit::visit_type(self, ty);
    }

    fn visit_angle_bracketed_generic_arguments(
        &mut self,
        list: &syn::AngleBracketedGenericArguments,
    ) {
        self.turbofish(list);
        visit::visit_angle_bracketed_generic_arguments(self, list);
    }

    fn visit_expr_path(&mut self, written: &syn::ExprPath) {
        if matches!(&*last_name(&written.path), "Ok" | "Err") {
            if let Some(syn::PathArguments::AngleBracketed(list)) =
                written.path.segments.last().map(|last| &last.arguments)
                && let Some(syn::GenericArgument::Type(error)) = list.args.iter().nth(1)
            {
                self.named_directly(error);
            }
            let owner = written
                .path
                .segments
                .iter()
                .take(written.path.segments.len() - 1);
            let owner = syn::parse2(quote::quote!(#(#owner)::*)).ok();
            let position = owner.and_then(|owner| self.error_position(&owner));
            position
                .into_iter()
                .for_each(|position| self.annotation(position.in_expression()));
        }
        visit::visit_expr_path(self, written);
    }
}
