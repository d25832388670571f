//! Finds every function whose error can move, and groups those that must move together.

use std::collections::{BTreeMap, BTreeSet};

use syn::visit::{self, Visit};
use syn::{ImplItem, Item, ReturnType};
use view_error_analysis::legacy::error_of;
use view_error_analysis::resolve::Type;
use view_error_analysis::source::{FunctionId, ModuleId, TypeId, name_of};

use super::error_positions::ErrorPosition;
use super::group::{FunctionGroup, GroupId, Kind};
use crate::code::generic::CallersError;
use crate::code::paths::Reach;
use crate::code::syntax::{self, last_name};
use crate::code::{Context, Extent, Function, Scope, templates};
use crate::describe::Evaluator;

/// What makes functions one group.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Key {
    Function(Extent),
    /// A trait and a method of it.
    Method(TypeId, String),
    /// The `type Rejection = AppError` of an impl.
    Associated(Extent),
    Declared(usize),
    Carry(usize),
}

pub(super) struct Discovery<'a> {
    context: &'a Context<'a>,
    evaluator: &'a Evaluator<'a>,
    handlers: BTreeSet<FunctionId>,
    keys: BTreeMap<Key, GroupId>,
    pub(super) groups: Vec<FunctionGroup>,
}

impl<'a> Discovery<'a> {
    pub(super) fn run(context: &'a Context<'a>, evaluator: &'a Evaluator<'a>) -> Self {
        let mut found = Self {
            context,
            evaluator,
            handlers: context.routes.handlers().collect(),
            keys: BTreeMap::new(),
            groups: Vec::new(),
        };
        (0..context.declared.unions.len()).for_each(|index| found.declared(index));
        // A trait comes before its impls, since its union stands beside it.
        let (traits, others): (Vec<_>, Vec<_>) =
            (context.functions.iter()).partition(|f| matches!(f.item, Item::Trait(_)));
        for function in traits.into_iter().chain(others) {
            found.add(function);
        }
        found.add_templates();
        found
    }

    fn add_templates(&mut self) {
        for template in templates::find(self.context.sources) {
            let mut groups = self.keys.iter().filter(|(key, _)| {
                matches!(key, Key::Method(id, name)
                    if *name == template.method && self.context.program[*id].name == template.of_trait)
            });
            if let (Some((_, id)), None) = (groups.next(), groups.next()) {
                self.groups[id.0].callers_error = None;
                self.groups[id.0].templates.push(template);
            }
        }
    }

    fn declared(&mut self, index: usize) {
        let union = &self.context.declared.unions[index];
        let anchor = union.source.of(&union.syntax.name);
        let module = self.context.program[union.id].module;
        let group = self.group(
            Key::Declared(index),
            &union.catch_all,
            module,
            anchor,
            anchor,
        );
        group.name = name_of(&union.syntax.name);
        group.reach = Reach::of(&union.syntax.vis);
        group.declared = Some(index);
    }

    fn group(
        &mut self,
        key: Key,
        catch_all: &Type,
        module: ModuleId,
        anchor: Extent,
        at: Extent,
    ) -> &mut FunctionGroup {
        let next = GroupId(self.groups.len());
        let id = *self.keys.entry(key).or_insert(next);
        if id == next {
            self.groups.push(FunctionGroup {
                id,
                kind: Kind::Helper,
                catch_all: catch_all.clone(),
                functions: Vec::new(),
                positions: Vec::new(),
                takes_callers_errors: false,
                callers_error: None,
                associated_with: None,
                templates: Vec::new(),
                name: String::new(),
                module: self.context.named_module(module),
                reach: Reach::Module,
                anchor,
                at,
                declared: None,
                carry: None,
            });
        }
        &mut self.groups[id.0]
    }

    /// The group with this key, which is new if the function is its first.
    fn join(&mut self, key: Key, catch_all: &Type, function: &Function<'_>) -> &mut FunctionGroup {
        let (context, source) = (self.context, function.extent.source);
        let at = source.at(syntax::before(
            &context.sources[source].text,
            function.outermost,
        ));
        let is_in = |set: &BTreeSet<_>| function.fact.is_some_and(|id| set.contains(&id));
        let (is_handler, is_middleware) =
            (is_in(&self.handlers), is_in(&context.routes.middleware));
        let group = self.group(
            key,
            catch_all,
            function.scope.module,
            function.name_extent(),
            at,
        );
        group.functions.push(function.index);
        group.takes_callers_errors |= !callback_errors(context, function).is_empty();
        if is_handler {
            group.kind = Kind::Handler;
        } else if is_middleware && group.kind != Kind::Handler {
            group.kind = Kind::Responder;
        }
        group
    }

