//! What the proofs share.

#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[view_error(base_id = "track", context)]
pub enum Track {
    #[error("no such tracks: {ids:?}")]
    #[view_error(status = 404)]
    Missing { ids: Vec<u32> },
    #[error("the track is broken")]
    Broken(#[source] std::io::Error),
}
