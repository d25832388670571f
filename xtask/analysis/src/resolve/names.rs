//! Looks a path up through modules, imports and globs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Def, Namespace, Resolver, known};
use crate::source::*;

/// Real chains of re-exports are a few long.
const LONGEST_CHAIN: usize = 512;

/// A name in a module, as seen from inside it (`true`) or from outside.
type Question = (ModuleId, String, Namespace, bool);

#[derive(Default)]
pub(super) struct Search {
    answers: FxHashMap<Question, Option<Def>>,
    /// What the current search has asked and not answered for good. Asking again ends a cycle.
    asked: FxHashSet<Question>,
    depth: usize,
    /// How often a cycle or the limit has ended a search.
    cuts: usize,
}

impl Resolver<'_> {
    /// What `path` names when it is written in `module`.
    pub fn resolve(&self, module: ModuleId, path: &Path, namespace: Namespace) -> Option<Def> {
        let (first, rest) = path.segments.split_first()?;
        let first_namespace = if rest.is_empty() {
            namespace
        } else {
            Namespace::Types
        };
        let start = match first.as_str() {
            _ if path.global => self.extern_crate(module, first),
            "crate" => Def::Module(self.program.crate_of(module).root),
            "self" => Def::Module(self.named(module)),
            "super" => Def::Module(self.named(self.program[self.named(module)].parent?)),
            _ => self.lexical(module, first, first_namespace, !rest.is_empty())?,
        };
        self.descend(start, rest, namespace, module)
    }

    /// Follows `segments` from `start`, as seen from `viewer`.
    pub(crate) fn descend(
        &self,
        start: Def,
        segments: &[String],
        namespace: Namespace,
        viewer: ModuleId,
    ) -> Option<Def> {
        segments
            .iter()
            .enumerate()
            .try_fold(start, |def, (index, name)| {
                let namespace = if index + 1 == segments.len() {
                    namespace
                } else {
                    Namespace::Types
                };
                match def {
                    Def::Module(module) if name == "super" => {
                        Some(Def::Module(self.named(self.program[module].parent?)))
                    }
                    Def::Module(module) => (self.lookup(module, name, namespace, true))
                        .or_else(|| self.external_glob(module, name, viewer)),
                    Def::Type(id) => Some(Def::Member(id, name.clone())),
                    Def::External(path) => Some(Def::External(format!("{path}::{name}"))),
                    _ => None,
                }
            })
    }

    /// `extern crate a as b` in a crate's root names `b` everywhere in it.
    pub(super) fn add_extern_crates(&mut self) {
        let program = self.program;
        for import in program
            .imports
            .iter()
            .filter(|i| i.is_crate && program[i.module].parent.is_none())
        {
            let def = self.resolve(import.module, &import.path, Namespace::Types);
            if let (Some(name), Some(def)) = (&import.name, def) {
                self.externs
                    .insert((program[import.module].krate, name), def);
            }
        }
        self.search.take();
    }

    /// Whether code in `from` can use what is in `to`: the same crate, or one that it depends on at
    /// any distance.
    pub fn can_see(&self, from: ModuleId, to: ModuleId) -> bool {
        self.visible_crates[&self.program[from].krate].contains(&self.program[to].krate)
    }

    /// Whether the methods of a trait can be called in `module`: it is declared there, or imported
    /// under any name, `_` included.
    pub(crate) fn has_in_scope(&self, module: ModuleId, of_trait: TypeId) -> bool {
        let named = self.named(module);
        let bodies = self.program.ancestors(module).take_while(|id| *id != named);
        let (mut pending, mut seen) = (Vec::from_iter(bodies.chain([named])), FxHashSet::default());
        while let Some(from) = pending.pop() {
            let Some(scope) = self.scopes.get(&from).filter(|_| seen.insert(from)) else {
                continue;
            };
            let is_visible = |public: bool| public || self.sees_private(module, from);
            let target = |import: &&Import| {
                is_visible(import.public)
                    .then(|| self.resolve(from, &import.path, Namespace::Types))?
            };
            let mut imported = scope.imports.values().flatten().filter_map(target);
            if (self.program[of_trait].module == from && is_visible(self.program[of_trait].public))
                || imported.any(|def| def == Def::Type(of_trait))
            {
                return true;
            }
            for glob in scope.globs.iter().filter_map(target) {
                if let Def::Module(inner) = glob {
                    pending.push(inner);
                }
            }
        }
        false
    }

    /// The nearest module that is not a function's body.
    fn named(&self, module: ModuleId) -> ModuleId {
        let mut around = self.program.ancestors(module);
        around
            .find(|id| self.program[*id].name.is_some())
            .unwrap_or(module)
    }

    /// A crate that the manifest does not list, such as `std`, is still a crate.
    fn extern_crate(&self, module: ModuleId, name: &str) -> Def {
        let known = self
            .externs
            .get(&(self.program[module].krate, name))
            .cloned();
        known.unwrap_or_else(|| Def::External(name.to_owned()))
    }

    fn lexical(
        &self,
        module: ModuleId,
        name: &str,
        namespace: Namespace,
        is_prefix: bool,
    ) -> Option<Def> {
        let named = self.named(module);
        let bodies = || self.program.ancestors(module).take_while(|id| *id != named);
        let scopes = || bodies().chain([named]);
        if let Some(def) = scopes().find_map(|scope| self.lookup(scope, name, namespace, true)) {
            return Some(def);
        }
        let krate = self.program[module].krate;
        let is_crate =
            self.externs.contains_key(&(krate, name)) || ["std", "core", "alloc"].contains(&name);
        if is_crate && namespace == Namespace::Types {
            return Some(self.extern_crate(module, name));
        }
        // An import that leads nowhere still hides the prelude.
        let imported = |scope| self.scopes.get(&scope).and_then(|s| s.imports.get(name));
        let mut imports = scopes().filter_map(imported).flatten();
        if imports.any(|import| import.path.segments[0] != name) {
            return None;
        }
        if known::is_in_prelude(name) {
            return Some(Def::External(format!("std::{name}")));
        }
        let looks_like_a_crate = is_prefix && name.starts_with(char::is_lowercase);
        match scopes().find_map(|scope| self.external_glob(scope, name, module)) {
            Some(guess) if !looks_like_a_crate || name == "routing" => Some(guess),
            _ => looks_like_a_crate.then(|| Def::External(name.to_owned())),
        }
    }

    /// A name that nothing else explains may come from a glob of a crate that is not read. The path
    /// then has a `*` in it, since the guess may be wrong.
    fn external_glob(&self, module: ModuleId, name: &str, viewer: ModuleId) -> Option<Def> {
        let question = (
            module,
            "*".to_owned(),
            Namespace::Types,
            self.sees_private(viewer, module),
        );
        match self.ask(question)? {
            Def::External(path) => Some(Def::External(format!("{path}::*::{name}"))),
            _ => None,
        }
    }

    pub(super) fn sees_private(&self, viewer: ModuleId, module: ModuleId) -> bool {
        self.program
            .ancestors(viewer)
            .any(|around| around == module)
    }

    fn lookup(
        &self,
        module: ModuleId,
        name: &str,
        namespace: Namespace,
        inside: bool,
    ) -> Option<Def> {
        let scope = self.scopes.get(&module)?;
        match scope.declared.get(&(name, namespace)) {
            Some((def, public)) => (*public || inside).then(|| def.clone()),
            None if scope.globs.is_empty() && !scope.imports.contains_key(name) => None,
            None if !self.globs.may_bring(name) => None,
            None => self.ask((module, name.to_owned(), namespace, inside)),
        }
    }

    /// Remembers answers. A "no" that is due to a cycle being cut holds for that search only.
    fn ask(&self, question: Question) -> Option<Def> {
        let cuts = {
            let mut search = self.search.borrow_mut();
            if let Some(answer) = search.answers.get(&question) {
                return answer.clone();
            }
            if search.depth > LONGEST_CHAIN || !search.asked.insert(question.clone()) {
                search.cuts += 1;
                return None;
            }
            search.depth += 1;
            search.cuts
        };
        let answer = self.through_imports(&question);
        let mut search = self.search.borrow_mut();
        search.depth -= 1;
        if search.depth == 0 {
            // Clearing takes as long as the largest search did.
            search.asked = FxHashSet::default();
        }
        if answer.is_some() || search.depth == 0 || search.cuts == cuts {
            search.answers.insert(question, answer.clone());
        }
        answer
    }

    /// The name `*` asks for an external module that the globs bring in.
    fn through_imports(&self, question: &Question) -> Option<Def> {
        let (module, name, namespace, inside) = question;
        let scope = self.scopes.get(module)?;
        let visible = |import: &&&Import| import.public || *inside;
        if let Some(imports) = scope.imports.get(name.as_str()) {
            let resolve = |import: &&Import| match &import.path.segments[..] {
                [only]
                    if namespace == &Namespace::Types && only.starts_with(char::is_lowercase) =>
                {
                    (self.resolve(*module, &import.path, *namespace))
                        .or_else(|| Some(self.extern_crate(*module, only)))
                }
                _ => self.resolve(*module, &import.path, *namespace),
            };
            let mut defs: Vec<_> = imports
                .iter()
                .filter_map(|import| Some((resolve(import)?, import)))
                .collect();
            // An external import may be of either namespace, so a local one is the surer answer.
            defs.sort_by_key(|(def, _)| matches!(def, Def::External(_)));
            match &defs[..] {
                // Which of the two it is depends on `#[cfg]`.
                [(Def::Type(a), _), (Def::Type(b), _), ..] if a != b => return None,
                [(a, first), (b, second), ..]
                    if a != b
                        && first.is_conditional
                        && second.is_conditional
                        && self.has_a_state(a) =>
                {
                    return None;
                }
                [(Def::External(path), import)]
                    if *namespace == Namespace::Types && known::is_no_type(path) =>
                {
                    let own = visible(import).then(|| Def::External(path.clone()));
                    return self.through_globs(question).or(own);
                }
                [(def, import), ..] => return visible(import).then(|| def.clone()),
                [] => {}
            }
        }
        self.through_globs(question)
    }

    /// Whether it may be a handler or an error type, where a wrong guess would give a wrong state.
    fn has_a_state(&self, def: &Def) -> bool {
        match def {
            Def::Function(id) => self.program[*id].is_async,
            other => matches!(other, Def::Type(_)),
        }
    }

    fn through_globs(&self, (module, name, namespace, inside): &Question) -> Option<Def> {
        let scope = self.scopes.get(module)?;
        let visible = |import: &&&Import| import.public || *inside;
        let positions = self.globs.worth_asking(*module, scope, name);
        let mut globs = positions.iter().map(|at| &scope.globs[*at]).filter(visible);
        globs.find_map(
            |glob| match self.resolve(*module, &glob.path, Namespace::Types) {
                Some(Def::Module(from)) if name == "*" => self.ask((
                    from,
                    name.clone(),
                    *namespace,
                    self.sees_private(*module, from),
                )),
                Some(Def::Module(from)) => {
                    self.lookup(from, name, *namespace, self.sees_private(*module, from))
                }
                Some(external @ Def::External(_)) if name == "*" => Some(external),
                Some(Def::External(from)) if known::exports(&from, name, *namespace) => {
                    Some(Def::External(format!("{from}::{name}")))
                }
                None if name == "*" && glob.path.segments.len() == 1 => {
                    Some(self.extern_crate(*module, glob.path.last()))
                }
                _ => None,
            },
        )
    }
}
