//! All the crates that are dumped: their bodies, which are read when first needed, their types and their impls.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Body, BodyId};
pub(crate) use super::names::Crate;
use super::names::Names;
use super::parse::Parser;
use super::syntax::Cursor;
use super::types::{Generics, Item, Ty, Type};
use crate::dump::outline::{self, Declared, Variant};
use crate::interned::Text;

/// A file's name for the user, if it is the service's own source.
pub(crate) type OwnFile = Box<dyn Fn(&str) -> Option<String>>;

pub(crate) struct Program {
    names: Names,
    own_file: OwnFile,
    /// By the last name of the trait, or the path of the owner; and by their own name.
    members: FxHashMap<(Text, Text), Vec<(Item, BodyId)>>,
    /// The methods of impls of traits, by the path of the type.
    methods: FxHashMap<Text, Vec<(Item, BodyId)>>,
    items: FxHashMap<BodyId, Item>,
    closures: FxHashMap<(usize, String), BodyId>,
    errors: FxHashSet<Text>,
    /// The last names of the functions whose paths are not understood. Any call of that name may mean one.
    pub(super) unnamed: FxHashSet<Text>,
    bodies: RefCell<FxHashMap<BodyId, Result<Rc<Body>, String>>>,
}

/// A body that a call may run.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Instance {
    pub(crate) body: BodyId,
    pub(crate) generics: Generics,
}

