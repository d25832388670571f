//! Keeps a search for a name from trying every glob, which would take the square of their number.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::scopes::Scope;
use super::{Def, Namespace, Resolver, known};
use crate::source::ModuleId;

/// Fewer are quicker tried than indexed.
const MANY: usize = 8;

#[derive(Default)]
pub(super) struct Globs<'a> {
    /// The modules that declare a name, or import it by name.
    sources: FxHashMap<&'a str, Vec<ModuleId>>,
    /// For each module with many globs.
    targets: FxHashMap<ModuleId, Targets>,
}

/// Positions among a module's globs.
#[derive(Default)]
struct Targets {
    /// Those that bring only the names of one module.
    closed: FxHashMap<ModuleId, usize>,
    open: Vec<usize>,
}

impl<'a> Globs<'a> {
    pub(super) fn new(scopes: &FxHashMap<ModuleId, Scope<'a>>) -> Self {
        let mut globs = Self::default();
        for (module, scope) in scopes {
            let declared = scope.declared.keys().map(|(name, _)| name);
            for name in declared.chain(scope.imports.keys()) {
                globs.sources.entry(name).or_default().push(*module);
            }
        }
        globs
    }

    pub(super) fn may_bring(&self, name: &str) -> bool {
        self.sources.contains_key(name) || known::is_exported(name)
    }

    /// The positions of the globs that may bring `name`, in order.
    pub(super) fn worth_asking(
        &self,
        module: ModuleId,
        scope: &Scope<'_>,
        name: &str,
    ) -> Vec<usize> {
        let Some(targets) = self.targets.get(&module) else {
            return (0..scope.globs.len()).collect();
        };
        let sources = self.sources.get(name).into_iter().flatten();
        let closed = sources.filter_map(|source| targets.closed.get(source));
        let mut positions = Vec::from_iter(closed.chain(&targets.open).copied());
        positions.sort_unstable();
        positions
    }
}

impl Resolver<'_> {
    pub(super) fn index_globs(&mut self) {
        let crowded = self
            .scopes
            .iter()
            .filter(|(_, scope)| scope.globs.len() > MANY);
        let targets = crowded.map(|(module, scope)| (*module, self.targets(*module, scope)));
        self.globs.targets = targets.collect();
    }

    fn targets(&self, module: ModuleId, scope: &Scope<'_>) -> Targets {
        let is_closed = |target: ModuleId| {
            let mut globs = self
                .scopes
                .get(&target)
                .into_iter()
                .flat_map(|scope| &scope.globs);
            !globs.any(|glob| glob.public || self.sees_private(module, target))
        };
        let mut targets = Targets::default();
        for (position, glob) in scope.globs.iter().enumerate() {
            match self.resolve(module, &glob.path, Namespace::Types) {
                Some(Def::Module(target)) if is_closed(target) => {
                    match targets.closed.entry(target) {
                        Entry::Vacant(entry) => _ = entry.insert(position),
                        Entry::Occupied(_) => targets.open.push(position),
                    }
                }
                _ => targets.open.push(position),
            }
        }
        targets
    }
}
