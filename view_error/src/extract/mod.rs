//! Extractors that say where a request is wrong, without quoting it. They need no layer.
//!
//! | Extractor | Refuses with |
//! |---|---|
//! | [`Json`] | 400 for bad syntax, 422 for a wrong shape, 413, 415 |
//! | [`Path`], [`Query`], [`Header`] | 400 |
//! | `Valid`, around any of them, with the feature `validator` | also 422 for broken rules |
//!
//! ```
//! use view_error::extract::{Json, Path};
//!
//! #[derive(serde::Deserialize)]
//! struct Form {
//!     name: String,
//! }
//!
//! async fn rename(Path(id): Path<u64>, Json(form): Json<Form>) -> Json<String> {
//!     Json(format!("{id} is now {}", form.name))
//! }
//! # let _: axum::Router = axum::Router::new().route("/{id}", axum::routing::put(rename));
//! ```

mod json;
mod pairs;
mod path;
#[cfg(feature = "validator")]
mod valid;

pub use json::Json;
pub use pairs::{Header, Query};
pub use path::Path;
use serde_path_to_error::Segment;
#[cfg(feature = "validator")]
pub use valid::Valid;

pub use crate::rejection::Rejection;
use crate::validation::Location;

fn locate(part: Location, path: &serde_path_to_error::Path) -> Location {
    path.iter().fold(part, |location, segment| match segment {
        Segment::Seq { index } => location.index(*index),
        Segment::Map { key } | Segment::Enum { variant: key } => location.key(key),
        Segment::Unknown => location,
    })
}

macro_rules! dereference {
    ($($extractor:ident),*) => {$(
        impl<T> std::ops::Deref for $extractor<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.0
            }
        }

        impl<T> std::ops::DerefMut for $extractor<T> {
            fn deref_mut(&mut self) -> &mut T {
                &mut self.0
            }
        }
    )*};
}

dereference!(Json, Path, Query, Header);