impl Program {
    pub(crate) fn new(crates: Vec<Crate>, own_file: OwnFile) -> Self {
        let mut program = Self {
            names: Names::new(crates),
            own_file,
            members: FxHashMap::default(),
            methods: FxHashMap::default(),
            items: FxHashMap::default(),
            closures: FxHashMap::default(),
            errors: FxHashSet::default(),
            unnamed: FxHashSet::default(),
            bodies: RefCell::default(),
        };
        let ids: Vec<_> = program.ids().collect();
        for id in &ids {
            program
                .closures
                .insert((id.krate, program.definition(*id).to_owned()), *id);
        }
        for id in ids {
            let entry = &program.names.crates[id.krate].dump.index.bodies[id.number];

            let parameters = program.parameters(id);
            let item = entry
                .path
                .as_ref()
                .and_then(|path| program.cursor(id.krate, path, &parameters).item());
            let Some(item) = item else {
                let name = entry
                    .definition
                    .rsplit('-')
                    .next()
                    .filter(|_| entry.path.is_some());
                program.unnamed.extend(name.map(Text::from));
                continue;
            };
            // A header is printed as it is written, and only the body says what a projection in it stands for.
            let is_projected = item.foreign_trait() == "From"
                && item
                    .of_trait
                    .is_some_and(|own| matches!(*own.part(0), Type::Projection(..)));
            let source = is_projected
                .then(|| program.body(id).ok()?.locals.get(1).copied())
                .flatten();
            let item = source.map_or(item, |source| {
                Item::method(
                    item.owner,
                    Ty::foreign("std::convert::From", &[source]),
                    "from",
                )
            });
            program
                .members
                .entry(key(item))
                .or_default()
                .push((item, id));
            program.items.insert(id, item);
            if let (Some(_), Some(name)) = (item.of_trait, item.owner.core().name()) {
                program
                    .methods
                    .entry(name.path)
                    .or_default()
                    .push((item, id));
            }
        }
        let mut errors = FxHashSet::default();
        for item in program.items.values() {
            if matches!(
                item.of_trait.map_or("", Ty::last),
                "IntoResponse" | "ViewError"
            ) {
                errors.extend(item.owner.name().map(|name| name.path));
            }
        }
        program.errors = errors;
        let converted = program
            .items
            .values()
            .filter(|item| item.foreign_trait() == "From" && program.is_error(item.owner));
        let converted: Vec<_> = converted
            .filter_map(|item| item.of_trait?.part(0).name())
            .map(|name| name.path)
            .collect();
        program.errors.extend(converted);
        program
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = BodyId> {
        let crates = self.names.crates.iter().enumerate();
        crates.flat_map(|(krate, own)| {
            (0..own.dump.index.bodies.len()).map(move |number| BodyId { krate, number })
        })
    }

    pub(crate) fn krate(&self, id: BodyId) -> &Crate {
        &self.names.crates[id.krate]
    }

    pub(crate) fn is_dumped(&self, krate: &str) -> bool {
        self.names.crates.iter().any(|own| own.name == krate)
    }

    pub(crate) fn is_service(&self, krate: &str) -> bool {
        self.names
            .crates
            .iter()
            .any(|own| own.name == krate && own.is_service)
    }

    /// A closure has none.
    pub(crate) fn item(&self, id: BodyId) -> Option<Item> {
        self.items.get(&id).copied()
    }

    pub(crate) fn definition(&self, id: BodyId) -> &str {
        &self.krate(id).dump.index.bodies[id.number].definition
    }

    /// For a closure, the function that it is written in. For a function, itself.
    pub(crate) fn function_of(&self, id: BodyId) -> BodyId {
        let mut definition = self.definition(id);
        if !definition.ends_with('}') {
            return id;
        }
        while let Some((outer, _)) = definition
            .rsplit_once("-{closure#")
            .filter(|_| definition.ends_with('}'))
        {
            definition = outer;
        }
        self.closures
            .get(&(id.krate, definition.to_owned()))
            .copied()
            .unwrap_or(id)
    }

    /// Such as `shop::books::read`. A closure's ends in `closure`.
    pub(crate) fn path(&self, id: BodyId) -> String {
        let function = self.function_of(id);
        let path = self
            .item(function)
            .map(|item| format!("{}::{}", item.owner.core().path(), *item.name));
        let suffix = if function == id { "" } else { "::closure" };
        path.unwrap_or_default().replace(BINARY, "") + suffix
    }

    /// The error is a line that is not understood.
    pub(crate) fn body(&self, id: BodyId) -> Result<Rc<Body>, String> {
        let read = || {
            let text = self.krate(id).dump.body(id.number).unwrap_or_default();
            let parameters = self.parameters(self.function_of(id));
            let is_service = self.krate(id).is_service;
            let parser = Parser {
                id,
                definition: self.definition(id),
                cursor: self.cursor(id.krate, "", &parameters),
                closure: &|definition| {
                    self.closures
                        .get(&(id.krate, definition.to_owned()))
                        .copied()
                },
                own_file: &|file| {
                    is_service
                        .then(|| (self.own_file)(file))
                        .flatten()
                        .map(Text::from)
                },
                locals: Vec::new(),
                statics: FxHashMap::default(),
            };
            parser.body(&text).map(Rc::new).map_err(str::to_owned)
        };
        self.bodies
            .borrow_mut()
            .entry(id)
            .or_insert_with(read)
            .clone()
    }

    /// Whether a body's text has this word. It serves where the body cannot be parsed, or need not be.
    pub(crate) fn mentions(&self, id: BodyId, word: &str) -> bool {
        self.krate(id)
            .dump
            .body(id.number)
            .is_none_or(|text| text.contains(word))
    }

    /// Each path in `text` starts with its crate.
    pub(crate) fn parse_type(&self, text: &str) -> Option<Ty> {
        self.cursor(0, text, &[]).ty()
    }

    /// A dumped type that is an error or a response, or converts into one. Such values are followed
    /// through other crates' code, and remember where they were made.
    pub(crate) fn is_error(&self, ty: Ty) -> bool {
        ty.name().filter(|name| name.is_dumped).is_some_and(|name| {
            let krate = self
                .names
                .crates
                .iter()
                .find(|krate| krate.name == name.krate());
            self.errors.contains(&name.path)
                || krate
                    .is_some_and(|krate| krate.dump.index.outline.errors.contains(name.last.str()))
        })
    }

    /// Empty if the type is not known, or could be any of several that differ.
    pub(crate) fn variants(&self, ty: Ty) -> Option<&[Variant]> {
        let found = self.declarations(ty);
        let names = |declared: &Declared| {
            Vec::from_iter(declared.variants.iter().map(|variant| variant.name.clone()))
        };
        let first = found.first()?;
        found[1..]
            .iter()
            .all(|other| names(other) == names(first))
            .then_some(&first.variants)
    }

    pub(crate) fn discriminant(&self, ty: Ty, variant: &str) -> Option<u128> {
        let known = match (ty.std_name(), variant) {
            ("Option", "None")
            | ("Result", "Ok")
            | ("ControlFlow", "Continue")
            | ("Poll", "Ready") => 0,
            ("Option" | "Result" | "ControlFlow" | "Poll", _) => 1,
            _ => {
                let variants = self
                    .declarations(ty)
                    .into_iter()
                    .flat_map(|declared| &declared.variants);
                let mut values = variants
                    .filter(|own| own.name.as_deref() == Some(variant))
                    .map(|own| own.discriminant);
                let first = values.next()?;
                values.all(|other| other == first).then_some(first)??
            }
        };
        Some(known.into())
    }

    /// The methods of each trait that a type implements.
    pub(crate) fn methods(&self, ty: Ty) -> &[(Item, BodyId)] {
        ty.name()
            .and_then(|name| self.methods.get(&name.path))
            .map_or(&[], Vec::as_slice)
    }

    /// The bodies that an item can name, before their types are compared.
    pub(crate) fn candidates(&self, item: Item) -> &[(Item, BodyId)] {
        self.members.get(&key(item)).map_or(&[], Vec::as_slice)
    }

    /// The generics that the source gives a function.
    pub(crate) fn declared_generics(&self, id: BodyId) -> Vec<&outline::Generics> {
        let definition = self.definition(id);
        let name = definition
            .rsplit('-')
            .next()
            .and_then(|last| last.split('#').next());
        let outline = &self.krate(id).dump.index.outline;
        let Some(all) = name.and_then(|name| outline.generics.get(name)) else {
            return Vec::new();
        };
        let mut module = String::new();
        for segment in definition
            .rsplit_once('-')
            .map_or("", |(parents, _)| parents)
            .split('-')
        {
            match outline::join(&module, segment) {
                inner if outline.modules.contains_key(&inner) => module = inner,
                _ => break,
            }
        }
        all.iter()
            .filter(|generics| generics.module == module)
            .collect()
    }

    fn parameters(&self, id: BodyId) -> Vec<String> {
        let declared = self.declared_generics(id).into_iter();
        declared
            .flat_map(|generics| generics.outer.iter().chain(&generics.own))
            .cloned()
            .collect()
    }

    fn declarations(&self, ty: Ty) -> Vec<&Declared> {
        let krate = self
            .names
            .crates
            .iter()
            .find(|krate| ty.is_dumped() && krate.name == ty.krate());
        let Some((krate, all)) =
            krate.and_then(|krate| Some((krate, krate.dump.index.outline.types.get(ty.last())?)))
        else {
            return Vec::new();
        };
        let module = ty.path().rsplit_once("::").map_or("", |(module, _)| module);
        let module = module
            .strip_prefix(&krate.name)
            .unwrap_or(module)
            .trim_start_matches("::");
        match all
            .iter()
            .find(|declared| !declared.is_nested && declared.module == module)
        {
            Some(exact) => vec![exact],
            None => all.iter().filter(|declared| declared.is_nested).collect(),
        }
    }

    fn cursor<'a>(&'a self, krate: usize, rest: &'a str, parameters: &'a [String]) -> Cursor<'a> {
        Cursor {
            rest,
            names: &self.names,
            krate,
            parameters,
        }
    }
}

/// Follows the name of a binary's crate.
pub(crate) const BINARY: &str = "(bin)";

fn key(item: Item) -> (Text, Text) {
    let owner = match (item.of_trait, item.owner.get()) {
        (Some(of_trait), _) => of_trait.name().map(|name| name.last),
        (None, Type::Hidden(bounds)) => bounds
            .first()
            .and_then(|bound| bound.name())
            .map(|name| name.last),
        (None, _) => item.owner.name().map(|name| name.path),
    };
    (owner.unwrap_or(item.name), item.name)
}