    fn add(&mut self, function: &Function<'_>) -> Option<()> {
        let (context, source, scope) = (self.context, function.extent.source, &function.outside);
        let ReturnType::Type(_, written) = &function.signature.output else {
            return None;
        };
        if let Item::Impl(block) = function.item
            && block.trait_.is_some()
            && self.add_associated(function, block).is_some()
        {
            return Some(());
        }
        let output = context.resolved(written, scope);
        if let Some(id) = error_of(&output).as_ref().unwrap_or(&output).local()
            && self.add_typed(function, id).is_some()
        {
            return Some(());
        }
        let (given, tied) = CallersError::of(context, function).unzip();
        let (returned, position) = context.error_position(written, source, scope).unzip();
        let Some(catch_all) = returned.or(tied) else {
            return self.add_constructor(function, written, &output);
        };
        let (key, reach) = match function.item {
            Item::Trait(item) => {
                let of_trait = context
                    .resolver
                    .trait_of(context.program[function.fact?].owner?)?;
                (
                    Key::Method(of_trait.local()?, function.name()),
                    Reach::of(&item.vis),
                )
            }
            Item::Impl(block) if block.trait_.is_some() => {
                (self.method_key(function, block)?, Reach::Module)
            }
            _ if function.fact.is_none() || function.name() == "main" => return None,
            _ => (
                Key::Function(function.extent),
                Reach::of(function.visibility?),
            ),
        };
        let callbacks = callback_errors(context, function).into_iter();
        let callbacks = callbacks.filter_map(|ty| context.error_position(ty, source, scope));
        let group = self.join(key, &catch_all, function);
        group.reach = group.reach.max(reach);
        group.positions.extend(position);
        // An impl would have bounds of its own to change.
        group.callers_error =
            given.filter(|_| group.functions.len() == 1 && !group.takes_callers_errors);
        group.positions.extend(
            callbacks
                .filter(|(own, _)| *own == catch_all)
                .map(|(_, position)| position),
        );
        Some(())
    }

    /// An impl in a test is not resolved, and goes by its trait's name.
    fn method_key(&self, function: &Function<'_>, block: &syn::ItemImpl) -> Option<Key> {
        let program = self.context.program;
        let resolved = function
            .fact
            .map(|id| self.context.resolver.trait_of(program[id].owner?)?.local());
        let written = last_name(&block.trait_.as_ref()?.0);
        self.keys.keys().find_map(|key| match key {
            Key::Method(id, name) if *name == function.name() => {
                let is_it = resolved.map_or(program[*id].name == written, |own| own == Some(*id));
                is_it.then(|| Key::Method(*id, name.clone()))
            }
            _ => None,
        })
    }

    fn add_associated(&mut self, function: &Function<'_>, block: &syn::ItemImpl) -> Option<()> {
        let (context, source, scope) = (self.context, function.extent.source, &function.outside);
        let owner = context
            .resolver
            .self_type(context.program[function.fact?].owner?)?;
        let (associated, ty) = block.items.iter().find_map(|member| match member {
            ImplItem::Type(item)
                if ["Rejection", "Error", "Err"]
                    .iter()
                    .any(|name| item.ident == name) =>
            {
                Some((item, context.resolved(&item.ty, scope)))
            }
            _ => None,
        })?;
        let Some(catch_all) = context.as_catch_all(&ty) else {
            context.catch_all_behind(&ty)?;
            return self.add_typed(function, ty.local()?);
        };
        let extent = source.of(&associated.ty);
        let group = self.join(Key::Associated(extent), catch_all, function);
        if group.positions.is_empty() {
            group.positions.push(ErrorPosition::whole(extent, scope));
            let owner_name = context.resolver.name_of(&owner).unwrap_or_default();
            let is_rejection = associated.ident == "Rejection";
            group.name = format!(
                "{owner_name}{}",
                if is_rejection { "Rejection" } else { "Error" }
            );
            group.kind = if is_rejection {
                Kind::Responder
            } else {
                Kind::Helper
            };
            group.anchor = extent;
            group.associated_with = owner.local();
            let is_beside = |id: &TypeId| context.program[*id].module == group.module;
            group.reach = (owner.local().filter(is_beside))
                .map_or(Reach::Everywhere, |id| context.reach_of(id));
        }
        if let ReturnType::Type(_, written) = &function.signature.output {
            let position = context
                .error_position(written, source, scope)
                .map(|(_, position)| position);
            group.positions.extend(
                position
                    .filter(|position| !context.sources.text(position.extent).starts_with("Self")),
            );
        }
        Some(())
    }

