//! Writes each site in its present form, and the conversions that rustc asked for.
//!
//! ```text
//! return Err(AppError::Lent);                   return Err(case::Lent.into());
//! Err(ApiError::new("no", FORBIDDEN))?          Err(case::Forbidden(ApiError::new("no", FORBIDDEN)))?
//! return Err(ApiError::new("long", GONE));      let error = ApiError::new("long", GONE);
//!                                               return Err(case::Gone(error).into());
//! Err(StatusCode::GONE)?                        Err(case::Gone(StatusCode::GONE.into()))?
//! find(id).await                                find(id).await.map_err(Into::into)
//! json!(simulate(id))                           json!(simulate(id).map_err(AppError::from))
//! ```

use super::Writer;
use super::edits::Layer;
use crate::code::expressions::{Expressions, takes_method};
use crate::code::syntax::block_tails;
use crate::code::text::indent_at;
use crate::code::{Extent, Function};
use crate::plan::Member;
use crate::plan::group::GroupId;
use crate::plan::learned::{Erasure, Widening};
use crate::plan::sites::{ErrorArgument, Form, Kind, RaiseEdit, Shape, Site};

/// rustfmt's limit for the arguments of a call on one line.
const CALL_WIDTH: usize = 60;
const WIDENING: &str = ".map_err(Into::into)";

impl Writer<'_, '_> {
    pub(super) fn bodies(&mut self) {
        for site in &self.plan.sites {
            self.site(site);
        }
        for (function, learned) in &self.plan.learned {
            let function = &self.context[*function];
            learned
                .erased
                .iter()
                .for_each(|(extent, erasure)| self.erase(function, *extent, erasure));
            learned
                .widened
                .iter()
                .for_each(|(extent, widening)| self.widen(function, *extent, widening));
        }
    }

    fn site(&mut self, site: &Site) -> Option<()> {
        let (scope, form) = (&self.context[site.function].scope, site.form());
        let group = self.plan.enclosing_group(site.function);
        let own = group.and_then(|group| self.unions.union_of(group));
        match &site.kind {
            Kind::Call { callee, shape, .. } if form == Form::Typed => {
                (own.is_some() && own == self.unions.union_of(*callee))
                    .then(|| self.drop_conversion(site, *shape))?;
            }
            Kind::Call { callee, shape, .. } => {
                let theirs = self.unions.union_of(*callee)?;
                let conversion = match own.filter(|_| form == Form::EnclosingUnion) {
                    Some(own) if own == theirs => return None,
                    Some(own) => format!("{}::from", self.union_path(own, scope)),
                    None => self.conversion(&self.plan[*callee].catch_all, scope, site.extent),
                };
                self.convert_call(*shape, &conversion, Layer::Site);
            }
            Kind::GenericCall { callee, made } => {
                let callee = &self.plan[*callee];
                let given = callee
                    .callers_error
                    .as_ref()
                    .filter(|given| !given.is_given_back);
                given.and(self.unions.union_of(callee.id))?;
                let own = own.filter(|_| form == Form::EnclosingUnion);
                let caller = self.context[site.function].signature;
                let is_generic = caller.generics.type_params().next().is_some();
                let passes_on = own.is_some_and(|own| self.plan[own].callers_error.is_some());
                for made in made {
                    let shape = match *made {
                        ErrorArgument::Value {
                            is_catch_all: true, ..
                        } if own.is_none() => continue,
                        ErrorArgument::Value { extent, .. } => Shape::Error(extent),
                        ErrorArgument::Function(..) if passes_on => continue,
                        ErrorArgument::Function(path, arity) => Shape::Function(path, arity, false),
                    };
                    let conversion = match own {
                        Some(own) => format!("{}::from", self.union_path(own, scope)),
                        // Its own parameter may be only `Into` the catch-all.
                        None if is_generic && matches!(made, ErrorArgument::Function(..)) => {
                            let path = self.catch_all_path(&callee.catch_all, scope, site.extent);
                            format!("Into::<{path}>::into")
                        }
                        None => self.conversion(&callee.catch_all, scope, site.extent),
                    };
                    self.convert_call(shape, &conversion, Layer::CallersError);
                }
            }
            // Once the alias has a parameter for its error, nothing would infer that.
            Kind::Annotation(position)
                if position.is_bare() && (form == Form::CatchAll || own.is_none()) =>
            {
                let group = &self.plan[self.plan.group_of(site.function)?];
                let catch_all = self.catch_all_path(&group.catch_all, scope, site.extent);
                self.fill(position, &catch_all);
            }
            _ if form == Form::CatchAll => {}
            Kind::Annotation(position) if form == Form::Inferred => {
                own.map(|_| self.fill(position, "_"))?
            }
            Kind::Annotation(position) => {
                let path = self.union_path(own?, scope);
                self.fill(position, &path);
            }
            Kind::Conversion(written) => {
                let path = self.union_path(own?, scope);
                self.changes.replace(*written, path);
            }
            Kind::Raise {
                case,
                edit,
                is_returned,
            } => {
                let (mut opening, mut closing) = match (form, is_returned) {
                    (Form::EnclosingUnion, _) => (
                        format!("{}::from(", self.union_path(own?, scope)),
                        ")".to_owned(),
                    ),
                    (_, true) => (own.map(|_| String::new())?, ".into()".to_owned()),
                    _ => (own.map(|_| String::new())?, String::new()),
                };
                let case = self.case_path(*case, scope, site.extent);
                match *edit {
                    RaiseEdit::Path(path) => self.changes.replace(path, case),
                    RaiseEdit::After(call) => {
                        self.changes
                            .wrap(call, Layer::Site, "", &format!(".map_err({case})"))
                    }
                    RaiseEdit::AfterConverted(call) => {
                        let method = format!(".map_err(|error| {case}(error.into()))");
                        self.changes.wrap(call, Layer::Site, "", &method)
                    }
                    RaiseEdit::AroundConverted => {
                        (opening, closing) =
                            (format!("{opening}{case}("), format!(".into()){closing}"))
                    }
                    RaiseEdit::Around => {
                        let raised = format!("{opening}{case}(error){closing}");
                        if self.raise_by_name(site, &raised).is_some() {
                            return Some(());
                        }
                        (opening, closing) = (format!("{opening}{case}("), format!("){closing}"))
                    }
                }
                self.changes
                    .wrap(site.extent, Layer::Site, &opening, &closing);
            }
        }
        Some(())
    }

