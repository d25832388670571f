//! Source with its macros expanded. Only this builds the target, and needs cargo-expand.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use quote::ToTokens;
use syn::spanned::Spanned;

use crate::legacy::{LEGACY_TRAIT, VIEW_TRAIT};
use crate::naming;
use crate::resolve::Resolver;
use crate::source::{self, Expanded, Program, TypeId};
use crate::workspace::{Target, Workspace};

/// Told the name of each crate before it is built.
pub type OnBuild = fn(&str);

/// The items that the error derives write for the type called `name`.
pub fn derived_items(workspace: &Workspace, name: &str, on_build: OnBuild) -> Result<Vec<String>> {
    let program = Program::load(workspace, &Expanded::new());
    let resolver = Resolver::new(workspace, &program);
    let derived = TypeId::all(&program).filter(|(id, ty)| {
        ty.union.is_some()
            || resolver.derives(*id, VIEW_TRAIT)
            || resolver.derives(*id, LEGACY_TRAIT)
    });
    let candidates: Vec<_> = derived.map(|(id, _)| (program.type_path(id), id)).collect();
    let id = naming::pick(
        name,
        &candidates,
        "type that derives `ViewError` or `EditoastError`",
    )?;

    require_cargo_expand()?;
    let krate = program.crate_of(program[id].module);
    let text = expand(&krate.folder, &krate.target, on_build)?;
    let file = source::parse_file(&text).context("cannot parse what cargo-expand printed")?;
    let module = program.module_path(program[id].module);
    let items = module
        .split("::")
        .skip(1)
        .try_fold(&file.items, |items, name| {
            items.iter().find_map(|item| match item {
                syn::Item::Mod(inner) if source::name_of(&inner.ident) == name => {
                    Some(&inner.content.as_ref()?.1)
                }
                _ => None,
            })
        });
    let generated = generated(items.map_or(&[], Vec::as_slice), &program[id].name);
    if generated.is_empty() {
        bail!("`{name}` is not in the expanded crate; it may need a feature that is off");
    }
    let texts = generated.into_iter().map(|item| {
        let indent = format!("\n{}", " ".repeat(item.span().start().column));
        text[item.span().byte_range()].replace(&indent, "\n")
    });
    Ok(texts.collect())
}

/// Derives write their items right after the type. Of those, this keeps the two error derives'.
fn generated<'a>(items: &'a [syn::Item], name: &str) -> Vec<&'a syn::Item> {
    let is_the_type = |item: &&syn::Item| match item {
        syn::Item::Enum(syn::ItemEnum { ident, .. })
        | syn::Item::Struct(syn::ItemStruct { ident, .. }) => ident == name,
        _ => false,
    };
    let after = items.iter().skip_while(|item| !is_the_type(item)).skip(1);
    let written = after.take_while(|item| match item {
        syn::Item::Const(constant) => constant.ident == "_",
        other => matches!(other, syn::Item::Impl(_)),
    });
    let ours = written.filter(|item| {
        let text = item.to_token_stream().to_string();
        let mentions = |word: &str| text.contains(word);
        let is_derived = ["ViewError for", "EditoastError for", "ErrorDefinition"]
            .into_iter()
            .any(mentions);
        is_derived && mentions(name) && !mentions("bridge ::")
    });
    ours.collect()
}

/// Every crate of the workspace that could have a route.
pub fn workspace(workspace: &Workspace, on_build: OnBuild) -> Result<Expanded> {
    require_cargo_expand()?;
    let mut expanded = Expanded::new();
    for (folder, package) in workspace
        .packages
        .iter()
        .filter(|(_, package)| package.ours)
    {
        for target in &package.targets {
            expanded.insert(target.file.clone(), expand(folder, target, on_build)?);
        }
    }
    Ok(expanded)
}

fn require_cargo_expand() -> Result<()> {
    let probe = Command::new("cargo").args(["expand", "--version"]).output();
    if !probe.is_ok_and(|output| output.status.success()) {
        bail!("this needs cargo-expand; install it with `cargo install --locked cargo-expand`");
    }
    Ok(())
}

fn expand(folder: &Path, target: &Target, on_build: OnBuild) -> Result<String> {
    on_build(&target.name);
    let mut command = Command::new("cargo");
    command
        .current_dir(folder)
        .args(["expand", "--color", "never"])
        .stderr(Stdio::inherit());
    match target.is_library {
        true => command.arg("--lib"),
        false => command.arg(format!("--bin={}", target.name)),
    };
    let output = command.output().context("cannot run cargo")?;
    if !output.status.success() {
        bail!(
            "`cargo expand` failed for {}; it must compile first",
            target.name
        );
    }
    // `pin!` and others of the standard macros write this unstable syntax, which syn refuses.
    Ok(String::from_utf8_lossy(&output.stdout).replace("super let ", "let "))
}