    /// A function whose error is a union already, or a `ViewError` that carries the catch-all.
    fn add_typed(&mut self, function: &Function<'_>, error: TypeId) -> Option<()> {
        let (context, declared) = (self.context, &self.context.declared);
        let union = |id| declared.unions.iter().position(|union| union.id == id);
        if let Some(index) = union(error) {
            self.join(
                Key::Declared(index),
                &declared.unions[index].catch_all,
                function,
            );
            return Some(());
        }
        let index = declared
            .carries
            .iter()
            .position(|carry| carry.error == error)?;
        let (carry, scope) = (
            &declared.carries[index],
            Scope::of(context.program[error].module),
        );
        let (field, ty) = context.field_of_variant(error, &carry.variant)?;
        let group = match ty.parts().first().and_then(Type::local).and_then(union) {
            // The union of a helper is that helper's to change.
            Some(inner)
                if carry
                    .types
                    .iter()
                    .any(|(_, ty)| ty.local() == Some(declared.unions[inner].id)) =>
            {
                return None;
            }
            Some(inner) => self.join(
                Key::Declared(inner),
                &declared.unions[inner].catch_all,
                function,
            ),
            None => {
                let catch_all = context
                    .catch_alls
                    .first()
                    .filter(|_| ty.is("bridge", "Legacy"))?;
                let group = self.join(Key::Carry(index), catch_all, function);
                group.positions = vec![ErrorPosition::whole(field, &scope)];
                group.module = scope.module;
                (group.anchor, group.at) = (field, context.before_declaration(error)?);
                group.reach = context.reach_of(error);
                let name = &context.program[error].name;
                group.name = format!("{}Carried", name.strip_suffix("Error").unwrap_or(name));
                group
            }
        };
        group.carry = Some(index);
        group.takes_callers_errors = true;
        Some(())
    }

    fn add_constructor(
        &mut self,
        function: &Function<'_>,
        written: &syn::Type,
        output: &Type,
    ) -> Option<()> {
        let (context, id) = (self.context, function.fact?);
        let catch_all = context.as_catch_all(output)?;
        let is_free = !context.program.belongs_to_trait(id) && !context.program[id].has_self;
        let is_handler = self.handlers.contains(&id) && catch_all.local().is_some();
        // One that is given its status says nothing of it. Each call is described instead.
        if !(is_handler
            || is_free
                && self
                    .evaluator
                    .of_constructor(id, catch_all)
                    .is_some_and(|a| !a.is_open))
        {
            return None;
        }
        let group = self.join(Key::Function(function.extent), catch_all, function);
        group.positions.push(ErrorPosition::whole(
            function.extent.source.of(written),
            &function.outside,
        ));
        group.reach = Reach::of(function.visibility?);
        group.kind = if is_handler {
            Kind::Handler
        } else {
            Kind::Constructor
        };
        Some(())
    }
}

/// What the closures and futures that a function takes give, where that is an error which can move.
fn callback_errors<'f>(context: &Context<'_>, function: &Function<'f>) -> Vec<&'f syn::Type> {
    struct Outputs<'f>(Vec<&'f syn::Type>);
    impl<'f> Visit<'f> for Outputs<'f> {
        fn visit_return_type(&mut self, output: &'f ReturnType) {
            if let ReturnType::Type(_, ty) = output {
                self.0.push(ty);
            }
        }
        fn visit_assoc_type(&mut self, binding: &'f syn::AssocType) {
            match binding.ident == "Output" {
                true => self.0.push(&binding.ty),
                false => visit::visit_assoc_type(self, binding),
            }
        }
    }
    let mut outputs = Outputs(Vec::new());
    outputs.visit_generics(&function.signature.generics);
    function
        .signature
        .inputs
        .iter()
        .for_each(|input| outputs.visit_fn_arg(input));
    let can_move = |error: Type| {
        context.as_catch_all(&error).is_some() || context.catch_all_behind(&error).is_some()
    };
    outputs
        .0
        .retain(|ty| error_of(&context.resolved(ty, &function.outside)).is_some_and(can_move));
    outputs.0
}
