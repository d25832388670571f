//! Everything that still needs the legacy system, and what waits on what.

mod kind;
mod needs;

use std::collections::{BTreeMap, BTreeSet};

use crate::legacy::{LEGACY_TRAIT, State, Systems, error_of};
use crate::resolve::{Def, Namespace, Type};
use crate::routes::Routes;
use crate::source::*;
pub use kind::Kind;
use needs::NamesakeCache;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Node {
    Type(TypeId),
    Function(FunctionId),
    Impl(ImplId),
    Macro(MacroId),
}

pub(crate) struct Graph<'a> {
    systems: &'a Systems<'a>,
    pub(crate) kinds: BTreeMap<Node, Kind>,
    pub(crate) waits_on: BTreeMap<Node, BTreeSet<Node>>,
    /// The longest way down; 0 for what can move now.
    pub(crate) depths: BTreeMap<Node, usize>,
    namesakes: NamesakeCache<'a>,
    /// Of a file that several crates have as a module, the copies that are left out.
    spare_copies: BTreeSet<FileId>,
}

impl<'a> Graph<'a> {
    pub(crate) fn new(systems: &'a Systems<'a>, routes: &Routes) -> Self {
        let mut graph = Self {
            systems,
            kinds: BTreeMap::new(),
            waits_on: BTreeMap::new(),
            depths: BTreeMap::new(),
            namesakes: NamesakeCache::default(),
            spare_copies: spare_copies(systems.resolver.program, routes),
        };
        graph.add_types();
        graph.add_impls();
        graph.add_functions(routes);
        for node in graph.kinds.keys().copied().collect::<Vec<_>>() {
            let mut needs = match node {
                Node::Function(id) => graph.needs(id),
                Node::Type(id) => graph.inner_errors(id),
                Node::Impl(id) => graph.needs_of_impl(id),
                Node::Macro(_) => BTreeSet::new(),
            };
            needs.remove(&node);
            graph.waits_on.insert(node, needs);
        }
        for node in graph.kinds.keys().copied().collect::<Vec<_>>() {
            graph.measure(node, &mut BTreeSet::new());
        }
        graph
    }

    fn is_ours(&self, module: ModuleId) -> bool {
        let program = self.systems.resolver.program;
        program.crate_of(module).ours && !self.spare_copies.contains(&program[module].file)
    }

    fn mentions(&self, ty: &Type) -> bool {
        self.systems.is_legacy_value(ty)
            || self.systems.resolver.name_of(ty) == Some(LEGACY_TRAIT)
            || ty.parts().iter().any(|part| self.mentions(part))
    }

    fn add_types(&mut self) {
        let systems = self.systems;
        for (id, definition) in TypeId::all(systems.resolver.program) {
            let own = Type::Local(id, Vec::new());
            if !self.is_ours(definition.module) || systems.is_catch_all(&own) {
                continue;
            }
            let fields = systems.resolver.fields(id, &[]);
            let kind = if systems.derived.contains(&id) && !systems.view_errors.contains(&id) {
                Kind::ErrorType
            } else if fields.iter().any(|(_, ty)| self.mentions(ty)) {
                Kind::Mention
            } else if fields.iter().any(|(_, ty)| ty.package() == Some("bridge")) {
                Kind::BridgeUse
            } else {
                continue;
            };
            self.kinds.insert(Node::Type(id), kind);
        }
    }

