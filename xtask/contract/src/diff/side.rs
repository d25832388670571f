//! A document, indexed for comparing.

use std::collections::BTreeMap;

use view_error::contract::{Contract, Declaration};

/// One of the two documents.
pub(super) struct Side<'a> {
    pub(super) contract: &'a Contract<'a>,
    /// Never an empty list.
    pub(super) types: BTreeMap<&'a str, Vec<&'a Declaration<'a>>>,
}

impl<'a> Side<'a> {
    pub(super) fn new(contract: &'a Contract<'a>) -> Self {
        Self {
            contract,
            types: contract.by_error_type(),
        }
    }
}
