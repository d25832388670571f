//! Collects the cases of a type, forwarding included.

use crate::contract::pascal_case;
use crate::status::Statuses;
use crate::{Case, Schema, Settings, ViewError};

/// The list that [`ViewError::list_cases`] fills.
#[derive(Debug)]
pub struct Cases {
    listed: Vec<Listed>,
    /// The type being listed.
    owner: &'static str,
    /// The outermost variant that relabels what it forwards, and its type.
    label: Option<(&'static Case, &'static str)>,
    body: BodySchema,
    /// What is listed already. It keeps each case single, and ends cycles.
    visited: Vec<(&'static str, Option<*const Case>, BodySchema)>,
}

/// A case that was just added, to which its context is described.
#[derive(Debug)]
pub struct ListedCase<'a>(&'a mut Listed);

#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Listed {
    pub(crate) case: Case,
    /// The Rust type that declares the case.
    pub(crate) owner: &'static str,
    pub(crate) context: ContextSchema,
    pub(crate) body: BodySchema,
}

/// What the document says of a case's body.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BodySchema {
    /// What this library sends: the payload, or the body that the settings state.
    Settings,
    /// JSON that the service documents itself, under this name.
    Component(&'static str),
    Text,
    Absent,
}

#[derive(Debug, Clone)]
pub(crate) enum ContextSchema {
    Fields(Vec<(&'static str, Schema)>),
    Whole(Schema),
}

#[doc(hidden)]
pub fn list(list_cases: impl FnOnce(&mut Cases)) -> Vec<Listed> {
    let mut cases = Cases {
        listed: Vec::new(),
        owner: "",
        label: None,
        body: BodySchema::Settings,
        visited: Vec::new(),
    };
    list_cases(&mut cases);
    cases.listed
}

impl Cases {
    /// Adds a case, with an empty context so far.
    pub fn add(&mut self, case: &'static Case) -> ListedCase<'_> {
        self.add_owned(*case)
    }

    pub(crate) fn add_owned(&mut self, case: Case) -> ListedCase<'_> {
        let listed = Listed {
            case,
            body: self.body,
            owner: self.owner,
            context: match case.error_type {
                Some(_) => ContextSchema::Fields(Vec::new()),
                None => ContextSchema::Whole(Schema::any("")),
            },
        };
        self.push(listed)
    }

    fn push(&mut self, mut listed: Listed) -> ListedCase<'_> {
        if let Some((label, owner)) = self.label {
            let case = &mut listed.case;
            (case.error_type, case.explicit) = (label.error_type, label.explicit);
            (case.type_name, case.variant_name) = (label.type_name, label.variant_name);
            listed.owner = owner;
        }
        let index = self.listed.len();
        self.listed.push(listed);
        ListedCase(&mut self.listed[index])
    }

    pub(crate) fn with_body(&mut self, body: BodySchema, list_cases: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.body, body);
        list_cases(self);
        self.body = outer;
    }

    /// Adds every case of `E`.
    pub fn forward<E: ViewError>(&mut self) {
        self.__forward_with::<E>(E::list_cases);
    }

    #[doc(hidden)]
    pub fn __forward_with<E>(&mut self, list_cases: fn(&mut Self)) {
        let name = std::any::type_name::<E>();
        let label = self.label.map(|(label, _)| std::ptr::from_ref(label));
        let visit = (name, label, self.body);
        if !self.visited.contains(&visit) {
            self.visited.push(visit);
            let without_arguments = name.split('<').next().unwrap_or(name);
            let outer = std::mem::replace(&mut self.owner, without_arguments);
            list_cases(self);
            self.owner = outer;
        }
    }

    /// Adds the case of one variant of `E`; or all, if that has another name.
    #[doc(hidden)]
    pub fn __forward_variant<E: ViewError>(&mut self, variant: &str) {
        let mut all = list(Self::forward::<E>);
        let owner = std::any::type_name::<E>();
        let is_it = |listed: &Listed| listed.owner == owner && listed.case.variant_name == variant;
        if all.iter().any(is_it) {
            all.retain(is_it);
        }
        all.into_iter().for_each(|listed| _ = self.push(listed));
    }

    /// Whether a variant that forwards to the type being listed gives it another name.
    pub(crate) fn is_relabelled(&self) -> bool {
        self.label.is_some()
    }

    #[doc(hidden)]
    pub fn __relabel<E: ViewError>(&mut self, label: &'static Case) {
        let outer = self.label;
        self.label = outer.or(Some((label, self.owner)));
        self.forward::<E>();
        self.label = outer;
    }

    /// For cases that no type declares, whichever type forwards to them.
    pub(crate) fn without_owner(&mut self, list: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.owner);
        list(self);
        self.owner = outer;
    }
}

impl ListedCase<'_> {
    /// Adds a key to the context; get the schema from [`schema_of!`](crate::schema_of).
    pub fn field(self, key: &'static str, schema: Schema) -> Self {
        match &mut self.0.context {
            ContextSchema::Fields(fields) => fields.push((key, schema)),
            whole => *whole = ContextSchema::Fields(vec![(key, schema)]),
        }
        self
    }

    /// Describes the whole context at once, as the schema of a struct or a map.
    pub fn context(self, schema: Schema) {
        self.0.context = ContextSchema::Whole(schema);
    }
}

#[doc(hidden)]
impl Listed {
    pub(crate) fn component_name(&self) -> String {
        pascal_case(&format!(
            "{} {}",
            self.case.type_name, self.case.variant_name
        ))
    }

    /// With the prefix. `None` for an open-ended case.
    pub fn error_type(&self) -> Option<String> {
        let prefix = match self.body {
            BodySchema::Settings => Settings::current().separated_prefix(),
            _ => "",
        };
        self.case.error_type.map(|rest| format!("{prefix}{rest}"))
    }

    pub fn names(&self) -> (&'static str, &'static str) {
        (self.case.type_name, self.case.variant_name)
    }

    /// The first that is declared.
    pub fn status(&self) -> u16 {
        match self.case.statuses {
            Statuses::Ranges([(first, _), ..]) => *first,
            other => other.fallback().as_u16(),
        }
    }

    /// Each context key, with the name of its Rust type.
    pub fn field_types(&self) -> Vec<(&'static str, &'static str)> {
        match &self.context {
            ContextSchema::Fields(fields) => (fields.iter())
                .map(|(key, schema)| (*key, schema.rust_type))
                .collect(),
            ContextSchema::Whole(_) => Vec::new(),
        }
    }
}
