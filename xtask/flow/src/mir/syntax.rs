//! Reads the types and the paths that rustc prints.

use super::names::Names;
use super::types::{Item, Member, Name, Ty, Type};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) rest: &'a str,
    pub(super) names: &'a Names,
    pub(super) krate: usize,
    /// Generic parameters, which hide a type of the same name.
    pub(super) parameters: &'a [String],
}

/// `a::B::<C>::d`, or the same after `<Type as Trait>` or `<impl Trait for Type>`.
#[derive(Default)]
struct Path<'a> {
    qualified: Option<(Ty, Option<Ty>)>,
    segments: Vec<(&'a str, Vec<Ty>)>,
}

impl<'a> Cursor<'a> {
    pub(super) fn eat(&mut self, start: &str) -> bool {
        let rest = self.rest.strip_prefix(start);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    pub(super) fn expect(&mut self, start: &str) -> Option<()> {
        self.eat(start).then_some(())
    }

    pub(super) fn take_while(&mut self, is: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self
            .rest
            .split_at(self.rest.find(|c| !is(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    pub(super) fn word(&mut self) -> &'a str {
        self.eat("r#");
        self.take_while(|c| c.is_alphanumeric() || c == '_')
    }

    pub(super) fn number(&mut self) -> Option<usize> {
        self.take_while(|c| c.is_ascii_digit()).parse().ok()
    }

    /// Reads what follows an opening bracket, to the end of the one that closes it.
    pub(super) fn until_closed(&mut self, open: char, close: char) -> Option<&'a str> {
        let mut depth = 1;
        let end = self.rest.find(|c| {
            depth += i32::from(c == open) - i32::from(c == close);
            depth == 0
        })?;
        let inside = &self.rest[..end];
        self.rest = &self.rest[end + 1..];
        Some(inside)
    }

    /// Items with commas between them, and then `close`.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(", ") && !self.eat(",") {
                self.expect(close)?;
                break;
            }
        }
        Some(items)
    }

    pub(super) fn ty(&mut self) -> Option<Ty> {
        let ty = if self.eat("&") {
            if self.lifetime() {
                self.eat(" ");
            }
            Type::Reference {
                is_exclusive: self.eat("mut "),
                to: self.ty()?,
            }
        } else if self.eat("*const ") || self.eat("*mut ") {
            Type::Reference {
                is_exclusive: true,
                to: self.ty()?,
            }
        } else if self.eat("(") {
            let start = self.rest;
            match self.list(")", Self::ty)?[..] {
                [only] if !start[..start.len() - self.rest.len()].ends_with(",)") => {
                    // `(u16) is 1..` is a `u16` that has only some values.
                    if self.eat(" is ") {
                        self.take_while(|c| !matches!(c, ')' | ',' | '>'));
                    }
                    return Some(only);
                }
                ref parts => Type::Tuple(parts.to_vec()),
            }
        } else if self.eat("[") {
            let element = self.ty()?;
            self.until_closed('[', ']')?;
            Type::Slice(element)
        } else if self.eat("!") {
            Type::Never
        } else if self.eat("{") {
            self.until_closed('{', '}')?;
            Type::Hidden(Vec::new())
        } else if self.eat("dyn ") || self.eat("impl ") {
            Type::Hidden(self.bounds()?)
        } else if ["for<", "fn(", "unsafe ", "extern "]
            .iter()
            .any(|start| self.rest.starts_with(start))
        {
            self.function()?
        } else {
            let path = self.path()?;
            return Some(self.type_at(&path));
        };
        Some(ty.into())
    }

    pub(super) fn item(&mut self) -> Option<Item> {
        let mut path = self.path()?;
        let (owner, of_trait, name, arguments) = match (path.qualified, path.segments.len()) {
            (Some((owner, of_trait)), 1) => {
                let (name, arguments) = path.segments.pop()?;
                (owner, of_trait, name.into(), arguments)
            }
            _ => {
                let whole = self.name(&path);
                let (_, arguments) = path.segments.pop()?;
                let owner = whole.path.rsplit_once("::").map_or("", |(owner, _)| owner);
                let inherited = path
                    .segments
                    .pop()
                    .map(|(_, arguments)| arguments)
                    .unwrap_or_default();
                let owner = Type::Named(Name::new(owner, whole.is_dumped), inherited).into();
                (owner, None, whole.last, arguments)
            }
        };
        Some(
            Member {
                owner,
                of_trait,
                name,
                arguments,
            }
            .into(),
        )
    }

    fn lifetime(&mut self) -> bool {
        self.eat("'") && (self.eat("{erased}") || self.eat("_") | !self.word().is_empty())
    }

    fn function(&mut self) -> Option<Type> {
        self.rest = &self.rest[self.rest.find("fn(")? + 2..];
        let signature = self.signature()?;
        if !self.eat(" {") {
            return Some(Type::Hidden(vec![Ty::foreign("std::ops::Fn", &signature)]));
        }
        let item = self.item()?;
        self.expect("}")?;
        Some(Type::Function(item))
    }

