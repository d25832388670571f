//! What is known of each variant without a value.

/// What the derive registers for each variant, through `inventory`.
#[cfg_attr(not(feature = "utoipa6"), allow(dead_code))]
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ErrorDefinition {
    pub(crate) id: &'static str,
    pub(crate) name: &'static str,
    pub(crate) namespace: &'static str,
    pub(crate) status: u16,
    pub(crate) context: &'static str,
}

inventory::collect!(ErrorDefinition);

impl ErrorDefinition {
    /// Takes the error type, the variant's name, the enum's name, the status, and a JSON object
    /// that gives the Rust type of each context key: `{"id":"u64"}`.
    pub const fn new(
        id: &'static str,
        name: &'static str,
        namespace: &'static str,
        status: u16,
        context: &'static str,
    ) -> Self {
        Self {
            id,
            name,
            namespace,
            status,
            context,
        }
    }
}
