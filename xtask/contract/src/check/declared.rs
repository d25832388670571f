//! The document, as the rules see it.

use std::collections::BTreeMap;

use view_error::contract::{Contract, Declaration};

/// What the document declares.
pub(crate) struct Declared<'a> {
    pub(crate) contract: &'a Contract<'a>,
    /// Never an empty list.
    pub(crate) types: BTreeMap<&'a str, Vec<&'a Declaration<'a>>>,
    /// With its `:`, unless it is empty.
    pub(crate) prefix: String,
}
