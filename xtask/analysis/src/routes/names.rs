//! The value that a name stands for: a variable, a function, a constant or a variant.
//!
//! ```text
//! BASE            Text("/v1"), the constant's value
//! items::list     Function
//! Page::Home      Data, which knows its variant
//! ```

use std::rc::Rc;

use super::evaluator::Evaluator;
use super::value::{Frame, VARIANT, Value};
use crate::resolve::{Def, Type};
use crate::source::{Path, Ty};

impl Evaluator<'_> {
    pub(super) fn path(&mut self, frame: &mut Frame, expr: &syn::ExprPath) -> Value {
        let mut path = Path::from(&expr.path);
        if let [name] = &path.segments[..]
            && let Some(value) = frame.variable(name).filter(|_| expr.qself.is_none())
        {
            return value.clone();
        }
        let mut bindings = frame.bindings.clone();
        if let Some(owner) = &expr.qself {
            // `<T as Trait>::name` is looked up as `Self::name` would be.
            let owner = self
                .resolver
                .ty(frame.scope, &Ty::from(&*owner.ty), &bindings);
            bindings.push(("Self".to_owned(), owner));
            path = Path::parse(&format!("Self::{}", path.last()));
        }
        let Some((def, owner)) = self.resolver.value(frame.scope, &path, &bindings) else {
            let declared = self.declared_by_bound(frame, &path);
            return declared.unwrap_or_else(|| Value::Unresolved(path.to_string()));
        };
        let program = self.resolver.program;
        let inherited = match (&def, &owner) {
            (Def::Member(_, name), Some(owner)) => self.resolver.blanket_member(owner, name),
            _ => None,
        };
        let def = inherited.unwrap_or(def);
        match def {
            Def::Function(id) => {
                let arguments = Ty::arguments_of(&expr.path).into_iter();
                let arguments =
                    arguments.map(|ty| self.resolver.ty(frame.scope, &ty, &frame.bindings));
                let names = program[id]
                    .generics
                    .iter()
                    .map(|generic| generic.name.clone());
                let own = owner.map(
                    |owner| match (owner, expr.path.segments.iter().nth_back(1)) {
                        // `Type::<A>::name`.
                        (Type::Local(ty, known), Some(segment)) if known.is_empty() => {
                            let given = Ty::arguments_in(segment).into_iter();
                            Type::Local(
                                ty,
                                given
                                    .map(|ty| self.resolver.ty(frame.scope, &ty, &frame.bindings))
                                    .collect(),
                            )
                        }
                        (owner, _) => owner,
                    },
                );
                let own = own.iter().flat_map(|owner| self.bindings_on(id, owner));
                Value::Function(id, names.zip(arguments).chain(own).collect())
            }
            Def::Constant(id) => {
                let given = program[id]
                    .owner
                    .zip(owner)
                    .map(|(block, owner)| self.resolver.bindings_for(block, &owner));
                self.constant(frame, id, given.unwrap_or_default())
            }
            Def::Member(id, name) if name == "PATH" => program[id]
                .typed_path
                .clone()
                .map(Value::from_text)
                .unwrap_or_default(),
            Def::Member(_, name) if name.starts_with(char::is_lowercase) && name != "default" => {
                Value::Unresolved(path.to_string())
            }
            // A name in capitals is a constant, which can be any variant.
            Def::Member(id, name) if name != "default" && name.contains(char::is_lowercase) => {
                let variant = (VARIANT.to_owned(), Value::Text(name));
                Value::Data(Type::Local(id, Vec::new()), Rc::new(vec![variant]))
            }
            Def::Type(id) | Def::Member(id, _) => {
                Value::Data(Type::Local(id, Vec::new()), Rc::default())
            }
            Def::External(path) => match path.rsplit_once("::") {
                Some((owner, verb)) if owner.ends_with("MethodFilter") => {
                    Value::Verbs(vec![verb.to_owned()])
                }
                _ => Value::External(path),
            },
            Def::Module(_) => Value::Unknown,
        }
    }

    /// `T::name` where `T` is not known: the function of that name in one of its bounds.
    pub(super) fn declared_by_bound(&self, frame: &Frame, path: &Path) -> Option<Value> {
        let (resolver, program) = (self.resolver, self.resolver.program);
        let ([parameter, name], function) = (&path.segments[..], &program[frame.function]) else {
            return None;
        };
        let outer = function
            .owner
            .iter()
            .flat_map(|block| &program[*block].generics);
        let generic = function
            .generics
            .iter()
            .chain(outer)
            .find(|generic| generic.name == *parameter)?;
        generic.bounds.iter().find_map(|bound| {
            match resolver.member(&resolver.ty(function.module, bound, &Vec::new()), name)? {
                Def::Function(id) => Some(Value::Function(id, Vec::new())),
                _ => None,
            }
        })
    }
}
