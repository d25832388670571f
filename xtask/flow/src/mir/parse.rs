//! Reads a body from its lines in a dump. One line that is not understood makes the whole body unknown.

use rustc_hash::FxHashMap;

use super::body::{
    Block, Body, BodyId, Call, Exit, Expression, Operand, Place, Spot, Statement, Step, Switch,
};
use super::syntax::Cursor;
use super::types::{Ty, Type};
use crate::interned::Text;

pub(super) struct Parser<'a> {
    pub(super) id: BodyId,
    pub(super) definition: &'a str,
    /// Its `rest` is replaced for each line.
    pub(super) cursor: Cursor<'a>,
    /// The body of a closure, by its definition.
    pub(super) closure: &'a dyn Fn(&str) -> Option<BodyId>,
    /// A file's name for the user, if it is the service's own.
    pub(super) own_file: &'a dyn Fn(&str) -> Option<Text>,
    pub(super) locals: Vec<Ty>,
    pub(super) statics: FxHashMap<&'a str, &'a str>,
}

impl<'a> Parser<'a> {
    /// The error is the line that was not understood.
    pub(super) fn body(mut self, text: &'a str) -> Result<Body, &'a str> {
        let statics = text
            .lines()
            .rev()
            .take_while(|line| line.starts_with("alloc"));
        self.statics = statics.filter_map(|line| line.split_once('=')).collect();
        let (mut blocks, mut current, mut arguments) = (Vec::<Block>::new(), None, 0);
        let (mut file, mut spot, mut start) = (None, None, None);
        let mut types = FxHashMap::default();
        for line in text.lines().filter(|line| !line.starts_with("alloc")) {
            let mut cursor = self.at(line);
            let mut read = || {
                if cursor.eat("@") {
                    file = (self.own_file)(cursor.rest);
                } else if cursor.eat("^") {
                    spot = self.spot(file, cursor.rest);
                    start = spot;
                } else if cursor.eat("fn ") {
                    arguments = cursor.number()?;
                } else if cursor.eat("bb") {
                    let number = cursor.number()?;
                    blocks.resize_with(blocks.len().max(number + 1), Block::default);
                    current = Some(number);
                } else if let Some(block) = current.map(|number| &mut blocks[number]) {
                    if cursor.eat("~") {
                        let local = cursor.number().filter(|local| *local < self.locals.len())?;
                        block.statements.push(Statement::Clear(local));
                        return Some(());
                    }
                    let mut parts = line.split('\t');
                    let code = parts.next()?;
                    // What another crate's macro writes is placed at the last line that the user wrote.
                    spot = self.spot(file, parts.next()?).or(spot);
                    self.line(code, spot, parts.next(), block)?;
                } else {
                    cursor.expect("_")?;
                    let local = cursor.number()?;
                    cursor.expect(": ")?;
                    let ty = (*types.entry(cursor.rest).or_insert_with(|| cursor.ty()))?;
                    self.locals
                        .resize_with(self.locals.len().max(local + 1), Ty::hidden);
                    self.locals[local] = ty;
                }
                Some(())
            };
            read().ok_or(line)?;
        }
        let body = Body {
            arguments,
            locals: self.locals,
            blocks,
            aliases: Vec::new(),
            start,
        };
        body.finish().ok_or("a block is missing")
    }

    fn at(&self, rest: &'a str) -> Cursor<'a> {
        Cursor {
            rest,
            ..self.cursor
        }
    }

    fn spot(&self, file: Option<Text>, line: &str) -> Option<Spot> {
        let line = line.parse().ok().filter(|line| *line > 0)?;
        Some(Spot {
            body: self.id,
            file: file?,
            line,
        })
    }

    fn line(
        &self,
        code: &'a str,
        spot: Option<Spot>,
        note: Option<&'a str>,
        block: &mut Block,
    ) -> Option<()> {
        let mut cursor = self.at(code);
        let edge = |label: &str| {
            let edges = code.rsplit_once(" -> [")?.1;
            self.at(edges.split_once(label)?.1.strip_prefix(": bb")?)
                .number()
        };
        block.exit = if cursor.eat("goto -> bb") {
            Exit::Goto(cursor.number()?)
        } else if cursor.eat("falseEdge") || cursor.eat("falseUnwind") {
            Exit::Goto(
                edge("real").or_else(|| self.at(cursor.rest.strip_prefix(" -> bb")?).number())?,
            )
        } else if cursor.eat("assert(") {
            Exit::Goto(edge("success")?)
        } else if cursor.eat("drop(") {
            Exit::Drop(self.place(&mut cursor)?, edge("return")?)
        } else if cursor.eat("switchInt(") {
            Exit::Switch(self.switch(&mut cursor, block)?)
        } else if code == "return" {
            Exit::Return
        } else if ["unreachable", "coroutine_drop"].contains(&code) {
            Exit::Never
        } else {
            let mut result = self.place(&mut cursor)?;
            cursor.expect(" = ")?;
            if cursor.eat("yield(") {
                Exit::Goto(edge("resume")?)
            } else if let Some((function, arguments)) = self.call(cursor) {
                if let Some(mut signature) = note.map(|note| self.at(note)) {
                    result.ty = signature.signature()?.pop()?;
                }
                // A call with no way on never returns.
                edge("return").map_or(Exit::Never, |next| {
                    Exit::Call(Call {
                        function,
                        arguments,
                        result,
                        next,
                        spot,
                    })
                })
            } else {
                let expression = self.expression(&mut cursor, &mut result.ty, note)?;
                block
                    .statements
                    .push(Statement::Assign(result, expression, spot));
                return cursor.rest.is_empty().then_some(());
            }
        };
        Some(())
    }

    fn call(&self, mut cursor: Cursor<'a>) -> Option<(Operand, Vec<Operand>)> {
        cursor.rest.contains(") -> ").then_some(())?;
        let function = self.operand(&mut cursor)?;
        cursor.expect("(")?;
        let arguments = cursor.list(")", |cursor| self.operand(cursor))?;
        cursor
            .rest
            .starts_with(" -> ")
            .then_some((function, arguments))
    }

    fn switch(&self, cursor: &mut Cursor<'a>, block: &Block) -> Option<Switch> {
        let mut subject = self.operand(cursor)?;
        cursor.expect(") -> ")?;
        let mut targets = Vec::new();
        cursor.eat("[");
        while !cursor.eat("otherwise: bb") && !cursor.eat("bb") {
            let value = cursor.word().parse().ok()?;
            cursor.expect(": bb")?;
            targets.push((value, cursor.number()?));
            cursor.expect(", ")?;
        }
        let mut is_on_variant = false;
        if let Some(Statement::Assign(to, Expression::Discriminant(of), _)) =
            block.statements.last()
            && subject.place().is_some_and(|place| place.local == to.local)
        {
            (subject, is_on_variant) = (Operand::Copy(of.clone()), true);
        }
        Some(Switch {
            subject,
            is_on_variant,
            targets,
            otherwise: cursor.number()?,
        })
    }

    fn place(&self, cursor: &mut Cursor<'a>) -> Option<Place> {
        let mut place;
        if cursor.eat("(*") {
            place = self.place(cursor)?;
            place.steps.push(Step::Deref(place.ty));
            place.ty = place.ty.part(0);
            cursor.expect(")")?;
        } else if cursor.eat("(") {
            place = self.place(cursor)?;
            if cursor.eat(".") {
                let index = cursor.number()?;
                cursor.expect(": ")?;
                place.ty = cursor.ty()?;
                place.steps.push(Step::Field(index, place.ty));
            } else {
                cursor.expect(" as ")?;
                let mut ahead = *cursor;
                let variant = ahead.word();
                if ahead.rest.starts_with(')') && !place.ty.is_hidden() {
                    place.steps.push(Step::Variant(variant.into()));
                    *cursor = ahead;
                } else {
                    // An `impl Trait` is seen as the type that it hides.
                    place.ty = cursor.ty()?;
                }
            }
            cursor.expect(")")?;
        } else {
            cursor.expect("_")?;
            let local = cursor.number()?;
            place = Place {
                local,
                steps: Vec::new(),
                ty: *self.locals.get(local)?,
            };
        }
        while cursor.eat("[") {
            let inside = cursor.until_closed('[', ']')?;
            if inside.starts_with('_') || inside.contains(" of ") {
                place.ty = place.ty.part(0);
            }
            let local = inside
                .strip_prefix('_')
                .and_then(|local| local.parse().ok());
            let position = inside
                .split_once(" of ")
                .and_then(|(position, _)| position.parse().ok());
            place.steps.push(match (local, position) {
                (Some(local), _) => Step::Index(local, place.ty),
                (_, Some(position)) => Step::Element(position, place.ty),
                _ => Step::Any(place.ty),
            });
        }
        Some(place)
    }

    fn operand(&self, cursor: &mut Cursor<'a>) -> Option<Operand> {
        if cursor.eat("copy ") {
            self.place(cursor).map(Operand::Copy)
        } else if cursor.eat("move ") {
            self.place(cursor).map(Operand::Move)
        } else if cursor.eat("const ") {
            self.constant(cursor)
        } else {
            cursor.item().map(Operand::Function)
        }
    }

    fn constant(&self, cursor: &mut Cursor<'a>) -> Option<Operand> {
        let unknown = |name| Operand::Unknown(Ty::foreign(name, &[]));
        let mut ahead = *cursor;
        Some(if cursor.rest.starts_with(['"', '\'']) {
            let literal = quoted(cursor)?;
            syn::parse_str::<syn::LitStr>(literal)
                .map_or(unknown("char"), |text| Operand::Text(text.value().into()))
        } else if ahead.eat("b") && ahead.rest.starts_with('"') {
            *cursor = ahead;
            quoted(cursor).map(|_| Operand::Unknown(Type::Slice(Ty::foreign("u8", &[])).into()))?
        } else if cursor
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '-')
        {
            let literal = cursor.take_while(|c| c.is_alphanumeric() || "_-+.".contains(c));
            if cursor.eat(" is ") {
                cursor.take_while(|c| !" ,)".contains(c));
            }
            let number = literal
                .split_once('_')
                .and_then(|(digits, _)| digits.parse().ok());
            number.map_or(unknown("f64"), Operand::Number)
        } else if cursor.eat("()") {
            Operand::Unknown(Ty::unit())
        } else if cursor.eat("ZeroSized: ") {
            Operand::Unknown(cursor.ty()?)
        } else if cursor.eat("{") {
            let (allocation, ty) = cursor
                .until_closed('{', '}')?
                .split_once(": ")
                .unwrap_or_default();
            let ty = self.at(ty).ty().unwrap_or_else(Ty::hidden);
            // Most statics are those of log macros, and of no type that is followed.
            let is_idle = ty.core().krate().starts_with("tracing");
            let named = self
                .statics
                .get(allocation)
                .filter(|_| !ty.is_exclusive() && !is_idle);
            named
                .and_then(|path| self.at(path).item())
                .map_or(Operand::Unknown(ty), Operand::Constant)
        } else if let word @ ("true" | "false") = {
            ahead = *cursor;
            ahead.word()
        } {
            *cursor = ahead;
            Operand::Boolean(word == "true")
        } else if let Some(item) = cursor.item() {
            // A value that rustc has computed, such as `Some(1_u8)`, prints like a call.
            match (cursor.eat("(") && cursor.until_closed('(', ')').is_some())
                || (cursor.eat(" {{") && cursor.until_closed('{', '}').is_some() && cursor.eat("}"))
            {
                true => Operand::Unknown(Ty::hidden()),
                false => Operand::Constant(item),
            }
        } else {
            *cursor = Cursor {
                rest: ahead.rest,
                ..*cursor
            };
            let (open, close) = [("[", ']'), ("&[", ']'), ("(", ')')]
                .into_iter()
                .find(|(open, _)| cursor.eat(open))?;
            cursor.until_closed(open.chars().last()?, close)?;
            Operand::Unknown(Ty::hidden())
        })
    }

    /// Where `ty` is an `impl Trait`, it is replaced by the type that is built.
    fn expression(
        &self,
        cursor: &mut Cursor<'a>,
        ty: &mut Ty,
        closure: Option<&str>,
    ) -> Option<Expression> {
        let operands =
            |cursor: &mut Cursor<'a>, close| cursor.list(close, |cursor| self.operand(cursor));
        let fields = |cursor: &mut Cursor<'a>| match cursor.eat(" { ") {
            false => Some(Vec::new()),
            true => cursor.list(" }", |cursor| {
                cursor.rest = cursor.rest.split_once(": ")?.1;
                self.operand(cursor)
            }),
        };
        if cursor.eat("&/*tls*/ ") || cursor.eat("&fake ") || cursor.eat("&raw const (fake) ") {
            cursor.rest = "";
            return Some(Expression::Other(Vec::new()));
        }
        if cursor.eat("&mut ") || cursor.eat("&raw mut ") || cursor.eat("&raw const ") {
            return self.place(cursor).map(Expression::Borrow);
        }
        if cursor.eat("&") || cursor.eat("deref_copy ") {
            return Some(Expression::Use(Operand::Copy(self.place(cursor)?)));
        }
        if cursor.eat("(") {
            if ty.is_hidden() {
                *ty = Type::Tuple(Vec::new()).into();
            }
            return Some(Expression::Build(None, operands(cursor, ")")?));
        }
        if cursor.eat("[") {
            let mut ahead = *cursor;
            if let Some(repeated) = self.operand(&mut ahead).filter(|_| ahead.eat("; ")) {
                cursor.rest = "";
                return Some(Expression::Other(vec![repeated]));
            }
            if ty.is_hidden() {
                *ty = Type::Slice(Ty::hidden()).into();
            }
            return Some(Expression::Build(None, operands(cursor, "]")?));
        }
        if cursor.eat("{") {
            let printed = cursor.until_closed('{', '}')?;
            let is_async = printed.starts_with("coroutine@");
            // rustc gives no definition for an `async` closure, and its path ends in its number.
            let numbered = printed.rfind("{closure#").map(|at| &printed[at..]);
            let numbered = numbered
                .and_then(|last| last.split_inclusive('}').next())
                .map(|last| format!("{}-{last}", self.definition));
            let captured = fields(cursor)?;
            return Some(
                match closure.or(numbered.as_deref()).and_then(self.closure) {
                    Some(body) => Expression::Closure {
                        body,
                        is_async,
                        captured,
                    },
                    None => Expression::Other(captured),
                },
            );
        }
        let mut ahead = *cursor;
        let word = ahead.word();
        if (self.cursor.names.is_parameter(self.cursor.krate, word)
            || word != ty.last() && !ty.is_hidden())
            && ahead.eat("(")
        {
            *cursor = ahead;
            return Some(match word {
                "discriminant" => {
                    Expression::Discriminant(self.place(cursor).filter(|_| cursor.eat(")"))?)
                }
                "Len" => Expression::Length(Operand::Copy(
                    self.place(cursor).filter(|_| cursor.eat(")"))?,
                )),
                "PtrMetadata" => Expression::Length(operands(cursor, ")")?.pop()?),
                "SizeOf" | "AlignOf" | "OffsetOf" | "ShallowInitBox" | "UbChecks" => {
                    cursor.rest = "";
                    Expression::Other(Vec::new())
                }
                _ => Expression::Operation(word.into(), operands(cursor, ")")?),
            });
        }
        let operand = self.operand(cursor)?;
        if cursor.eat(" as ") {
            let kind = std::mem::take(&mut cursor.rest);
            return Some(match kind {
                _ if kind.ends_with("(IntToInt)") || kind == "u16 (Transmute)" => {
                    Expression::Cast(operand)
                }
                _ if kind.contains("(PointerCoercion(") || kind.ends_with("(Subtype)") => {
                    Expression::Use(operand)
                }
                _ => Expression::Other(vec![operand]),
            });
        }
        Some(match operand {
            Operand::Function(item)
                if !matches!(**ty, Type::Function(_))
                    && (!ty.is_hidden() || item.constructs().is_some()) =>
            {
                if let Some((built, _)) = item.constructs().filter(|_| ty.is_hidden()) {
                    *ty = built;
                }
                let variant = item.owner.is_like(*ty).then_some(item.name);
                Expression::Build(
                    variant,
                    if cursor.eat("(") {
                        operands(cursor, ")")?
                    } else {
                        fields(cursor)?
                    },
                )
            }
            _ => Expression::Use(operand),
        })
    }
}

/// A string or a character, with its quotes.
fn quoted<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let (quote, mut is_escaped) = (cursor.rest.chars().next()?, false);
    let end = cursor.rest[1..].find(|c| {
        let closes = c == quote && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    })?;
    let (literal, rest) = cursor.rest.split_at(end + 2);
    cursor.rest = rest;
    Some(literal)
}
