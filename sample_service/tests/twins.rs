//! Each migrated error against the legacy one that it replaced. This file goes when `legacy` does.

use bridge::parity::Parity;
use legacy::{EditoastError, InternalError, StatusCode};
use sample_service::database::DatabaseError;
use sample_service::infra::{DatabaseFailed, InUse, InfraNotFound, NameTaken};
use sample_service::timetable::{DuplicateTrain, TrainNotFound};
use view_error::ViewError;

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "infra", default_status = 409)]
enum OldInfraError {
    #[error("an infra is already called {name}")]
    NameTaken { name: String },
    #[error("infra {id} still has timetables")]
    InUse { id: i64 },
}

#[derive(Debug, thiserror::Error, EditoastError)]
#[editoast_error(base_id = "timetable")]
enum OldTimetableError {
    #[error("two trains have the same name")]
    #[editoast_error(status = 409)]
    DuplicateTrain,
    #[error("no such train: {name}")]
    #[editoast_error(status = 404)]
    TrainNotFound { name: String },
}

/// The derive always adds a `base_id`, so these two had hand-written impls.
#[derive(Debug, thiserror::Error)]
enum OldSharedError {
    #[error("no such infra: {0}")]
    InfraNotFound(i64),
    #[error(transparent)]
    Database(DatabaseError),
}

impl EditoastError for OldSharedError {
    fn get_status(&self) -> StatusCode {
        match self {
            Self::InfraNotFound(_) => StatusCode::NOT_FOUND,
            Self::Database(_) => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }

    fn get_type(&self) -> &str {
        match self {
            Self::InfraNotFound(_) => "editoast:InfraNotFound",
            Self::Database(_) => "editoast:Database",
        }
    }

    fn context(&self) -> legacy::Context {
        match self {
            Self::InfraNotFound(id) => [("id".to_owned(), (*id).into())].into(),
            Self::Database(_) => legacy::Context::new(),
        }
    }
}

#[tokio::test]
async fn each_migrated_error_sends_what_its_twin_sent() {
    let name = || "Owl".to_owned();
    let twins: [(InternalError, Box<dyn ViewError>); 6] = [
        (
            OldSharedError::InfraNotFound(7).into(),
            InfraNotFound { id: 7 }.into(),
        ),
        (
            OldSharedError::Database(DatabaseError::Duplicate).into(),
            DatabaseFailed::from(DatabaseError::Duplicate).into(),
        ),
        (
            OldInfraError::NameTaken { name: name() }.into(),
            NameTaken { name: name() }.into(),
        ),
        (
            OldInfraError::InUse { id: 7 }.into(),
            InUse { id: 7 }.into(),
        ),
        (
            OldTimetableError::DuplicateTrain.into(),
            DuplicateTrain.into(),
        ),
        (
            OldTimetableError::TrainNotFound { name: name() }.into(),
            TrainNotFound { name: name() }.into(),
        ),
    ];
    for (old, new) in twins {
        Parity::new().errors(old, new).await.unwrap();
    }
}
