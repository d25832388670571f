//! The static description of one way to fail.

use http::StatusCode;

use crate::Code;
use crate::status::Statuses;

/// One response that an error can become: what a unit struct or one variant stands for.
///
/// The derive writes these. A hand-written [`ViewError`](trait@crate::ViewError) keeps them in
/// statics.
#[derive(Debug, Clone, Copy)]
pub struct Case {
    /// After the prefix. `None` for an open-ended case.
    pub(crate) error_type: Option<&'static str>,
    /// The error type was spelled out, so other errors may share it on purpose.
    pub(crate) explicit: bool,
    pub(crate) type_name: &'static str,
    pub(crate) variant_name: &'static str,
    pub(crate) statuses: Statuses,
    pub(crate) description: &'static str,
    pub(crate) location: (&'static str, u32),
    pub(crate) code: Option<Code>,
    pub(crate) tags: &'static [&'static str],
    pub(crate) number: Option<u32>,
    pub(crate) silent: bool,
    pub(crate) public: bool,
    pub(crate) has_details: bool,
    pub(crate) documentation_url: Option<&'static str>,
    pub(crate) headers: &'static [&'static str],
}

impl Case {
    /// A case with this error type, given without the prefix.
    ///
    /// # Panics
    ///
    /// If the status is not 4xx or 5xx; in a `static`, that is a compile error.
    #[track_caller]
    pub const fn new(error_type: &'static str, status: StatusCode) -> Self {
        let status = status.as_u16();
        assert!(matches!(status, 400..=599), "use a 4xx or 5xx status");
        let mut case = Self::open_ended(error_type);
        case.error_type = Some(error_type);
        case.statuses = Statuses::One(status);
        case
    }

    /// A case that relays someone else's error, whose type, status and context are known only at
    /// run time; see [`View::relayed`](crate::View::relayed). OpenAPI marks it as open-ended, under
    /// this name.
    #[track_caller]
    pub const fn open_ended(name: &'static str) -> Self {
        let caller = std::panic::Location::caller();
        let (file, line) = (caller.file(), caller.line());
        let mut case = derived("", true, name, "", &[(400, 599)], "", file, line);
        case.error_type = None;
        case
    }

    /// Describes the case in OpenAPI.
    pub const fn description(mut self, description: &'static str) -> Self {
        self.description = description;
        self
    }

    /// Replaces the code that follows from the status.
    pub const fn code(mut self, code: Code) -> Self {
        self.code = Some(code);
        self
    }

    /// The service's own numeric code, for a body that sends one. By default it is the status
    /// times 100.
    pub const fn number(mut self, number: u32) -> Self {
        self.number = Some(number);
        self
    }

    /// Says that the message and the context are meant for clients, so that redaction leaves them.
    pub const fn public(mut self) -> Self {
        self.public = true;
        self
    }

    /// Free labels, such as `retryable`.
    pub const fn tags(mut self, tags: &'static [&'static str]) -> Self {
        self.tags = tags;
        self
    }

    /// Keeps the case from the hook that reports errors to operators, and logs a 5xx as a warning.
    pub const fn silent(mut self) -> Self {
        self.silent = true;
        self
    }

    /// Says, for OpenAPI, that the case sends [`details`](crate::ViewError::details).
    pub const fn has_details(mut self) -> Self {
        self.has_details = true;
        self
    }

    /// A page about the case, sent as `documentation_url`.
    pub const fn documentation_url(mut self, url: &'static str) -> Self {
        self.documentation_url = Some(url);
        self
    }

    /// Names, for OpenAPI, the headers that the case writes.
    pub const fn headers(mut self, names: &'static [&'static str]) -> Self {
        self.headers = names;
        self
    }

    /// The declared code, or the one that follows from the status.
    pub(crate) fn code_under(&self, status: StatusCode) -> Code {
        self.code.unwrap_or_else(|| Code::of_status(status))
    }
}

/// A case that only documents what other code sends. With no error status, it is open-ended.
#[track_caller]
pub(crate) const fn described(name: &'static str, statuses: &[u16]) -> Case {
    let mut case = Case::open_ended(name);
    if let Some(statuses) = Statuses::of(statuses) {
        (case.error_type, case.statuses) = (Some(name), statuses);
    }
    case
}

/// One call per case, rather than a chain of builders, keeps the derive cheap to compile.
#[allow(clippy::too_many_arguments)]
pub const fn derived(
    error_type: &'static str,
    explicit: bool,
    type_name: &'static str,
    variant_name: &'static str,
    statuses: &'static [(u16, u16)],
    description: &'static str,
    file: &'static str,
    line: u32,
) -> Case {
    Case {
        error_type: Some(error_type),
        explicit,
        type_name,
        variant_name,
        statuses: match statuses {
            [(first, last)] if *first == *last => Statuses::One(*first),
            ranges => Statuses::Ranges(ranges),
        },
        description,
        location: (file, line),
        code: None,
        tags: &[],
        number: None,
        silent: false,
        public: false,
        has_details: false,
        documentation_url: None,
        headers: &[],
    }
}
