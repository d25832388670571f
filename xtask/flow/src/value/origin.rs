//! Where an error or a status comes from.

use crate::interned::Text;
use crate::mir::body::Spot;

#[derive(PartialEq, Eq, Hash, Clone, Copy, Default, Debug)]
pub(crate) struct Origin {
    /// Where it is raised. For a value that is not known, where the trail ends.
    pub(crate) spot: Option<Spot>,
    /// For a status, where its number is written.
    pub(crate) written: Option<Spot>,
    pub(crate) case: Option<Case>,
    pub(crate) doubt: Doubt,
    pub(crate) sender: Sender,
    /// For a value that is not known, words that follow "the status comes from".
    pub(crate) cause: Option<Text>,
}

/// The service's own name for an error.
#[derive(PartialEq, Eq, Hash, Clone, Copy, Debug)]
pub(crate) struct Case {
    pub(crate) name: Text,
    /// The name of a variant says more than that of a struct or a function, and is kept in its place.
    pub(crate) is_variant: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash, Clone, Copy, Default, Debug)]
pub(crate) enum Doubt {
    #[default]
    None,
    /// It is one of all the things that its type can be.
    Perhaps,
    /// It comes from the service's own code, which could not be read.
    Unread,
}

#[derive(PartialEq, Eq, Hash, Clone, Copy, Default, Debug)]
pub(crate) enum Sender {
    #[default]
    Service,
    /// It is a rejection of one of axum's extractors.
    Axum,
    /// It stands for whatever the service inside a layer has answered.
    Inner,
}

impl Origin {
    pub(crate) fn at(spot: Option<Spot>) -> Self {
        Self {
            spot,
            ..Self::default()
        }
    }

    pub(crate) fn because(spot: Option<Spot>, cause: &str) -> Self {
        Self {
            cause: Some(cause.into()),
            ..Self::at(spot)
        }
    }

    pub(crate) fn named(self, name: &str) -> Self {
        Self {
            case: Some(Case {
                name: name.into(),
                is_variant: false,
            }),
            ..self
        }
    }

    pub(crate) fn doubted(self, doubt: Doubt) -> Self {
        Self {
            doubt: self.doubt.max(doubt),
            ..self
        }
    }
}