    /// `(A, B) -> C`.
    pub(super) fn signature(&mut self) -> Option<Vec<Ty>> {
        self.expect("(")?;
        let mut types = self.list(")", |own| {
            if own.eat("...") {
                Some(Ty::hidden())
            } else {
                own.ty()
            }
        })?;
        types.push(if self.eat(" -> ") {
            self.ty()?
        } else {
            Ty::unit()
        });
        Some(types)
    }

    fn bounds(&mut self) -> Option<Vec<Ty>> {
        let mut bounds = Vec::new();
        loop {
            if self.eat("for<") {
                self.until_closed('<', '>')?;
                self.eat(" ");
            }
            self.eat("?");
            if self.eat("(") {
                bounds.extend(self.bounds()?);
                self.expect(")")?;
            } else if !self.lifetime() {
                let mut path = self.path()?;
                if self.rest.starts_with('(') {
                    path.segments.last_mut()?.1 = self.signature()?;
                }
                bounds.push(Type::Named(self.name(&path), path.segments.pop()?.1).into());
            }
            if !self.eat(" + ") {
                return Some(bounds);
            }
        }
    }

    /// After the `<`. `Output = T` counts as `T`.
    fn arguments(&mut self) -> Option<Vec<Ty>> {
        let argument = |own: &mut Self| {
            if own.rest.starts_with('\'') && own.rest.chars().nth(2) != Some('\'') {
                return own.lifetime().then_some(None);
            }
            if own
                .rest
                .starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '\'')
                || own.rest.starts_with("true")
                || own.rest.starts_with("false")
            {
                return Some(Some(Ty::foreign(
                    own.take_while(|c| c != ',' && c != '>'),
                    &[],
                )));
            }
            let ty = own.ty()?;
            Some(Some(if own.eat(" = ") { own.ty()? } else { ty }))
        };
        Some(self.list(">", argument)?.into_iter().flatten().collect())
    }

    fn path(&mut self) -> Option<Path<'a>> {
        let mut path = Path::default();
        // The type of an `impl Trait` parameter is printed as it was written.
        self.eat("::");
        loop {
            if let Some(qualified) = self.implementation() {
                (path.qualified, path.segments) = (Some(qualified), Vec::new());
            } else if self.eat("<") {
                let owner = self.ty()?;
                let of_trait = if self.eat(" as ") {
                    Some(*self.bounds()?.first()?)
                } else {
                    None
                };
                self.expect(">")?;
                path.qualified = Some((owner, of_trait));
            } else if self.eat("{") {
                let inside = self.until_closed('{', '}')?;
                // What a closure defines counts as its function's.
                if !inside.starts_with("closure#") {
                    path.segments.push((inside, Vec::new()));
                }
            } else {
                let name = Some(self.word()).filter(|name| !name.is_empty())?;
                let mut ahead = *self;
                // After a module, `::<impl X>::` is an impl block. After a type, it is an argument.
                let is_block = !name.starts_with(char::is_uppercase)
                    && ahead.eat("::")
                    && ahead.implementation().is_some();
                let has_arguments = !is_block && (self.eat("<") || self.eat("::<"));
                let arguments = if has_arguments {
                    self.arguments()?
                } else {
                    Vec::new()
                };
                path.segments.push((name, arguments));
            }
            if !self.eat("::") {
                return Some(path);
            }
        }
    }

    /// `<impl Type>` or `<impl Trait for Type>`, with more of the path after it.
    fn implementation(&mut self) -> Option<(Ty, Option<Ty>)> {
        let mut ahead = *self;
        ahead.expect("<impl ")?;
        let first = ahead.ty()?;
        let found = if ahead.eat(" for ") {
            (ahead.ty()?, Some(first))
        } else {
            (first, None)
        };
        ahead.expect(">")?;
        ahead.rest.starts_with("::").then(|| *self = ahead)?;
        Some(found)
    }

    fn name(&self, path: &Path<'_>) -> Name {
        let segments: Vec<_> = path.segments.iter().map(|(name, _)| *name).collect();
        match path.qualified {
            None => self.names.resolve(self.krate, &segments),
            // It is defined inside a method.
            Some((owner, _)) => {
                let krate = &self.names.crates[self.krate].name;
                Name::new(
                    &format!("{krate}::{}::{}", owner.last(), segments.join("::")),
                    true,
                )
            }
        }
    }

    fn type_at(&self, path: &Path<'_>) -> Ty {
        let is_parameter = |name: &str| {
            self.parameters.iter().any(|own| own == name)
                || self.names.is_parameter(self.krate, name)
        };
        match (path.qualified, &path.segments[..]) {
            (Some((owner, of_trait)), [(name, _)]) => Type::Projection(
                (*name).into(),
                [owner].into_iter().chain(of_trait).collect(),
            )
            .into(),
            (_, []) | (None, [("_", _)]) => Ty::hidden(),
            (None, [(name, _)]) if is_parameter(name) => Type::Parameter((*name).into()).into(),
            (_, [.., (_, arguments)]) => Type::Named(self.name(path), arguments.clone()).into(),
        }
    }
}
