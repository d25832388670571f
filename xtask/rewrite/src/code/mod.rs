//! The service as it is: its files, their syntax, and what its names mean. Nothing here changes.

pub(crate) mod conditions;
pub(crate) mod declared;
pub(crate) mod expressions;
pub(crate) mod extractors;
pub(crate) mod functions;
pub(crate) mod generic;
mod globs;
mod items;
pub(crate) mod locals;
pub(crate) mod operation;
pub(crate) mod paths;
pub(crate) mod printed;
pub(crate) mod reflection;
pub(crate) mod settings;
pub(crate) mod sources;
pub(crate) mod syntax;
pub(crate) mod templates;
pub(crate) mod text;

use std::ops::Index;

use view_error_analysis::legacy::{Systems, is_instance};
use view_error_analysis::resolve::{Resolver, Type};
use view_error_analysis::routes::Routes;
use view_error_analysis::source::{FileId, ModuleId, Program, Ty};
use view_error_analysis::workspace::{Package, Workspace};

use conditions::Regions;
use declared::Declared;
pub(crate) use functions::{Function, FunctionIndex, Scope};
pub(crate) use sources::{Extent, Source, SourceId, Sources};

/// What every step reads.
pub(crate) struct Context<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) program: &'a Program,
    pub(crate) resolver: &'a Resolver<'a>,
    pub(crate) routes: &'a Routes,
    pub(crate) systems: &'a Systems<'a>,
    pub(crate) sources: &'a Sources,
    pub(crate) functions: Vec<Function<'a>>,
    pub(crate) extractors: Vec<extractors::Extractor>,
    pub(crate) regions: Regions,
    pub(crate) declared: Declared,
    /// Those whose functions can move.
    pub(crate) catch_alls: Vec<Type>,
    tuple_catch_alls: Vec<printed::Printed>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        workspace: &'a Workspace,
        routes: &'a Routes,
        systems: &'a Systems<'a>,
        sources: &'a Sources,
    ) -> Self {
        let mut context = Self {
            workspace,
            program: systems.resolver.program,
            resolver: systems.resolver,
            routes,
            systems,
            sources,
            functions: functions::find(sources, systems.resolver),
            extractors: Vec::new(),
            regions: Regions::find(sources),
            declared: Declared::default(),
            catch_alls: systems.catch_alls.clone(),
            tuple_catch_alls: Vec::new(),
        };
        context.declared = Declared::find(&context);
        context.extractors = extractors::find(&context);
        context.tuple_catch_alls = printed::tuple_catch_alls(&context);
        context
    }

    pub(crate) fn source_of(&self, file: FileId) -> Option<&'a Source> {
        self.sources.at(&self.program[file].path)
    }

    pub(crate) fn package_of(&self, module: ModuleId) -> &'a Package {
        &self.workspace.packages[&self.program.crate_of(module).folder]
    }

    /// One level of the file's indentation.
    pub(crate) fn indent_unit(&self, source: SourceId) -> &'a str {
        let lines = self.sources[source].text.lines().collect::<Vec<_>>();
        let first_inner = lines
            .windows(2)
            .filter(|pair| pair[0].ends_with('{') && !pair[0].starts_with([' ', '\t', '/']));
        let mut indents = first_inner.map(|pair| text::indent_at(pair[1], 0));
        indents.find(|indent| !indent.is_empty()).unwrap_or("    ")
    }

    /// The innermost.
    pub(crate) fn function_around(&self, extent: Extent) -> Option<&Function<'a>> {
        let around = self.functions.iter().filter(|f| f.extent.contains(extent));
        around.max_by_key(|function| function.extent.start)
    }

    pub(crate) fn resolved(&self, ty: &syn::Type, scope: &Scope) -> Type {
        self.resolver
            .ty(scope.module, &Ty::from(ty), &scope.bindings)
    }

    /// Their paths, or for a tuple the words that the service has for it.
    pub(crate) fn catch_all_names(&self) -> Vec<String> {
        let name = |(ty, name): (&Type, String)| {
            let written = self.tuple_catch_alls.iter().find(|own| own.ty == *ty);
            written.map_or(name, |own| own.text.clone())
        };
        self.catch_alls
            .iter()
            .zip(self.systems.names())
            .map(name)
            .collect()
    }

    /// The catch-all that this type is.
    pub(crate) fn as_catch_all(&self, ty: &Type) -> Option<&Type> {
        self.catch_alls
            .iter()
            .find(|catch_all| is_instance(ty, catch_all))
    }

    /// The catch-all that a union of an earlier migration holds.
    pub(crate) fn catch_all_behind(&self, ty: &Type) -> Option<Type> {
        self.systems.catch_all_of(ty.local()?)
    }
}

impl<'a> Index<FunctionIndex> for Context<'a> {
    type Output = Function<'a>;

    fn index(&self, index: FunctionIndex) -> &Function<'a> {
        &self.functions[index.0]
    }
}
