//! Where `use module::*` carries the names of a module.

use std::collections::BTreeSet;

use view_error_analysis::resolve::{Def, Namespace};
use view_error_analysis::source::{Import, ModuleId, Placed};

use super::sources::Role;
use super::{Context, Scope};

impl<'a> Context<'a> {
    /// Each glob import, with the module that it takes from.
    pub(crate) fn globs(&self) -> impl Iterator<Item = (&'a Placed<Import>, ModuleId)> {
        let globs = self
            .program
            .imports
            .iter()
            .filter(|import| import.name.is_none());
        globs.filter_map(|glob| {
            match self
                .resolver
                .resolve(glob.module, &glob.path, Namespace::Types)?
            {
                Def::Module(from) => Some((glob, from)),
                _ => None,
            }
        })
    }

    /// The shortest path to a new public item of `home`, if globs carry it nearer to `from`.
    pub(crate) fn path_by_globs(&self, home: ModuleId, name: &str, from: &Scope) -> Option<String> {
        let globs: Vec<_> = self
            .globs()
            .filter(|(glob, _)| !glob.is_conditional)
            .collect();
        let (mut exporters, mut pending) = (BTreeSet::new(), vec![home]);
        while let Some(next) = pending.pop() {
            let takers = globs
                .iter()
                .filter(|(_, source)| *source == next)
                .map(|(glob, _)| glob);
            if from.role == Role::Service
                && takers
                    .clone()
                    .any(|glob| glob.module == self.named_module(from.module))
            {
                return self
                    .lookup(from.module, name)
                    .is_none()
                    .then(|| name.to_owned());
            }
            let exports = takers.filter(|glob| glob.public && exporters.insert(glob.module));
            pending.extend(exports.map(|glob| glob.module));
        }
        let visible = exporters.into_iter().filter(|module| {
            self.is_same_crate(*module, from) && self.hidden_modules(*module, from).is_empty()
        });
        visible
            .filter_map(|module| self.short_path(module, name, from))
            .min_by_key(String::len)
    }
}
