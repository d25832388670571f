//! The body that a service sends in place of the payload.
//!
//! It is stated as a template, and not as a function, so that the response, its schema and the
//! places of its parts all come from the one statement.

mod part;
mod write;

pub use part::Part;
pub(crate) use write::Facts;

/// How an error becomes a body, for [`Settings::with_body`](crate::Settings::with_body).
/// [`body!`](crate::body!) makes one of JSON.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ErrorBody {
    format: Format,
    pub(crate) template: Part,
    steps: Vec<write::Step>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Format {
    Json,
    Problem,
    Text,
}

impl ErrorBody {
    fn new(format: Format, template: Part) -> Self {
        let steps = write::steps(&template);
        Self {
            format,
            template,
            steps,
        }
    }

    /// The message alone, as `text/plain`.
    pub fn text() -> Self {
        Self::new(Format::Text, Part::Message)
    }

    /// The problem details of RFC 9457. `type` is the documentation URL or `about:blank`, `title` the
    /// reason phrase, and `detail` the message; `error_type`, `code` and `context` are extension
    /// members.
    pub fn problem_details() -> Self {
        let template = Part::Object(vec![
            ("type", Part::ProblemType),
            ("title", Part::Reason),
            ("status", Part::Status),
            ("detail", Part::Message),
            ("error_type", Part::ErrorType),
            ("code", Part::Code),
            ("context", Part::Context),
            ("details", Part::Optional("details")),
            ("trace_id", Part::Optional("trace_id")),
            ("sources", Part::Optional("sources")),
        ]);
        Self::new(Format::Problem, template)
    }

    #[doc(hidden)]
    pub fn __json(template: Part) -> Self {
        Self::new(Format::Json, template)
    }

    pub(crate) fn media_type(&self) -> &'static str {
        match self.format {
            Format::Json => "application/json",
            Format::Problem => "application/problem+json",
            Format::Text => "text/plain",
        }
    }

    pub(crate) fn is_text(&self) -> bool {
        self.format == Format::Text
    }

    /// The JSON pointers to a part, in a body.
    pub(crate) fn pointers_to(&self, wanted: &Part) -> Vec<String> {
        self.template.pointers(&|part| part == wanted, "", "")
    }

    /// Whether no body can fit the schemas of two error types.
    pub(crate) fn names_error_type(&self) -> bool {
        !self.pointers_to(&Part::ErrorType).is_empty()
    }
}

/// States a JSON [`ErrorBody`]: objects, arrays and literals as in JSON, and these words for what
/// the error gives.
///
/// | Word | Is |
/// |---|---|
/// | `message` | The message, or the layer's translation of it |
/// | `context` | The context, an object |
/// | `error_type` | The error type, with its prefix |
/// | `name` | What follows the last `:` of the error type |
/// | `number` | The case's `number`, by default its status times 100 |
/// | `status`, `reason` | The HTTP status as a number, and its reason phrase |
/// | `code` | The gRPC code |
/// | `details`, `documentation_url`, `trace_id`, `sources` | The payload's key of that name. It is left out when there is none |
/// | `(function)` | What a `fn(&str, StatusCode)` makes of the error type and the status. If it panics, the value is `null` |
///
/// ```standalone_crate
/// use view_error::{Settings, ViewError};
///
/// view_error::settings!(Settings::new().with_body(view_error::body!({
///     "error": { "code": number, "message": message },
///     "retry": (|_, status| status.is_server_error()),
/// })));
///
/// #[derive(Debug, thiserror::Error, ViewError)]
/// #[error("no such pear")]
/// #[view_error(status = NOT_FOUND, number = 40401)]
/// struct NoPear;
///
/// fn main() {
///     let body = r#"{"error":{"code":40401,"message":"no such pear"},"retry":false}"#;
///     assert_eq!(NoPear.view().to_body(), body);
/// }
/// ```
#[macro_export]
macro_rules! body {
    ($template:tt) => {
        $crate::ErrorBody::__json($crate::__part!($template))
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __part {
    ({ $($key:literal : $value:tt),* $(,)? }) => {
        $crate::__private::Part::Object(::std::vec![$(($key, $crate::__part!($value))),*])
    };
    ([ $($item:tt),* $(,)? ]) => {
        $crate::__private::Part::List(::std::vec![$($crate::__part!($item)),*])
    };
    (($function:expr)) => {
        $crate::__private::Part::computed(|error_type, status| {
            $crate::__private::Part::call($function, error_type, status)
        })
    };
    (message) => { $crate::__private::Part::Message };
    (context) => { $crate::__private::Part::Context };
    (error_type) => { $crate::__private::Part::ErrorType };
    (name) => { $crate::__private::Part::Name };
    (number) => { $crate::__private::Part::Number };
    (status) => { $crate::__private::Part::Status };
    (reason) => { $crate::__private::Part::Reason };
    (code) => { $crate::__private::Part::Code };
    (details) => { $crate::__private::Part::Optional("details") };
    (documentation_url) => { $crate::__private::Part::Optional("documentation_url") };
    (trace_id) => { $crate::__private::Part::Optional("trace_id") };
    (sources) => { $crate::__private::Part::Optional("sources") };
    (null) => { $crate::__private::Part::constant(()) };
    ($constant:literal) => { $crate::__private::Part::constant($constant) };
    ($($other:tt)*) => {
        ::core::compile_error!(::core::concat!(
            "`", ::core::stringify!($($other)*), "` is no part of a body; write JSON with quoted keys, \
            whose values are literals, a `(function)`, or one of message, context, error_type, name, \
            number, status, reason, code, details, documentation_url, trace_id and sources"
        ))
    };
}
