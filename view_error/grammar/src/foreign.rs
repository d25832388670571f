//! What stands in `foreign!(...)`.
//!
//! ```text
//! /// The description.
//! #[view_error(status = 503)]
//! path::Error as Name;
//! ```

use proc_macro2::TokenStream;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, DeriveInput, Type, parse_quote};

use crate::Mistakes;
use crate::attributes::Attributes;
use crate::model::Model;
use crate::union::{member, split};

/// How an error of another crate responds.
pub struct Statement {
    /// That error.
    pub ty: Type,
    /// A unit struct with the statement's name and attributes, which would respond alike.
    pub input: DeriveInput,
}

/// Reads every statement.
pub fn read(tokens: TokenStream, mistakes: &mut Mistakes) -> Vec<Statement> {
    let statements = split(tokens, ';').into_iter();
    let statements = statements.filter_map(|tokens| mistakes.keep(statement.parse2(tokens)));
    statements.collect()
}

impl Statement {
    /// Its one case.
    pub fn model(&self, mistakes: &mut Mistakes) -> Model<'_> {
        let written = Attributes::read(&self.input.attrs, &mut Mistakes::default());
        let refused = [
            ("context", "needs fields; write `context_with = provider`"),
            ("own_response", "is for a type of your own; remove it"),
        ];
        for (key, advice) in refused {
            if let Some(key) = written.key(key) {
                mistakes.add(key.span(), format!("`{key}` {advice}"));
                return Model::read(&self.input, &mut Mistakes::default());
            }
        }
        Model::read(&self.input, mistakes)
    }
}

fn statement(input: ParseStream<'_>) -> syn::Result<Statement> {
    let attrs = input.call(Attribute::parse_outer)?;
    let member = member(Vec::new(), input)?.filter(|_| input.is_empty());
    let usage = "write each as `#[view_error(status = 500)] path::Error as Name;`";
    let member = member.ok_or_else(|| input.error(usage))?;
    let name = member.variant;
    Ok(Statement {
        ty: member.ty,
        input: parse_quote!(#(#attrs)* struct #name;),
    })
}
