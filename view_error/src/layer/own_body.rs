//! Writes a payload as the body that the service states.

use bytes::Bytes;
use http::StatusCode;

use super::recognise::Failure;
use crate::body::Facts;
use crate::json::write_string;
use crate::{Case, ErrorBody};

pub(super) fn write(own: &ErrorBody, failure: &Failure) -> Bytes {
    let (error_type, mut body) = (failure.fields.error_type(), Vec::new());
    own.write(
        &Edited {
            failure,
            error_type,
        },
        &mut body,
    );
    body.into()
}

struct Edited<'a> {
    failure: &'a Failure,
    error_type: String,
}

impl Facts for Edited<'_> {
    fn case(&self) -> &Case {
        self.failure.note.case
    }

    fn status(&self) -> StatusCode {
        self.failure.status()
    }

    fn error_type(&self) -> [&str; 2] {
        ["", &self.error_type]
    }

    fn message(&self) -> String {
        self.failure.fields.headline()
    }

    fn write_message(&self, json: &mut Vec<u8>) {
        write_string(json, &self.message());
    }

    fn write_context(&self, json: &mut Vec<u8>) {
        json.extend_from_slice(
            self.failure
                .fields
                .raw("context")
                .unwrap_or("{}")
                .as_bytes(),
        );
    }

    fn write_optional(&self, key: &str, json: &mut Vec<u8>) -> bool {
        let value = self.failure.fields.raw(key);
        value
            .inspect(|value| json.extend_from_slice(value.as_bytes()))
            .is_some()
    }
}
