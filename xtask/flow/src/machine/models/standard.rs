//! Pointers, closures, futures, comparisons and texts.

use crate::machine::{Call, Machine, State};
use crate::mir::types::{Item, Ty};
use crate::value::{Atom, Kind, Shape, Value, kinds};

impl Machine<'_> {
    /// `.await` polls in a loop until the future is done, which is one step here.
    pub(super) fn await_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let awaiting = || Value::data(Shape::Awaiting, Vec::new());
        match call.name() {
            "get_context" if call.item.krate() == "std" => Some(awaiting()),
            "poll" if call.arguments.get(1) == Some(&awaiting()) => Some(Value::variant(
                "Ready",
                self.finish(state, call.argument(0), call.result.part(0), call.spot),
            )),
            _ => None,
        }
    }

    pub(super) fn standard_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let (owner, first) = (call.item.owner, call.argument(0));
        let is_std = call.item.krate() == "std";
        let is_text = matches!(owner.core().std_name(), "str" | "String" | "Cow");
        let is_deref = owner.is_transparent() && !owner.is_hidden();
        Some(
            match (call.item.foreign_trait(), owner.foreign_name(), call.name()) {
                ("FnOnce" | "FnMut" | "Fn" | "AsyncFnOnce" | "AsyncFnMut" | "AsyncFn", ..)
                    if is_std =>
                {
                    let arguments = self.elements(call.argument(1), call.ty(1))?;
                    self.call_value(state, first, arguments, call.result, call.spot)
                }
                ("IntoFuture", ..) if call.result == owner => first,
                ("Future", _, "poll") => {
                    let future = self.load(state, first);
                    let output = self.finish(state, future, call.result.part(0), call.spot);
                    self.lose(
                        state,
                        future.filter(|atom| matches!(atom.shape(), Some(Shape::Coroutine(_)))),
                    );
                    Value::variant("Ready", output).or(Value::variant("Pending", None))
                }
                // `vec!` writes its elements into this.
                ("", "Box", "new_uninit") if is_std => {
                    Value::data(Shape::Holder(owner.part(0)), vec![Value::never()])
                }
                ("", "future", "ready") => Value::data(Shape::Ready, vec![first]),
                // It only looks at what `try_join!` has got so far.
                ("", "MaybeDone", "output_mut") => {
                    let (mut call, held) = (call.clone(), self.load(state, first));
                    (call.arguments, call.result) = (
                        vec![held],
                        Ty::foreign("std::option::Option", &[call.result.part(0).part(0)]),
                    );
                    self.foreign(state, &call)
                }
                (
                    "",
                    "Box" | "Arc" | "Rc" | "Pin",
                    "new" | "pin" | "new_unchecked" | "into_pin",
                )
                | ("", "Pin", "get_mut" | "get_unchecked_mut" | "get_ref" | "into_inner")
                | ("", "hint" | "convert", "must_use" | "identity")
                    if is_std =>
                {
                    first
                }
                ("FutureExt", _, "boxed" | "boxed_local")
                | ("ScopedFutureExt", _, "scope_boxed") => first,
                ("DerefMut", ..) | ("", "Pin", "as_mut") if is_std && is_deref => {
                    first.map(|atom| {
                        let target = atom.pointer().map(|pointer| self.target(state, pointer));
                        target
                            .filter(|_| owner.part(0).is_exclusive())
                            .unwrap_or(atom.into())
                    })
                }
                ("Deref" | "AsRef" | "Borrow", ..)
                    if is_deref && call.result.core() == owner.core() =>
                {
                    self.load(state, first)
                }
                ("Deref", "State" | "Json" | "Extension", _) if owner.krate() == "axum" => self
                    .follow(
                        state,
                        first,
                        &[crate::mir::body::Step::Field(0, call.result.part(0))],
                        call.spot,
                    ),
                ("Clone", _, "clone") if !self.has_own_clone(owner, first) => {
                    self.load(state, first)
                }
                ("", "mem", "replace") if is_std => {
                    let old = first.map(|atom| {
                        atom.pointer()
                            .map_or(atom.into(), |pointer| self.target(state, pointer))
                    });
                    self.store(state, first, call.argument(1));
                    old
                }
                ("PartialEq" | "PartialOrd", _, "eq" | "ne" | "lt" | "le" | "gt" | "ge") => {
                    self.compare(state, call)
                }
                ("", "intrinsics", "discriminant_value") => self.discriminant(first, call.result),
                ("ToString", ..) if self.program.is_error(owner.core()) => {
                    self.display(state, first, call)
                }
                ("ToString" | "ToOwned" | "Deref" | "AsRef" | "Borrow", ..)
                | ("", _, "as_str" | "into_owned")
                    if is_text =>
                {
                    self.only_texts(first, call)
                }
                ("Borrow" | "AsRef", ..)
                    if is_std && first.atoms().all(|atom| atom.number().is_some()) =>
                {
                    first
                }
                ("ToString" | "AsRef" | "Borrow", ..)
                    if owner.is_hidden()
                        && call
                            .result
                            .core()
                            .std_name()
                            .to_lowercase()
                            .starts_with("str") =>
                {
                    self.only_texts(first, call)
                }
                ("", "Arguments", "from_str" | "from_str_nonconst") | ("", "fmt", "format")
                    if is_std =>
                {
                    self.only_texts(first, call)
                }
                ("", "Arguments", "new_const") | ("", _, "concat") if is_std => {
                    let parts = first.only_atom()?.fields_of(Shape::Array)?;
                    Value::text(
                        &parts
                            .iter()
                            .map(|part| part.only_text())
                            .collect::<Option<String>>()?,
                    )
                }
                ("", "Formatter", "write_str" | "write_fmt")
                    if self.load(state, first).only_text() == Some("") =>
                {
                    let text = call.argument(1).only_text()?;
                    self.store(state, first, Value::text(text));
                    Value::variant("Ok", Value::unit())
                }
                _ => return None,
            },
        )
    }

    /// The fields of a tuple.
    pub(in crate::machine) fn elements(&mut self, tuple: Value, ty: Ty) -> Option<Vec<Value>> {
        let first = tuple.atoms().next()?;
        let ty = if ty.is_hidden() { first.ty() } else { ty };
        let length = first
            .fields_of(Shape::Tuple)
            .map(<[_]>::len)
            .or((!ty.is_hidden()).then(|| ty.parts().len()))?;
        let element = |index| {
            self.follow(
                &State::default(),
                tuple,
                &[crate::mir::body::Step::Field(index, ty.part(index))],
                None,
            )
        };
        Some((0..length).map(element).collect())
    }

    /// A literal text stays known through a call that only changes its type.
    pub(super) fn only_texts(&mut self, value: Value, call: &Call) -> Value {
        value.map(|atom| {
            if matches!(*atom, Kind::Text(_)) {
                atom.into()
            } else {
                Value::unknown(call.result)
            }
        })
    }

    fn has_own_clone(&self, ty: Ty, value: Value) -> bool {
        let is_shared =
            matches!(ty.std_name(), "Arc" | "Rc") || ty.name().is_none() && ty.is_transparent();
        value.holds.origin && !is_shared && !ty.is_router() && ty.mentions(&Ty::is_dumped)
    }

    fn compare(&mut self, state: &mut State, call: &Call) -> Value {
        let (owner, name) = (call.item.owner.core(), call.name());
        let equals = Item::method(owner, Ty::foreign("std::cmp::PartialEq", &[owner]), "eq");
        let is_same_type = call
            .item
            .of_trait
            .is_some_and(|own| own.parts().iter().all(|other| other.core() == owner));
        if matches!(name, "eq" | "ne")
            && is_same_type
            && owner.is_dumped()
            && !self.program.targets(equals, false).instances.is_empty()
        {
            let answer = self.dispatch(
                state,
                &Call {
                    item: equals,
                    ..call.clone()
                },
                false,
            );
            return answer.map(|atom| {
                atom.number().map_or(atom.into(), |own| {
                    Value::boolean((own == 1) == (name == "eq"))
                })
            });
        }
        let (left, right) = (
            self.load(state, call.argument(0)),
            self.load(state, call.argument(1)),
        );
        left.map(|a| {
            right.map(|b| {
                let order = match (a.get(), b.get()) {
                    (Kind::Text(a), Kind::Text(b))
                        if matches!(owner.std_name(), "str" | "String") =>
                    {
                        Some(a.str().cmp(b.str()))
                    }
                    _ => a.number().zip(b.number()).map(|(a, b)| a.cmp(&b)),
                };
                order.map_or(Value::unknown(call.result), |order| {
                    Value::boolean(match name {
                        "eq" => order.is_eq(),
                        "ne" => order.is_ne(),
                        "lt" => order.is_lt(),
                        "le" => order.is_le(),
                        "gt" => order.is_gt(),
                        _ => order.is_ge(),
                    })
                })
            })
        })
    }

    pub(in crate::machine) fn discriminant(&self, value: Value, ty: Ty) -> Value {
        let number = |atom: Atom, name: &str| {
            let number = self
                .program
                .discriminant(atom.ty(), name)
                .and_then(|own| own.try_into().ok());
            number.map_or_else(|| Value::unknown(ty), |number| Kind::Number(number).into())
        };
        value.map(|atom| {
            let variants = self.program.variants(atom.ty()).unwrap_or_default().iter();
            let names: Vec<_> = match atom.variant() {
                Some(name) => vec![name],
                None => variants
                    .filter_map(|variant| variant.name.as_deref())
                    .collect(),
            };
            if names.is_empty() {
                Value::unknown(ty)
            } else {
                names.iter().map(|name| number(atom, name)).collect()
            }
        })
    }

    /// An error's message, where that is one literal.
    fn display(&mut self, state: &mut State, error: Value, call: &Call) -> Value {
        let item = Item::method(
            call.item.owner.core(),
            Ty::foreign("std::fmt::Display", &[]),
            "fmt",
        );
        let formatter = Ty::foreign("std::fmt::Formatter", &[]);
        if error.is_unknown() || self.is_seeking_routers {
            return kinds::any_of("std::string::String");
        }
        let (_, text) = self.lend(
            state,
            Value::text(""),
            formatter,
            |own, state, formatter| {
                let result = Ty::foreign(
                    "std::result::Result",
                    &[Ty::unit(), Ty::foreign("std::fmt::Error", &[])],
                );
                own.dispatch(
                    state,
                    &Call::implied(item, vec![error, formatter], result, call.spot),
                    false,
                )
            },
        );
        self.only_texts(text, call)
    }
}
