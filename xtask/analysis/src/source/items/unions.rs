//! `errors!(pub Name = Member | ..Other)`, as the enum that it declares.

use proc_macro2::TokenStream;
use view_error_grammar::Mistakes;
use view_error_grammar::union::{self, Part};

use crate::source::attributes::is_disabled;
use crate::source::facts::{Field, Item, TypeDef, TypeKind, Union};
use crate::source::{Path, Ty, name_of};

/// `None` for another macro of that name, or one with a mistake. Its names then do not resolve.
pub(super) fn lower(tokens: TokenStream) -> Option<Vec<Item>> {
    let mut mistakes = Mistakes::default();
    let unions = union::read(tokens, &mut mistakes);
    let enabled = unions.iter().filter(|union| !is_disabled(&union.attrs));
    let types = enabled.map(|union| {
        let kind = TypeKind::Data(union.parts.iter().map(field).collect());
        Item::Type(TypeDef {
            union: Some(Union {
                catch_all: union.catch_all.as_ref().map(Ty::from),
            }),
            ..super::type_def(
                &union.attrs,
                &union.vis,
                &union.name,
                &Default::default(),
                kind,
            )
        })
    });
    mistakes.is_empty().then(|| types.collect())
}

/// The members that `cases!` states, once for each of their answers.
pub(super) fn cases(tokens: TokenStream) -> Vec<(String, Option<u16>)> {
    let table = view_error_grammar::cases::read(tokens, &mut Mistakes::default());
    let entries = table.iter().flat_map(|table| &table.entries);
    let answers = entries.flat_map(|entry| {
        entry
            .answers
            .iter()
            .map(|answer| (name_of(&entry.name), answer.status))
    });
    answers.collect()
}

fn field(part: &Part) -> Field {
    let (label, ty) = match part {
        Part::Member(member) => (name_of(&member.variant), Ty::from(&member.ty)),
        Part::Include(path) => (format!("..{}", Path::from(path).last()), Ty::from(path)),
    };
    Field {
        label,
        ty,
        forwarded: true,
        converts: true,
        is_included: matches!(part, Part::Include(_)),
    }
}
