//! What some functions of other crates do, where [the general model](super::foreign) would say too little.
//!
//! Each model gives `None` for a call that it does not know.

mod conversions;
mod downcasts;
mod json;
mod library;
mod options;
pub(super) mod responses;
mod standard;

use super::{Call, Machine, State};
use crate::value::Value;

impl Machine<'_> {
    /// For a call that no dumped body answers.
    pub(super) fn model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let models = [
            Self::option_model,
            Self::standard_model,
            Self::conversion_model,
            Self::downcast_model,
            Self::response_model,
            Self::json_model,
            Self::extractor_model,
            Self::layer_model,
        ];
        models
            .into_iter()
            .find_map(|model| model(self, state, call))
    }

    /// For a call that is modelled even where its body is dumped.
    pub(super) fn overriding_model(&mut self, state: &mut State, call: &Call) -> Option<Value> {
        let models = [Self::await_model, Self::router_model, Self::library_model];
        models
            .into_iter()
            .find_map(|model| model(self, state, call))
    }
}
