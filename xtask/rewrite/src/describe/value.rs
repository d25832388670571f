//! What is known of a value without running the code.

use view_error_analysis::resolve::Type;
use view_error_analysis::source::TypeId;

#[derive(Clone, PartialEq, Debug)]
pub(crate) enum Value {
    Unknown,
    /// Any value of this type.
    Of(Type),
    /// Known to be no status and no response, such as a list of headers.
    Other,
    /// Also a number that could become one.
    Status(u16),
    Text(String),
    Bool(bool),
    /// A struct or a variant of the workspace. Tuple fields are named by their position.
    Data {
        ty: TypeId,
        variant: Option<String>,
        fields: Vec<(String, Value)>,
    },
    Tuple(Vec<Value>),
    /// An `Option` or a `Result` that may hold this.
    Perhaps(Box<Value>),
    /// A response or its builder, with its status.
    Response(Box<Value>),
    /// The result of `.into()`, until a signature says into what.
    Converted(Box<Value>),
    /// With none, the code does not get here.
    OneOf(Vec<Value>),
}

impl Value {
    pub(crate) const NEVER: Self = Self::OneOf(Vec::new());

    pub(crate) fn one_of(values: impl IntoIterator<Item = Self>) -> Self {
        let mut distinct = Vec::new();
        for value in values.into_iter().flat_map(Self::alternatives) {
            if !distinct.contains(&value) {
                distinct.push(value);
            }
        }
        match <[Self; 1]>::try_from(distinct) {
            Ok([only]) => only,
            Err(several) => Self::OneOf(several),
        }
    }

    pub(crate) fn alternatives(self) -> Vec<Self> {
        match self {
            Self::OneOf(values) => values,
            value => vec![value],
        }
    }

    pub(crate) fn map(self, each: impl FnMut(Self) -> Self) -> Self {
        Self::one_of(self.alternatives().into_iter().map(each))
    }

    pub(crate) fn ty(&self) -> Option<Type> {
        match self {
            Self::Of(ty) => Some(ty.clone()),
            Self::Data { ty, .. } => Some(Type::Local(*ty, Vec::new())),
            _ => None,
        }
    }

    /// Its own variant, or that of the one enum that it is a struct around.
    pub(crate) fn variant(&self) -> Option<&str> {
        match self {
            Self::Data {
                variant: Some(name),
                ..
            } => Some(name),
            Self::Data { fields, .. } => fields.iter().find_map(|(_, field)| field.variant()),
            _ => None,
        }
    }
}
