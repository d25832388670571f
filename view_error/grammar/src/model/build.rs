//! Builds the model: what a variant inherits from its enum, and which keys may stand where.

use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Expr, Ident, LitStr, Meta};

use super::field::{is_transparent, key_of};
use super::{Case, Context, Field, Kind, Label, Model, Own};
use crate::attributes::{Attributes, ContextChoice};
use crate::mistakes::{Mistakes, suggest};
use crate::status::Status;

/// What a forwarding variant takes from the inner error, and so cannot set.
const FORWARDED_KEYS: [&str; 12] = [
    "user",
    "internal",
    "status",
    "context",
    "no_context",
    "context_with",
    "code",
    "number",
    "public",
    "details",
    "documentation_url",
    "header",
];

impl<'a> Model<'a> {
    /// Reads a type's attributes. After a mistake, the model is what could be understood.
    pub fn read(input: &'a DeriveInput, mistakes: &mut Mistakes) -> Self {
        let model = Self::build(input, mistakes);
        super::validate::validate(&model, mistakes);
        model
    }

    fn build(input: &'a DeriveInput, mistakes: &mut Mistakes) -> Self {
        let top = Attributes::read(&input.attrs, mistakes);
        let mut cases = Vec::new();
        match &input.data {
            Data::Struct(data) => {
                let declaration = Declaration {
                    ident: &input.ident,
                    attrs: &input.attrs,
                    fields: &data.fields,
                    own: &top,
                    parent: None,
                };
                cases.push(declaration.case(mistakes));
            }
            Data::Enum(data) => {
                let advice = "goes on a variant that forwards";
                refuse(&top, &["keep_message"], advice, mistakes);
                for variant in &data.variants {
                    let own = Attributes::read(&variant.attrs, mistakes);
                    let advice = "goes on the enum, not on a variant";
                    refuse(
                        &own,
                        &["base_id", "client_only", "own_response"],
                        advice,
                        mistakes,
                    );
                    let declaration = Declaration {
                        ident: &variant.ident,
                        attrs: &variant.attrs,
                        fields: &variant.fields,
                        own: &own,
                        parent: Some((input, &top)),
                    };
                    cases.push(declaration.case(mistakes));
                }
                let fields: Vec<_> = cases.iter().flat_map(|case| &case.fields).collect();
                check_chosen_fields(&top, &fields, mistakes);
            }
            Data::Union(data) => mistakes.add(
                data.union_token.span,
                "`ViewError` cannot be derived for a union; use an enum or a struct",
            ),
        }
        Self {
            input,
            client_only: top.key("client_only").is_some(),
            own_response: top.key("own_response").is_some(),
            cases,
        }
    }
}

/// A variant or a struct, with the attributes of the enum around it.
struct Declaration<'a, 'b> {
    ident: &'a Ident,
    attrs: &'a [Attribute],
    fields: &'a syn::Fields,
    own: &'b Attributes,
    parent: Option<(&'a DeriveInput, &'b Attributes)>,
}

