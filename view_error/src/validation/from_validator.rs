//! The conversion from the `validator` crate.

use validator::{ValidationErrors, ValidationErrorsKind};

use super::{Location, ValidationError, Violation};

/// The parameters that come from a rule. The others, such as `value` and `other`, hold input.
const BOUNDS: [&str; 5] = ["min", "max", "equal", "exclusive_min", "exclusive_max"];

impl ValidationError {
    /// Lists what `validator` found in the value at `location`, by field name and then by index.
    pub fn from_validator(location: &Location, errors: &ValidationErrors) -> Self {
        let mut list = Self::new();
        list.collect(location, errors);
        list
    }

    fn collect(&mut self, parent: &Location, errors: &ValidationErrors) {
        let mut fields = Vec::from_iter(errors.errors());
        fields.sort_by_key(|(name, _)| *name);
        for (name, kind) in fields {
            let location = match &**name {
                // Its names for a rule on the whole struct, and for a list that is no one's field.
                "__all__" | "_tmp_validator" => parent.clone(),
                name => parent.clone().key(name),
            };
            match kind {
                ValidationErrorsKind::Struct(inner) => self.collect(&location, inner),
                ValidationErrorsKind::List(items) => {
                    for (index, inner) in items {
                        self.collect(&location.clone().index(*index), inner);
                    }
                }
                ValidationErrorsKind::Field(broken) => {
                    for rule in broken {
                        self.push(violation(location.clone(), rule));
                    }
                }
            }
        }
    }
}

/// For a value that is the request's body.
impl From<ValidationErrors> for ValidationError {
    fn from(errors: ValidationErrors) -> Self {
        Self::from_validator(&Location::body(), &errors)
    }
}

fn violation(location: Location, rule: &validator::ValidationError) -> Violation {
    let message = rule.message.as_deref().map_or_else(
        || {
            let bounds = (BOUNDS.iter())
                .filter_map(|name| Some(format!(", {name} {}", rule.params.get(*name)?)));
            format!(
                "breaks the rule `{}`{}",
                rule.code,
                String::from_iter(bounds)
            )
        },
        str::to_owned,
    );
    let violation = Violation::new(location, &*rule.code, message);
    match rule.params.get("value") {
        Some(input) => violation.with_input(input),
        None => violation,
    }
}
