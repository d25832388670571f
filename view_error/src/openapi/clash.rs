//! Whether two schemas can share one component.

use serde_json::Value;

use super::marker::Marker;
use crate::contract::{Inconsistency, InconsistencyKind};

/// A schema that wants a name, and where it comes from.
pub(super) struct Claim {
    pub(super) marker: Marker,
    pub(super) schema: Value,
    pub(super) origin: String,
}

impl Claim {
    fn status(&self) -> &Value {
        &self.schema["properties"]["status"]
    }
}

/// A table's case does not know its context, and yields to a type with its error type and status.
pub(super) fn drop_restatements(claims: &mut Vec<Claim>) {
    let (mut stated, known): (Vec<_>, Vec<_>) =
        (claims.drain(..)).partition(|claim| claim.marker.is_only_stated());
    stated.retain(|own| {
        !known.iter().any(|other| {
            shared_error_type(&own.marker, &other.marker).is_some()
                && own.status() == other.status()
        })
    });
    claims.extend(known.into_iter().chain(stated));
}

pub(super) fn clash(name: &str, a: &Claim, b: &Claim) -> Option<Inconsistency> {
    let both = format!("{} and {}", a.origin, b.origin);
    let same_schema = allow_the_same(&a.schema, &b.schema);
    if let Some((error_type, by_accident)) = shared_error_type(&a.marker, &b.marker) {
        let (kind, how) = if a.status() != b.status() {
            (InconsistencyKind::TwoStatuses, "with different statuses")
        } else if !same_schema {
            (InconsistencyKind::TwoShapes, "with different shapes")
        } else if by_accident {
            (InconsistencyKind::NameClash, "by accident of their names")
        } else {
            return None;
        };
        let message = format!(
            "{both} are both `{error_type}`, {how}; give one another `name` or `error_type`"
        );
        return Some(Inconsistency::new(kind, Some(error_type), message));
    }
    let message = format!("{both} are different, but both named `{name}`; rename one");
    (!same_schema).then(|| Inconsistency::new(InconsistencyKind::NameClash, None, message))
}

/// The error type that two cases share, and whether they do so without both having spelled it out.
fn shared_error_type<'a>(a: &'a Marker, b: &'a Marker) -> Option<(&'a str, bool)> {
    let parts = |marker: &'a Marker| match marker {
        Marker::Case {
            error_type,
            owner,
            explicit,
            ..
        } => Some((error_type.as_deref()?, owner, *explicit)),
        _ => None,
    };
    let ((error_type, owner, explicit), (other_type, other_owner, other_explicit)) =
        (parts(a)?, parts(b)?);
    (error_type == other_type).then_some((
        error_type,
        owner != other_owner && !(explicit && other_explicit),
    ))
}

/// Whether two schemas differ at most in their annotations. A context type loses some on its way
/// here: those beside a `$ref`, and a `default` of `null`, which utoipa does not read back.
fn allow_the_same(a: &Value, b: &Value) -> bool {
    const ANNOTATIONS: [&str; 12] = [
        "default",
        "deprecated",
        "description",
        "example",
        "examples",
        // Dropped from a context where it is wrong.
        "propertyNames",
        "readOnly",
        "read_only",
        "summary",
        "title",
        "writeOnly",
        "write_only",
    ];
    match (a, b) {
        (Value::Object(x), Value::Object(y)) => (x.keys().chain(y.keys()))
            .filter(|key| !ANNOTATIONS.contains(&key.as_str()))
            .all(|key| match (key.as_str(), &a[key], &b[key]) {
                ("enum" | "const", a, b) => a == b,
                // Here a key is a field's name, whatever it spells.
                ("properties", a @ Value::Object(x), b @ Value::Object(y)) => {
                    (x.keys().chain(y.keys())).all(|key| allow_the_same(&a[key], &b[key]))
                }
                (_, a, b) => allow_the_same(a, b),
            }),
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| allow_the_same(a, b))
        }
        _ => a == b,
    }
}
