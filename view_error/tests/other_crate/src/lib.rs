//! Unions for the tests to take in across a crate boundary.

/// Its members have no public path.
pub mod store {
    mod hidden {
        #[derive(Debug, thiserror::Error, view_error::ViewError)]
        #[error("the store is locked")]
        #[view_error(status = LOCKED)]
        pub struct Locked;
    }

    view_error::foreign!(
        #[view_error(user)]
        std::num::ParseIntError as NotANumber
    );

    view_error::errors! {
        /// Part of [`ReadError`].
        pub OpenError = hidden::Locked;
        /// What [`read`] fails with.
        pub ReadError = ..OpenError | std::num::ParseIntError;
    }

    /// Reads a number, and is locked without one.
    pub fn read(text: Option<&str>) -> Result<u8, ReadError> {
        Ok(text.ok_or(hidden::Locked)?.parse()?)
    }
}

view_error::errors!(
    /// At the root, beside the macros that are exported.
    pub RootError = ..store::ReadError
);