    fn add_impls(&mut self) {
        let (systems, resolver) = (self.systems, self.systems.resolver);
        for (id, block) in ImplId::all(resolver.program) {
            let (Some(of_trait), Some(own)) = (resolver.trait_of(id), resolver.self_type(id))
            else {
                continue;
            };
            let rejects_with_legacy = || {
                let rejection = block
                    .associated_types
                    .iter()
                    .find(|(name, _)| name == "Rejection");
                let rejection = rejection
                    .map(|(_, ty)| resolver.ty(block.module, ty, &resolver.impl_bindings(id)));
                rejection.is_some_and(|ty| {
                    let verdict = systems.judge_error(&ty);
                    verdict.state == State::Legacy || verdict.held.is_some()
                })
            };
            let is_conversion = resolver.name_of(of_trait) == Some("From")
                && self.mentions(&own) != self.mentions(of_trait);
            let is_blanket = matches!(of_trait.parts(), [Type::Parameter(_)]);
            let kind = if rejects_with_legacy() {
                Kind::Extractor
            } else if systems
                .hand_written
                .iter()
                .any(|(written, _)| *written == id)
                || (is_conversion && !is_blanket)
            {
                Kind::HandWrittenImpl
            } else if !systems.is_catch_all(&own)
                && block.associated_types.iter().any(|(_, ty)| {
                    self.mentions(&resolver.ty(block.module, ty, &resolver.impl_bindings(id)))
                })
            {
                Kind::Mention
            } else {
                continue;
            };
            self.kinds
                .extend(self.is_ours(block.module).then_some((Node::Impl(id), kind)));
        }
        for (id, call) in MacroId::all(resolver.program) {
            let kind = match call.path.last() {
                _ if !self.is_ours(call.module) => continue,
                "as_legacy" | "carry" => Kind::BridgeUse,
                _ if systems.macro_calls.contains(&id) => Kind::Mention,
                _ => continue,
            };
            self.kinds.insert(Node::Macro(id), kind);
        }
    }

    fn add_functions(&mut self, routes: &Routes) {
        let (systems, resolver) = (self.systems, self.systems.resolver);
        let handlers: BTreeSet<_> = routes.handlers().collect();
        for (id, function) in FunctionId::all(resolver.program) {
            // The catch-all's own methods go with it, and an impl that is listed covers its own.
            let is_covered = function.owner.is_some_and(|owner| {
                (self.kinds.get(&Node::Impl(owner))).is_some_and(|kind| *kind != Kind::Mention)
                    || resolver
                        .self_type(owner)
                        .is_some_and(|own| systems.is_catch_all(&own))
            });
            if is_covered || !self.is_ours(function.module) {
                continue;
            }
            let output = resolver.output(id, &Vec::new());
            if self.is_loco_hook(id, &output) {
                continue;
            }
            let verdict = (handlers.contains(&id) || error_of(&output).is_some())
                .then(|| systems.judge(&output));
            let is_middleware = || {
                routes.middleware.contains(&id)
                    || function
                        .parameters
                        .iter()
                        .any(|ty| ty.path().is_some_and(|p| p.last() == "Next"))
            };
            // A plain error's legacy impl is of no concern to a function that returns it.
            let is_legacy =
                verdict
                    .as_ref()
                    .is_some_and(|verdict| match (verdict.state, &verdict.error) {
                        (State::Legacy, Some(error)) => systems.is_catch_all(error),
                        (state, _) => {
                            state == State::Bridged || (verdict.held.is_some() && is_middleware())
                        }
                    });
            let kind = match verdict {
                Some(verdict) if handlers.contains(&id) && verdict.is_unfinished() => Kind::Handler,
                _ if is_legacy && is_middleware() => Kind::Middleware,
                _ if is_legacy => Kind::Helper,
                _ if self.mentions(&output) || self.names_legacy(id) => Kind::Mention,
                _ if self.uses_bridge(function) => Kind::BridgeUse,
                _ => continue,
            };
            self.kinds.insert(Node::Function(id), kind);
            // It stands for an impl that was only listed for an associated type.
            if let Some(owner) = function.owner {
                self.kinds.remove(&Node::Impl(owner));
            }
        }
    }

    /// loco asks for its own error from `main` and from its traits' methods, so those never move.
    fn is_loco_hook(&self, id: FunctionId, output: &Type) -> bool {
        let (resolver, function) = (self.systems.resolver, &self.systems.resolver.program[id]);
        let of_trait = function.owner.and_then(|block| resolver.trait_of(block));
        let is_of_loco = |ty: &Type| ty.package() == Some("loco_rs");
        (function.name == "main" || of_trait.is_some_and(is_of_loco))
            && error_of(output).is_some_and(|error| is_of_loco(&error))
    }

