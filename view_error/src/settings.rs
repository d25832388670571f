//! What a service decides once for all its errors.

use std::borrow::Cow;
use std::fmt::{self, Write};
use std::sync::OnceLock;

use crate::ErrorBody;

static INSTALLED: OnceLock<Settings> = OnceLock::new();
static DEFAULT: Settings = Settings::new();

/// The key under which the payload gives the error type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum PayloadKey {
    /// `error_type`.
    #[default]
    ErrorType,
    /// `type`, as production editoast spells it.
    Type,
    /// Both, while clients move from one to the other.
    Both,
}

impl PayloadKey {
    /// The keys that are sent.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::ErrorType => &["error_type"],
            Self::Type => &["type"],
            Self::Both => &crate::payload::TYPE_KEYS,
        }
    }
}

/// The body, the payload key, the prefix, source links and echoing, for the whole process.
///
/// Responses and OpenAPI both follow them. Set them with [`settings!`](crate::settings), or with
/// [`install`](Self::install) when they come from flags or the environment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Settings {
    /// `None` for the payload.
    body: Option<ErrorBody>,
    key: PayloadKey,
    /// With its colon, unless empty.
    prefix: Cow<'static, str>,
    /// What a path in the repository is appended to.
    source_root: Option<String>,
    workspace_folder: String,
    echoes_input: bool,
}

/// Other [`Settings`] are in force already.
#[derive(Debug)]
#[non_exhaustive]
pub struct AlreadyInstalled;

impl Settings {
    /// The defaults: the key `error_type`, the prefix `editoast`, no source links, no echoing.
    pub const fn new() -> Self {
        Self {
            body: None,
            key: PayloadKey::ErrorType,
            prefix: Cow::Borrowed("editoast:"),
            source_root: None,
            workspace_folder: String::new(),
            echoes_input: false,
        }
    }

    /// Sends this body in place of the payload, and as the only format.
    #[must_use]
    pub fn with_body(mut self, body: ErrorBody) -> Self {
        self.body = Some(body);
        self
    }

    /// Sets the payload key.
    #[must_use]
    pub fn with_key(mut self, key: PayloadKey) -> Self {
        self.key = key;
        self
    }

    /// Sets what stands before the first `:` of each error type. Empty means no prefix.
    #[must_use]
    pub fn with_prefix(mut self, prefix: &str) -> Self {
        self.prefix = match prefix.trim_end_matches(':') {
            "" => "".into(),
            prefix => format!("{prefix}:").into(),
        };
        self
    }

    /// Adds `source_location` to payloads: `REPOSITORY/blob/REVISION/FILE#LLINE`, the place that
    /// defines the case. Errors of crates outside the workspace get none.
    #[must_use]
    pub fn with_source_links(mut self, repository_url: &str, revision: &str) -> Self {
        let repository = repository_url.trim_end_matches('/');
        let repository = repository.strip_suffix(".git").unwrap_or(repository);
        self.source_root = Some(format!("{repository}/blob/{}/", UrlPath(revision)));
        self
    }

    /// Says where the Cargo workspace is in the repository, if not at its root, for source links.
    #[must_use]
    pub fn with_workspace_folder(mut self, folder: &str) -> Self {
        self.workspace_folder = match folder.trim_matches('/') {
            "" => String::new(),
            folder => format!("{}/", UrlPath(folder)),
        };
        self
    }

    /// Sends the refused value back in each [`Violation`](crate::validation::Violation). It may be
    /// a password, which is why this is off by default.
    #[must_use]
    pub fn with_echoed_input(mut self) -> Self {
        self.echoes_input = true;
        self
    }

    /// Puts these settings in force. Call it before the first response or document.
    ///
    /// # Errors
    ///
    /// If different settings were installed before; they stay in force.
    pub fn install(self) -> Result<(), AlreadyInstalled> {
        match INSTALLED.set(self) {
            Err(refused) if refused != *Self::current() => Err(AlreadyInstalled),
            _ => Ok(()),
        }
    }

    /// The settings in force.
    #[inline]
    pub fn current() -> &'static Self {
        INSTALLED.get().unwrap_or(&DEFAULT)
    }

    /// The payload key.
    pub fn key(&self) -> PayloadKey {
        self.key
    }

    /// The prefix, without its colon.
    pub fn prefix(&self) -> &str {
        self.prefix.trim_end_matches(':')
    }

    #[inline]
    pub(crate) fn body(&self) -> Option<&ErrorBody> {
        self.body.as_ref()
    }

    /// Whether no body can fit the schemas of two error types.
    pub(crate) fn body_names_error_type(&self) -> bool {
        self.body().is_none_or(ErrorBody::names_error_type)
    }

    pub(crate) fn separated_prefix(&self) -> &str {
        &self.prefix
    }

    pub(crate) fn echoes_input(&self) -> bool {
        self.echoes_input
    }

    pub(crate) fn has_source_links(&self) -> bool {
        self.source_root.is_some()
    }

    /// Cargo gives rustc a workspace member's files relative to the workspace root, and all others
    /// as absolute paths, which must not reach a client.
    pub(crate) fn source_link(&self, (file, line): (&str, u32)) -> Option<String> {
        let root = self.source_root.as_ref()?;
        let (folder, path) = (&self.workspace_folder, file.replace('\\', "/"));
        (!std::path::Path::new(file).has_root())
            .then(|| format!("{root}{folder}{}#L{line}", UrlPath(&path)))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Display for AlreadyInstalled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("other view_error settings are installed already; set them in one place")
    }
}

impl std::error::Error for AlreadyInstalled {}

struct UrlPath<'a>(&'a str);

impl fmt::Display for UrlPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.bytes().try_for_each(|byte| {
            if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
                f.write_char(byte.into())
            } else {
                write!(f, "%{byte:02X}")
            }
        })
    }
}

/// Installs [`Settings`] when the program loads, so that `main` and every test get them alike.
///
/// Write it once, as an item. The expression runs before `main`: keep it to the builder's methods.
/// Two that disagree stop the program at start. Running before `main` takes a linker section, which
/// `#![forbid(unsafe_code)]` refuses: there, write `deny`, or call [`Settings::install`].
///
/// ```standalone_crate
/// use view_error::{PayloadKey, Settings};
///
/// view_error::settings!(Settings::new().with_key(PayloadKey::Type).with_prefix("rail"));
///
/// fn main() {
///     assert_eq!(Settings::current().prefix(), "rail");
/// }
/// ```
#[macro_export]
macro_rules! settings {
    ($settings:expr $(,)?) => {
        const _: () = {
            $crate::__private::ctor! {
                #[ctor(unsafe)]
                fn install_view_error_settings() {
                    if let ::core::result::Result::Err(error) = $crate::Settings::install($settings) {
                        ::core::panic!("{}", error);
                    }
                }
            }
        };
    };
}
