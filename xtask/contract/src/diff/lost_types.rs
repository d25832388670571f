//! Tells what became of an error type that the new document lacks.
//!
//! A document records no renames, so they are inferred. A wrong guess there costs only a wording,
//! since a rename and a removal both break.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use view_error::contract::Declaration;

use super::side::Side;

/// What a legacy heap puts before the enum's name, in a component's.
const HEAP: &str = "Editoast";

#[derive(Clone, Copy)]
pub(super) enum Loss<'a> {
    Renamed(&'a str),
    /// It looks like a legacy `forward` variant, which is declared and never sent.
    Forward,
    Removed,
}

/// What a renamed error keeps, the most telling first.
#[derive(PartialEq, Eq, Hash)]
enum Clue<'a> {
    Component(&'a str),
    Namespace(&'a str, Signature<'a>),
    Name(&'a str),
    Signature(Signature<'a>),
}

/// Statuses and context keys.
type Signature<'a> = (&'a [u16], &'a [&'a str]);

pub(super) fn classify<'a>(old: &Side<'a>, new: &Side<'a>) -> BTreeMap<&'a str, Loss<'a>> {
    let only_in = |one: &Side<'a>, other: &Side<'a>| -> Vec<&'a Declaration<'a>> {
        let types = one
            .types
            .iter()
            .filter(|(name, _)| !other.types.contains_key(*name));
        types.map(|(_, declarations)| declarations[0]).collect()
    };
    let lost = only_in(old, new);
    if lost.is_empty() {
        return BTreeMap::new();
    }
    let mut gained: HashMap<_, Vec<_>> = HashMap::new();
    for declaration in only_in(new, old) {
        for clue in clues(declaration) {
            gained.entry(clue).or_default().push(declaration.error_type);
        }
    }
    let (migrated, listed) = (migrated_enums(old, new), listed(old));
    let loss = |lost: &'a Declaration<'a>| {
        let may_forward = is_bare(lost)
            && !listed.contains(lost.error_type)
            && enum_of(lost).is_some_and(|name| migrated.contains(name));
        let successor = clues(lost).find_map(|clue| match (&clue, &gained.get(&clue)?[..]) {
            // The error that a variant forwards to often has the variant's name, or its status.
            (Clue::Name(_) | Clue::Signature(_), _) if may_forward => None,
            (Clue::Namespace(..), [first, ..]) if may_forward => Some(*first),
            (_, [only]) => Some(*only),
            _ => None,
        });
        match successor {
            Some(successor) => Loss::Renamed(successor),
            None if may_forward => Loss::Forward,
            None => Loss::Removed,
        }
    };
    lost.into_iter()
        .map(|lost| (lost.error_type, loss(lost)))
        .collect()
}

fn clues<'a>(declaration: &'a Declaration<'a>) -> impl Iterator<Item = Clue<'a>> {
    let (namespace, name) = split(declaration.error_type);
    let signature: Signature<'a> = (&declaration.statuses.0, &declaration.context_keys);
    let component = (declaration.component).map(|name| name.strip_prefix(HEAP).unwrap_or(name));
    component.map(Clue::Component).into_iter().chain([
        Clue::Namespace(namespace, signature),
        Clue::Name(name),
        Clue::Signature(signature),
    ])
}

fn split(error_type: &str) -> (&str, &str) {
    error_type.rsplit_once(':').unwrap_or(("", error_type))
}

/// A `forward` variant is a tuple, so its heap entry has no context.
fn is_bare(declaration: &Declaration<'_>) -> bool {
    declaration.is_legacy() && declaration.context_keys.is_empty()
}

/// The name of a heap entry without its variant's.
fn enum_of<'a>(declaration: &Declaration<'a>) -> Option<&'a str> {
    let component = declaration.component.filter(|_| declaration.is_legacy())?;
    component.strip_suffix(split(declaration.error_type).1)
}

fn listed<'a>(side: &Side<'a>) -> BTreeSet<&'a str> {
    let endpoints = side.contract.endpoints.iter();
    endpoints
        .flat_map(|endpoint| side.contract.listed_by(endpoint))
        .collect()
}

/// The enums that left the heap whole, and show that they migrated rather than went away.
fn migrated_enums<'a>(old: &Side<'a>, new: &Side<'a>) -> BTreeSet<&'a str> {
    let mut enums: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for declaration in &old.contract.declarations {
        if let Some(name) = enum_of(declaration) {
            enums.entry(name).or_default().push(declaration);
        }
    }
    for name in new.contract.declarations.iter().filter_map(enum_of) {
        enums.remove(name);
    }
    let is_exact = |side: &Side<'_>, error_type: &str| {
        (side.types.get(error_type)).is_some_and(|declarations| !declarations[0].is_legacy())
    };
    let is_migration = old
        .types
        .keys()
        .any(|t| is_exact(new, t) && !is_exact(old, t));
    enums.retain(|_, variants| {
        // An enum that does nothing but forward leaves no trace of its own.
        variants
            .iter()
            .any(|variant| is_exact(new, variant.error_type))
            || (is_migration && variants.iter().all(|variant| is_bare(variant)))
    });
    enums.into_keys().collect()
}