    fn names_legacy(&self, id: FunctionId) -> bool {
        let resolver = self.systems.resolver;
        let (function, bindings) = (&resolver.program[id], resolver.bindings(id));
        let mut bounds = function
            .generics
            .iter()
            .flat_map(|generic| &generic.bounds)
            .filter_map(Ty::path);
        let names_type = |path: &Path| {
            // `CatchAll`, or `CatchAll::anything`.
            let length = path
                .segments
                .iter()
                .position(|s| s.starts_with(char::is_uppercase));
            length.is_some_and(|length| {
                let path = Path {
                    global: path.global,
                    segments: path.segments[..=length].to_vec(),
                };
                self.systems.is_legacy_value(&resolver.ty(
                    function.scope,
                    &Ty::Path(path, Vec::new()),
                    &bindings,
                ))
            })
        };
        bounds.any(|bound| bound.last() == LEGACY_TRAIT)
            || function
                .parameters
                .iter()
                .any(|ty| self.mentions(&resolver.ty(function.module, ty, &bindings)))
            || function.uses.paths.iter().any(names_type)
    }

    /// An edge that closes a cycle is dropped, so that functions that call each other still get an
    /// order.
    fn measure(&mut self, node: Node, above: &mut BTreeSet<Node>) -> usize {
        if let Some(depth) = self.depths.get(&node) {
            return *depth;
        }
        above.insert(node);
        let mut needs = self.waits_on.remove(&node).unwrap_or_default();
        needs.retain(|need| !above.contains(need));
        let depth = needs
            .iter()
            .map(|need| 1 + self.measure(*need, above))
            .max()
            .unwrap_or(0);
        above.remove(&node);
        self.waits_on.insert(node, needs);
        self.depths.insert(node, depth);
        depth
    }

    /// Everything that these wait on, at any distance, and themselves.
    pub(crate) fn closure(&self, start: &BTreeSet<Node>) -> BTreeSet<Node> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(start.iter().copied()));
        while let Some(node) = pending.pop() {
            if found.insert(node) {
                pending.extend(self.waits_on.get(&node).into_iter().flatten());
            }
        }
        found
    }

    /// The name, the file and the line.
    pub(crate) fn describe(&self, node: Node) -> (String, FileId, usize) {
        let (resolver, program) = (self.systems.resolver, self.systems.resolver.program);
        match node {
            Node::Type(id) => (program.type_path(id), program[id].file, program[id].line),
            Node::Function(id) => (
                program.function_path(id),
                program[id].file,
                program[id].line,
            ),
            Node::Impl(id) => {
                let [of_trait, own] = [resolver.trait_of(id).cloned(), resolver.self_type(id)]
                    .map(|ty| ty.map(|ty| resolver.describe(&ty)).unwrap_or_default());
                let name = match self.kinds[&node] {
                    Kind::Extractor => own,
                    _ => format!("impl {of_trait} for {own}"),
                };
                (name, program[id].file, program[id].line)
            }
            Node::Macro(id) => {
                let call = &program[id];
                let subjects: Vec<_> = call.mentions.iter().take(4).map(Path::to_string).collect();
                (
                    format!("{}!({})", call.path.last(), subjects.join(", ")),
                    call.file,
                    call.line,
                )
            }
        }
    }

    /// A module of the service's own may have that name too.
    fn uses_bridge(&self, function: &Placed<Function>) -> bool {
        let is_of_bridge = |path: &Path| {
            let def = self
                .systems
                .resolver
                .resolve(function.scope, path, Namespace::Values);
            matches!(def, Some(Def::External(path)) if path.starts_with("bridge::"))
        };
        let mut paths = function
            .uses
            .paths
            .iter()
            .filter(|path| path.segments.len() > 1);
        (function.uses.methods.iter()).any(|method| method.name == "wrap_legacy")
            || paths.any(is_of_bridge)
    }
}

/// The files of crates that serve no handler, where a crate that serves one has the same file.
fn spare_copies(program: &Program, routes: &Routes) -> BTreeSet<FileId> {
    let serving = BTreeSet::from_iter(
        routes
            .handlers()
            .map(|id| program[program[id].module].krate),
    );
    let (served, others): (Vec<_>, Vec<_>) =
        (program.modules.iter()).partition(|module| serving.contains(&module.krate));
    let name = |module: &Module| &program[module.file].name;
    let served = BTreeSet::from_iter(served.into_iter().map(name));
    let copies = others
        .into_iter()
        .filter(|module| served.contains(name(module)));
    copies.map(|module| module.file).collect()
}
