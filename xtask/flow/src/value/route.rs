//! A handler as a router holds it.

use super::Value;
use crate::interned::Text;
use crate::mir::body::Spot;

#[derive(PartialEq, Eq, Hash, Clone, Debug)]
pub(crate) struct Route {
    pub(crate) handler: Value,
    /// In lower case, where it is one method and is known.
    pub(crate) method: Option<Text>,
    pub(crate) path: Path,
    /// The innermost comes first.
    pub(crate) layers: Vec<(Value, Option<Spot>)>,
    pub(crate) state: Option<Value>,
    pub(crate) spot: Option<Spot>,
}

#[derive(PartialEq, Eq, Hash, Clone, Copy, Debug)]
pub(crate) enum Path {
    /// It is still in a `MethodRouter`.
    Unplaced,
    Known(Text),
    Unknown,
}

impl Path {
    pub(crate) fn under(self, prefix: Option<&str>) -> Self {
        /// It ends a loop that nests a router in itself.
        const LONGEST: usize = 400;
        match (prefix, self) {
            (Some(prefix), Self::Unplaced) => Self::Known(prefix.into()),
            (Some(prefix), Self::Known(rest)) if *rest == "/" && !prefix.is_empty() => {
                Self::Known(prefix.into())
            }
            (Some(prefix), Self::Known(rest)) if rest.len() < LONGEST => {
                Self::Known(format!("{}{}", prefix.trim_end_matches('/'), *rest).into())
            }
            _ => Self::Unknown,
        }
    }
}
