//! What `record` and `replay` end with, so that no silence passes for an all-clear.

use serde::Serialize;

#[derive(Default, Serialize)]
pub struct Summary {
    pub not_compared: NotCompared,
    /// The service's own errors, if there is a document.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub documented_errors: Option<Provoked>,
    /// If the document marks any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub axum_rejections: Option<Provoked>,
}

#[derive(Default, Serialize)]
pub struct NotCompared {
    /// Those that were read or built, and not sent.
    pub requests: usize,
    /// Those that are wholly or mostly under masks.
    pub bodies: usize,
    pub masked_values: usize,
}

#[derive(Default, Serialize)]
pub struct Provoked {
    pub total: usize,
    pub provoked: usize,
    pub not_provoked: Vec<DocumentedError>,
}

#[derive(Serialize)]
pub struct DocumentedError {
    /// `None` if no operation lists it.
    pub endpoint: Option<String>,
    /// The key of its response, such as `404` or `4XX`.
    pub status: Option<String>,
    /// `None` if its status is all that tells it from the others.
    pub case: Option<String>,
}

impl Provoked {
    pub(crate) fn add(&mut self, error: DocumentedError, was_provoked: bool) {
        self.total += 1;
        match was_provoked {
            true => self.provoked += 1,
            false => self.not_provoked.push(error),
        }
    }
}
