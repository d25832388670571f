//! Reads `#[view_error(...)]` on a type or a variant, as written.

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Ident, LitInt, LitStr, Member, Token, parenthesized, token};

use crate::mistakes::{Mistakes, suggest};
use crate::status::{self, Status};

/// Each key, and how to write it.
const KEYS: [(&str, &str); 21] = [
    ("user", "user"),
    ("internal", "internal"),
    ("status", "status = 404"),
    ("statuses", "statuses(404, 409)"),
    ("name", "name = \"NotFound\""),
    ("error_type", "error_type = \"infra:NotFound\""),
    ("base_id", "base_id = \"infra\""),
    ("context", "context(field, other = \"renamed\")"),
    ("no_context", "no_context"),
    ("context_with", "context_with = provider"),
    ("keep_message", "keep_message"),
    ("code", "code = ALREADY_EXISTS"),
    ("number", "number = 40401"),
    ("public", "public"),
    ("tags", "tags(\"retryable\")"),
    ("silent", "silent"),
    ("client_only", "client_only"),
    ("own_response", "own_response"),
    ("details", "details = \"text with a {field}\""),
    ("documentation_url", "documentation_url = \"https://...\""),
    ("header", "header(\"Retry-After\", field)"),
];

#[derive(Default)]
pub(crate) struct Attributes {
    /// Every key that was read, for checks on where keys may stand.
    pub(crate) keys: Vec<Ident>,
    pub(crate) status: Option<Status>,
    pub(crate) name: Option<LitStr>,
    pub(crate) error_type: Option<LitStr>,
    pub(crate) base_id: Option<LitStr>,
    pub(crate) context: Option<ContextChoice>,
    pub(crate) code: Option<Ident>,
    pub(crate) number: Option<u32>,
    pub(crate) tags: Vec<LitStr>,
    pub(crate) details: Option<LitStr>,
    pub(crate) documentation_url: Option<LitStr>,
    pub(crate) headers: Vec<(LitStr, Expr)>,
    status_expr: Option<Expr>,
    statuses: Option<Vec<Expr>>,
}

pub(crate) enum ContextChoice {
    Nothing,
    AllFields,
    Chosen(Vec<ChosenField>),
    Provider(Box<Expr>),
}

pub(crate) struct ChosenField {
    pub(crate) member: Member,
    pub(crate) rename: Option<LitStr>,
}

