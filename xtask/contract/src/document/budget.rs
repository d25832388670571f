//! Bounds the memory of parsed values, which can be ninety times their text.

use std::cell::Cell;
use std::fmt;

pub(super) const NODE_WEIGHT: usize = 64;
/// A map allocates room for several entries at once.
pub(super) const MAPPING_WEIGHT: usize = 8 * NODE_WEIGHT;
const MOST_WEIGHT: usize = 512 << 20;

/// For one file, or for a document with the files that it refers to.
#[derive(Default)]
pub(super) struct Budget {
    spent: Cell<usize>,
}

#[derive(Debug)]
pub(super) struct TooManyValues;

impl Budget {
    pub(super) fn spend(&self, weight: usize) -> Result<(), TooManyValues> {
        self.spent.set(self.spent.get() + weight);
        self.check()
    }

    pub(super) fn check(&self) -> Result<(), TooManyValues> {
        match self.spent.get() <= MOST_WEIGHT {
            true => Ok(()),
            false => Err(TooManyValues),
        }
    }
}

impl fmt::Display for TooManyValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = MOST_WEIGHT >> 20;
        write!(
            f,
            "its values take more than the limit of {limit} MiB in memory; split it"
        )
    }
}

impl std::error::Error for TooManyValues {}