    /// The `.map_err(Into::into)` that ends a function which now has its callee's union, as an earlier
    /// migration of the callee leaves one.
    fn drop_conversion(&mut self, site: &Site, shape: Shape) {
        let (Shape::Result(call), Some(block)) = (shape, self.context[site.function].block) else {
            return;
        };
        for tail in block_tails(block) {
            let rest = Extent {
                start: call.end,
                ..call.source.of(tail)
            };
            if matches!(tail, syn::Expr::MethodCall(last) if call.source.of(&last.receiver) == call)
                && self.context.sources.text(rest).trim_start() == WIDENING
            {
                self.changes.replace(rest, "");
            }
        }
    }

    /// In a `return` statement or as a closure's body, where rustfmt would give each argument of the
    /// wrapped value a line. `raised` wraps the name `error`.
    fn raise_by_name(&mut self, site: &Site, raised: &str) -> Option<()> {
        let (value, sources) = (site.extent, self.context.sources);
        let is_long = raised.len() - "error".len() + value.range().len() > CALL_WIDTH;
        let learned = self.plan.learned.get(&site.function);
        let is_widened = learned.is_some_and(|learned| learned.widened.contains_key(&value));
        (self.unions.is_shortened && is_long && !is_widened).then_some(())?;
        let around = Expressions::at(&self.context[site.function], value);
        if around.is_closure_body(value) {
            let closing = format!("; {raised} }}");
            self.changes
                .wrap(value, Layer::Site, "{ let error = ", &closing);
            return Some(());
        }
        let statement = around.return_of(value)?;
        let (before, after) = (
            Extent {
                end: value.start,
                ..statement
            },
            Extent {
                start: value.end,
                ..statement
            },
        );
        let has_comment = [before, after]
            .iter()
            .any(|part| sources.text(*part).contains('/'));
        let indent = indent_at(&sources[value.source].text, statement.start);
        (!has_comment).then(|| {
            self.changes.replace(before, "let error = ");
            self.changes
                .replace(after, format!(";\n{indent}return Err({raised});"));
        })
    }

    fn convert_call(&mut self, shape: Shape, conversion: &str, layer: Layer) {
        let mapped = format!(".map_err({conversion})");
        let (extent, opening, closing) = match shape {
            Shape::Fixed => return,
            Shape::Result(call) => (call, String::new(), mapped),
            Shape::Error(call) => (call, format!("{conversion}("), ")".to_owned()),
            // The arguments are evaluated where they were.
            Shape::Future(call) => (
                call,
                "{ let future = ".to_owned(),
                format!("; async move {{ future.await{mapped} }} }}"),
            ),
            Shape::Function(path, arity, is_result) => {
                let names = match arity {
                    1 => "value".to_owned(),
                    _ => (1..=arity)
                        .map(|at| format!("value{at}"))
                        .collect::<Vec<_>>()
                        .join(", "),
                };
                match is_result {
                    true => (path, format!("|{names}| "), format!("({names}){mapped}")),
                    false => (
                        path,
                        format!("|{names}| {conversion}("),
                        format!("({names}))"),
                    ),
                }
            }
        };
        self.changes.wrap(extent, layer, &opening, &closing);
    }

    fn erase(&mut self, function: &Function<'_>, extent: Extent, erasure: &Erasure) {
        if self.unions.union_of(erasure.group).is_none() {
            return;
        }
        let conversion =
            self.conversion(&self.plan[erasure.group].catch_all, &function.scope, extent);
        let case = erasure
            .case
            .map(|case| self.case_path(case, &function.scope, extent));
        let steps = [Some(conversion), case].into_iter().flatten();
        if erasure.is_result {
            let methods: String = steps.map(|step| format!(".map_err({step})")).collect();
            self.append(extent, Layer::Erasure, &methods);
        } else {
            let calls: Vec<_> = steps.rev().map(|step| format!("{step}(")).collect();
            self.changes.wrap(
                extent,
                Layer::Erasure,
                &calls.concat(),
                &")".repeat(calls.len()),
            );
        }
    }

    fn widen(&mut self, function: &Function<'_>, extent: Extent, widening: &Widening) {
        let union = |group: GroupId| self.unions.union_of(group);
        let to = widening.to.and_then(union);
        let is_needless = match widening.from {
            Some(Member::Include(from)) => union(from) == to,
            Some(Member::Untyped) => to.is_none(),
            _ => false,
        };
        if !is_needless {
            let method = if widening.is_result {
                WIDENING
            } else {
                ".into()"
            };
            self.append(extent, Layer::Widening, method);
            if Expressions::at(function, extent).is_shorthand(extent) {
                let name = format!("{}: ", self.context.sources.text(extent));
                self.changes.replace(extent.before(), name);
            }
        }
    }

    fn append(&mut self, extent: Extent, layer: Layer, method: &str) {
        match takes_method(self.context.sources.text(extent)) {
            Some(false) => self.changes.wrap(extent, layer, "(", &format!("){method}")),
            _ => self.changes.wrap(extent, layer, "", method),
        }
    }
}