impl Attributes {
    pub(crate) fn read(attrs: &[Attribute], mistakes: &mut Mistakes) -> Self {
        let mut read = Self::default();
        for attr in attrs.iter().filter(|a| a.path().is_ident("view_error")) {
            let syn::Meta::List(list) = &attr.meta else {
                mistakes.keep::<()>(Err(syn::Error::new_spanned(
                    &attr.meta,
                    "a bare `#[view_error]` goes on the field to forward to; \
                     here, write options such as `#[view_error(status = 404)]`",
                )));
                continue;
            };
            for option in split_options(list.tokens.clone()) {
                mistakes.keep((|input: ParseStream<'_>| read.option(input)).parse2(option));
            }
        }
        read.settle_status(mistakes);
        read
    }

    pub(crate) fn key(&self, name: &str) -> Option<&Ident> {
        self.keys.iter().find(|key| *key == name)
    }

    fn option(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        if !input.peek(Ident::peek_any) {
            return Err(input.error(match input.fork().parse::<LitInt>() {
                Ok(number) => format!("an option needs its key; write `status = {number}`"),
                Err(_) => "an option needs its key, as in `name = \"NotFound\"`".to_owned(),
            }));
        }
        let key = input.call(Ident::parse_any)?;
        let name = key.to_string();
        let fail = |message: String| syn::Error::new(key.span(), message);
        let Some((_, usage)) = KEYS.iter().find(|(known, _)| *known == name) else {
            let known = KEYS.map(|(known, _)| known);
            let advice = match name.as_str() {
                "forward" | "transparent" => {
                    "to forward, put `#[view_error]` on the field".to_owned()
                }
                _ if status::is_name(&name) => format!("write `status = {name}`"),
                "default_status" => "write `status`: variants inherit it".to_owned(),
                _ => suggest(&name, known, &format!("the keys are {}", known.join(", "))),
            };
            return Err(fail(format!("unknown key `{name}`; {advice}")));
        };
        if let Some(earlier) = self.keys.iter().find(|earlier| excludes(earlier, &name)) {
            return Err(fail(if *earlier == name {
                format!("`{name}` is given twice; keep one")
            } else {
                format!("`{name}` contradicts `{earlier}`; keep one")
            }));
        }
        if let ("code", Ok(number)) = (name.as_str(), assigned::<LitInt>(&input.fork())) {
            return Err(fail(format!(
                "`code` is a gRPC code such as `NOT_FOUND`; write `status = {number}` for the \
                 HTTP status, or `number = {number}` for a code of your own"
            )));
        }
        self.value(&name, key.span(), input)
            .ok()
            .filter(|()| input.is_empty())
            .ok_or_else(|| fail(format!("write this as `{usage}`")))?;
        self.keys.push(key);
        Ok(())
    }

    fn value(&mut self, key: &str, span: Span, input: ParseStream<'_>) -> syn::Result<()> {
        match key {
            "user" => self.status = Some(Status::fixed(400, span)),
            "internal" => self.status = Some(Status::fixed(500, span)),
            "status" => self.status_expr = Some(assigned(input)?),
            "statuses" => self.statuses = Some(list(input)?),
            "name" => self.name = Some(text(input)?),
            "error_type" => self.error_type = Some(text(input)?),
            "base_id" => self.base_id = Some(text(input)?),
            "context" if input.peek(token::Paren) => {
                self.context = Some(ContextChoice::Chosen(list(input)?));
            }
            "context" => self.context = Some(ContextChoice::AllFields),
            "no_context" => self.context = Some(ContextChoice::Nothing),
            "context_with" => self.context = Some(ContextChoice::Provider(assigned(input)?)),
            "code" => self.code = Some(assigned(input)?),
            "number" => self.number = Some(assigned::<LitInt>(input)?.base10_parse()?),
            "tags" => self.tags.extend(list(input)?),
            "details" => self.details = Some(text(input)?),
            "documentation_url" => self.documentation_url = Some(text(input)?),
            "header" => {
                let inner;
                parenthesized!(inner in input);
                let name = inner.parse()?;
                inner.parse::<Token![,]>()?;
                self.headers.push((name, inner.parse()?));
                inner.parse::<Option<Token![,]>>()?;
            }
            // The other keys are flags: `keys` remembers them.
            _ => {}
        }
        Ok(())
    }

    /// `status` is a constant, unless `statuses` stands beside it.
    fn settle_status(&mut self, mistakes: &mut Mistakes) {
        let span = |key| self.key(key).map_or_else(Span::call_site, Ident::span);
        let (status_span, statuses_span) = (span("status"), span("statuses"));
        match (self.status_expr.take(), self.statuses.take()) {
            (None, None) => {}
            (Some(expr), None) => {
                let status = mistakes.keep(status::constant(&expr));
                self.status = Some(Status::fixed(status.unwrap_or(400), status_span));
            }
            (Some(expr), Some(declared)) if !declared.is_empty() => {
                let ranges = declared.iter().map(status::range);
                self.status = Some(Status {
                    ranges: ranges.filter_map(|range| mistakes.keep(range)).collect(),
                    computed: Some(expr),
                    span: statuses_span,
                });
            }
            (_, Some(_)) => mistakes.add(
                statuses_span,
                "`statuses` lists what a computed status can be: \
                 write `status = EXPRESSION, statuses(404, 409)`",
            ),
        }
    }
}

impl Parse for ChosenField {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let member = if input.peek(Ident::peek_any) {
            Member::Named(input.call(Ident::parse_any)?)
        } else {
            input.parse()?
        };
        let rename = input.peek(Token![=]).then(|| assigned(input)).transpose()?;
        Ok(Self { member, rename })
    }
}

/// Whether two keys set the same thing.
fn excludes(earlier: &Ident, later: &str) -> bool {
    const GROUPS: [&[&str]; 3] = [
        &["user", "internal", "status"],
        &["context", "no_context", "context_with"],
        &["error_type", "base_id"],
    ];
    let earlier = earlier.to_string();
    let grouped = |group: &&[&str]| group.contains(&earlier.as_str()) && group.contains(&later);
    (earlier == later && !matches!(later, "header" | "tags")) || GROUPS.iter().any(grouped)
}

/// Cuts at commas, so that a mistake in one option does not hide the next.
fn split_options(tokens: TokenStream) -> Vec<TokenStream> {
    let mut options = vec![TokenStream::new()];
    let (mut turbofish_depth, mut previous) = (0_usize, ' ');
    for token in tokens {
        let punct = match &token {
            TokenTree::Punct(punct) => punct.as_char(),
            _ => ' ',
        };
        match punct {
            '<' if previous == ':' || turbofish_depth > 0 => turbofish_depth += 1,
            '>' if previous != '-' => turbofish_depth = turbofish_depth.saturating_sub(1),
            _ => {}
        }
        previous = punct;
        if punct == ',' && turbofish_depth == 0 {
            options.push(TokenStream::new());
        } else if let Some(option) = options.last_mut() {
            option.extend([token]);
        }
    }
    options.retain(|option| !option.is_empty());
    options
}

fn assigned<T: Parse>(input: ParseStream<'_>) -> syn::Result<T> {
    input.parse::<Token![=]>()?;
    input.parse()
}

fn text(input: ParseStream<'_>) -> syn::Result<LitStr> {
    let text: LitStr = assigned(input)?;
    if text.value().is_empty() {
        return Err(input.error("empty text"));
    }
    Ok(text)
}

fn list<T: Parse>(input: ParseStream<'_>) -> syn::Result<Vec<T>> {
    let inner;
    parenthesized!(inner in input);
    let items = Punctuated::<T, Token![,]>::parse_terminated(&inner)?;
    Ok(items.into_iter().collect())
}
