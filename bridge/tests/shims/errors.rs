//! What the proofs share.

use std::io::{Read, Seek};

#[derive(Debug, thiserror::Error, view_error::ViewError)]
#[view_error(base_id = "track", context)]
pub enum Track {
    #[error("no such tracks: {ids:?}")]
    #[view_error(status = 404)]
    Missing { ids: Vec<u32> },
    #[error("the track is broken")]
    Broken(#[source] std::io::Error),
}

pub fn log_of(action: impl FnOnce()) -> String {
    // With one subscriber alone, tracing lets any thread decide that nobody wants an event.
    let _second = tracing::Dispatch::new(tracing::subscriber::NoSubscriber::new());
    let mut file = tempfile::tempfile().unwrap();
    let subscriber = tracing_subscriber::fmt().with_writer(file.try_clone().unwrap());
    tracing::subscriber::with_default(subscriber.finish(), action);
    file.rewind().unwrap();
    std::io::read_to_string(file.by_ref()).unwrap()
}