impl<'a> Declaration<'a, '_> {
    fn case(&self, mistakes: &mut Mistakes) -> Case<'a> {
        let parent_attrs = self.parent.map_or(&[][..], |(input, _)| &input.attrs);
        let transparent = is_transparent(self.attrs).or(is_transparent(parent_attrs)) == Some(true);
        let fields: Vec<_> = (self.fields.iter().zip(self.fields.members()))
            .map(|(field, member)| Field::read(field, member, transparent, mistakes))
            .collect();
        let mut forwarded = (fields.iter().enumerate())
            .filter_map(|(index, field)| field.forward.map(|span| (index, span)));
        let kind = match forwarded.next() {
            Some((field, _)) => {
                let advice = "has no effect here: the forwarded error decides. \
                              Remove it, or remove `#[view_error]` from the field";
                refuse(self.own, &FORWARDED_KEYS, advice, mistakes);
                Kind::Forward {
                    field,
                    relabel: self.own.name.is_some() || self.own.error_type.is_some(),
                    keep_message: self.own.key("keep_message").is_some(),
                }
            }
            None => {
                let advice = "needs a field marked `#[view_error]`; remove it";
                refuse(self.own, &["keep_message"], advice, mistakes);
                Kind::Own(Box::new(self.own_case(&fields, mistakes)))
            }
        };
        for (_, span) in forwarded {
            let message = "only one field can be forwarded; remove this `#[view_error]`";
            mistakes.add(span, message);
        }
        Case {
            variant: self.parent.map(|_| self.ident),
            span: self.ident.span(),
            label: self.label(),
            transparent,
            unconfigured: self.own.keys.is_empty() && self.levels().all(|l| l.status.is_none()),
            tags: self.levels().flat_map(|level| level.tags.clone()).collect(),
            silent: self.levels().any(|level| level.key("silent").is_some()),
            fields,
            kind,
        }
    }

    /// The attributes that apply, nearest first.
    fn levels(&self) -> impl Iterator<Item = &Attributes> {
        std::iter::once(self.own).chain(self.parent.map(|(_, parent)| parent))
    }

    fn own_case(&self, fields: &[Field<'_>], mistakes: &mut Mistakes) -> Own {
        check_chosen_fields(self.own, &fields.iter().collect::<Vec<_>>(), mistakes);
        Own {
            status: (self.levels().find_map(|level| level.status.clone()))
                .unwrap_or_else(|| Status::fixed(500, self.ident.span())),
            description: doc_comment(self.attrs),
            context: self.context(fields, mistakes),
            code: self.levels().find_map(|level| level.code.clone()),
            number: self.levels().find_map(|level| level.number),
            public: self.levels().any(|level| level.key("public").is_some()),
            details: self.levels().find_map(|level| level.details.clone()),
            documentation_url: (self.levels()).find_map(|level| level.documentation_url.clone()),
            headers: self.headers(),
        }
    }

    /// A name may repeat on one level, and hides the same name on the level around it.
    fn headers(&self) -> Vec<(LitStr, Expr)> {
        let is_hidden = |name: &LitStr| {
            let mut own = self.own.headers.iter();
            own.any(|(own, _)| own.value().eq_ignore_ascii_case(&name.value()))
        };
        let inherited = self.parent.iter().flat_map(|(_, parent)| &parent.headers);
        let inherited = inherited.filter(|(name, _)| !is_hidden(name));
        self.own.headers.iter().chain(inherited).cloned().collect()
    }

    fn context(&self, fields: &[Field<'_>], mistakes: &mut Mistakes) -> Context {
        let mut keys: Vec<(String, usize)> = Vec::new();
        match self.levels().find_map(|level| level.context.as_ref()) {
            None | Some(ContextChoice::Nothing) => {}
            Some(ContextChoice::Provider(provider)) => return Context::Provider(provider.clone()),
            Some(ContextChoice::AllFields) => {
                let shown = fields.iter().enumerate().filter(|(_, field)| !field.hidden);
                keys.extend(shown.map(|(index, field)| (key_of(&field.member), index)));
            }
            Some(ContextChoice::Chosen(chosen)) => {
                for choice in chosen {
                    let name = key_of(&choice.member);
                    let Some(index) = fields.iter().position(|f| key_of(&f.member) == name) else {
                        continue;
                    };
                    let key = choice.rename.as_ref().map_or(name, LitStr::value);
                    if keys.iter().any(|(earlier, _)| *earlier == key) {
                        let message = format!("the context key `{key}` is used twice; rename one");
                        mistakes.add(choice.member.span(), message);
                    }
                    keys.push((key, index));
                }
            }
        }
        Context::Fields(keys)
    }

    fn label(&self) -> Label {
        let name = |attributes: &Attributes, ident: &Ident| {
            (attributes.name.as_ref()).map_or_else(|| ident.unraw().to_string(), LitStr::value)
        };
        let last = name(self.own, self.ident);
        let (type_name, variant_name) = match self.parent {
            Some((input, parent)) => (name(parent, &input.ident), last.clone()),
            None => (last.clone(), String::new()),
        };
        let whole = self.levels().find_map(|level| level.error_type.as_ref());
        let base = self.levels().find_map(|level| level.base_id.as_ref());
        let written = self.own.error_type.as_ref().or(self.own.name.as_ref());
        Label {
            error_type: match (whole, base) {
                (Some(whole), _) => whole.value(),
                (None, Some(base)) => format!("{}:{last}", base.value()),
                (None, None) if self.parent.is_some() => format!("{type_name}::{last}"),
                (None, None) => last,
            },
            type_name,
            variant_name,
            explicit: whole.or(base).is_some(),
            span: written.map_or(self.ident.span(), LitStr::span),
        }
    }
}

fn refuse(attributes: &Attributes, keys: &[&str], advice: &str, mistakes: &mut Mistakes) {
    for key in keys.iter().filter_map(|key| attributes.key(key)) {
        mistakes.add(key.span(), format!("`{key}` {advice}"));
    }
}

fn check_chosen_fields(attributes: &Attributes, fields: &[&Field<'_>], mistakes: &mut Mistakes) {
    let Some(ContextChoice::Chosen(chosen)) = &attributes.context else {
        return;
    };
    let names: Vec<_> = fields.iter().map(|field| key_of(&field.member)).collect();
    for choice in chosen {
        let name = key_of(&choice.member);
        if !names.contains(&name) {
            let otherwise = match names.as_slice() {
                [] => "remove it".to_owned(),
                names => format!("the fields are `{}`", names.join("`, `")),
            };
            let advice = suggest(&name, names.iter().map(String::as_str), &otherwise);
            mistakes.add(choice.member.span(), format!("no field `{name}`; {advice}"));
        }
    }
}

fn doc_comment(attrs: &[Attribute]) -> String {
    let lines = attrs.iter().filter_map(|attr| match &attr.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => {
            let text = syn::parse2::<LitStr>(quote::ToTokens::to_token_stream(&pair.value));
            let text = text.ok()?.value();
            Some(text.strip_prefix(' ').unwrap_or(&text).to_owned())
        }
        _ => None,
    });
    lines.collect::<Vec<_>>().join("\n").trim().to_owned()
}
