//! The cases of a `ViewError`, from the model that the macros themselves read.

use std::collections::BTreeSet;

use syn::DeriveInput;
use view_error_analysis::legacy::VIEW_TRAIT;
use view_error_analysis::resolve::{Bindings, Def, Namespace, Type};
use view_error_analysis::source::{Ty, TypeId};
use view_error_grammar::Mistakes;
use view_error_grammar::model::{self, Kind, Model};

use super::reach::local_types;
use super::{Case, Reader, Statuses};

/// The cases of one `ViewError`, and the types that respond in its place.
#[derive(Default)]
pub(super) struct View {
    pub(super) cases: Vec<Case>,
    pub(super) forwards: BTreeSet<TypeId>,
    /// The indexes of the `foreign!` statements for its members.
    pub(super) statements: Vec<usize>,
}

impl Reader<'_> {
    /// `None` if the derive would refuse it.
    pub(super) fn view_error(&mut self, id: TypeId, input: &DeriveInput) -> Option<View> {
        let (mut view, mut mistakes) = (View::default(), Mistakes::default());
        for case in Model::read(input, &mut mistakes).cases {
            if let Kind::Forward {
                field,
                relabel: false,
                ..
            } = case.kind
            {
                let written = Ty::from(case.fields[field].ty);
                let inner = (self.resolver).ty(self.program[id].module, &written, &Bindings::new());
                self.forward(id, &inner, &mut view);
                continue;
            }
            let mut sent = self.case(id, case.variant, &case.label.error_type, statuses(&case));
            sent.implicit_name = (!case.label.explicit).then(|| sent.error_type.clone());
            view.cases.push(sent);
        }
        mistakes.is_empty().then_some(view)
    }

    pub(super) fn union(&mut self, id: TypeId, stated: &[(Type, Case)]) -> View {
        let mut view = View::default();
        for (_, member) in self.resolver.fields(id, &[]) {
            match stated.iter().position(|(ty, _)| *ty == member) {
                Some(index) => view.statements.push(index),
                None => self.forward(id, &member, &mut view),
            }
        }
        view
    }

    /// A service may have a derive of that name of its own, whose attributes mean something else.
    pub(super) fn derives_ours(&self, id: TypeId) -> bool {
        let (module, derives) = (self.program[id].module, self.program[id].derives.iter());
        let mut named =
            derives.filter(|path| self.resolver.derive_name(module, path) == VIEW_TRAIT);
        named.any(
            |path| match self.resolver.resolve(module, path, Namespace::Types) {
                Some(Def::External(path)) => path.split("::").next() == Some(LIBRARY),
                Some(Def::Type(id)) => {
                    self.program.crate_of(self.program[id].module).name == LIBRARY
                }
                // It comes from a glob, from `#[macro_use]`, or from a macro crate of the workspace.
                _ => !self.has_own_derive(),
            },
        )
    }

    fn has_own_derive(&self) -> bool {
        let others = self
            .program
            .crates
            .iter()
            .filter(|krate| krate.name != "view_error_derive");
        let mut roots = others.map(|krate| &self.program[self.program[krate.root].file].text);
        roots.any(|text| {
            let mut declarations = text.split("proc_macro_derive(").skip(1);
            declarations
                .any(|rest| rest.split([',', ')']).next().map(str::trim) == Some(VIEW_TRAIT))
        })
    }

    fn forward(&mut self, id: TypeId, mut ty: &Type, view: &mut View) {
        let definition = &self.program[id];
        local_types(ty, &mut view.forwards);
        while let Some(inner) = ty.pointee() {
            ty = inner;
        }
        if let Type::External(path, _) = ty
            && !matches!(ty.package(), Some(LIBRARY | "bridge"))
            && path.contains("::")
        {
            let why = format!(
                "`{}` forwards to `{path}`, in a crate that is not read",
                definition.name
            );
            self.cannot_read(
                definition.module,
                self.place(definition.file, definition.line),
                why,
            );
        }
    }
}

const LIBRARY: &str = "view_error";

/// None for a case that relabels another error, whose statuses it keeps.
pub(super) fn statuses(case: &model::Case<'_>) -> Statuses {
    let Kind::Own(own) = &case.kind else {
        return Statuses::default();
    };
    Statuses {
        known: (own.status.ranges.iter())
            .flat_map(|(first, last)| *first..=*last)
            .collect(),
        is_computed: false,
    }
}
