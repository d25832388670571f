//! Embedded SQLite. Its errors are plain `std` errors, which know nothing of HTTP.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::{Connection, Transaction, ffi};

const SCHEMA_VERSION: u32 = 1;
/// Marks a file as ours: "rail" in ASCII.
const APPLICATION_ID: u32 = 0x7261_696c;

/// A handle on the database, cheap to clone.
#[derive(Clone)]
pub struct Database(Arc<Mutex<Connection>>);

/// A deep error that callers can `match` on.
#[derive(Debug, thiserror::Error)]
pub enum DatabaseError {
    /// A unique value is taken.
    #[error("a row with this value exists already")]
    Duplicate,
    /// A row refers to one that is missing, or would be.
    #[error("a row would refer to one that does not exist")]
    BrokenReference,
    /// Anything else that SQLite reports.
    #[error("the database failed")]
    Failed(#[source] rusqlite::Error),
    /// The query panicked, or the service is stopping.
    #[error("the query was interrupted")]
    Interrupted(#[from] tokio::task::JoinError),
}

impl From<rusqlite::Error> for DatabaseError {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error().map(|error| error.extended_code.get()) {
            Some(ffi::SQLITE_CONSTRAINT_UNIQUE) => Self::Duplicate,
            Some(ffi::SQLITE_CONSTRAINT_FOREIGNKEY) => Self::BrokenReference,
            _ => Self::Failed(error),
        }
    }
}

/// Why a database file cannot be used. The file is left as it was.
#[derive(Debug, thiserror::Error)]
#[error("cannot use {} as the database: {cause}", file.display())]
pub struct OpenError {
    file: PathBuf,
    cause: Unusable,
}

#[derive(Debug, thiserror::Error)]
enum Unusable {
    #[error("{0}; give a new file in a folder that exists, or one that this service made")]
    Sqlite(#[from] rusqlite::Error),
    #[error("it holds another program's data; give another file")]
    Foreign,
    #[error("its schema version is {0}, and this build reads {SCHEMA_VERSION}; use a newer build")]
    Newer(u32),
}

impl Database {
    /// A database that is lost on exit, with a few example rows.
    ///
    /// # Errors
    ///
    /// If SQLite cannot start.
    pub fn in_memory() -> Result<Self, OpenError> {
        Self::connect(Path::new(":memory:"), include_str!("examples.sql"))
    }

    /// Opens a file, or creates it empty.
    ///
    /// # Errors
    ///
    /// If the file is not a database that this build can read.
    pub fn open(file: &Path) -> Result<Self, OpenError> {
        Self::connect(file, "")
    }

    fn connect(file: &Path, first_rows: &str) -> Result<Self, OpenError> {
        let connection = prepare(file, first_rows).map_err(|cause| OpenError {
            file: file.to_owned(),
            cause,
        })?;
        Ok(Self(Arc::new(Mutex::new(connection))))
    }

    /// Runs `work` in a transaction, off the async threads. If it fails, nothing is written.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T, DatabaseError> {
        let connection = Arc::clone(&self.0);
        tokio::task::spawn_blocking(move || {
            let mut connection = connection.lock().unwrap_or_else(PoisonError::into_inner);
            let transaction = connection.transaction()?;
            let value = work(&transaction)?;
            transaction.commit()?;
            Ok(value)
        })
        .await?
    }
}

fn prepare(file: &Path, first_rows: &str) -> Result<Connection, Unusable> {
    let mut connection = Connection::open(file)?;
    connection.pragma_update(None, "foreign_keys", true)?;
    let transaction = connection.transaction()?;
    let number = |sql| transaction.query_row(sql, [], |row| row.get::<_, u32>(0));
    let tables = number("SELECT count(*) FROM sqlite_schema")?;
    match (
        number("PRAGMA application_id")?,
        number("PRAGMA user_version")?,
    ) {
        (APPLICATION_ID, SCHEMA_VERSION) => {}
        (APPLICATION_ID, version) => return Err(Unusable::Newer(version)),
        (0, 0) if tables == 0 => {
            transaction.execute_batch(include_str!("schema.sql"))?;
            transaction.execute_batch(first_rows)?;
            transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
            transaction.pragma_update(None, "user_version", SCHEMA_VERSION)?;
        }
        _ => return Err(Unusable::Foreign),
    }
    transaction.commit()?;
    Ok(connection)
}
