//! The flattening with another emitter, whose members need not be errors.

macro_rules! boxes {
    ($($declarations:tt)*) => {
        view_error::__private::flatten! { (crate::unions::emitter::emit) (Box) $($declarations)* }
    };
}

macro_rules! emit {
    (
        ($pointer:ident) [$($attrs:tt)*] $vis:vis $name:ident
        { $([$($docs:tt)*] $variant:ident: $member:ty,)* }
        includes { $($union:path { $($taken:ident,)* },)* }
    ) => {
        $($attrs)* $vis enum $name { $($($docs)* $variant($pointer<$member>),)* }
        $(impl From<$member> for $name {
            fn from(member: $member) -> Self {
                Self::$variant($pointer::new(member))
            }
        })*
        $(impl From<$union> for $name {
            fn from(union: $union) -> Self {
                use $union as Included;
                match union { $(Included::$taken(member) => Self::$taken(member),)* }
            }
        })*
    };
}
use emit;

boxes! {
    #[derive(Debug, PartialEq)]
    pub Both = u8 as Byte | ..Text;
    Text = String | u8 as Byte;
}

#[test]
fn gets_the_flat_members() {
    let text = Both::from(Text::from("a".to_owned()));
    assert_eq!(text, Both::String(Box::new("a".to_owned())));
    assert_eq!(Both::from(Text::from(1)), Both::from(1));
}

#[test]
fn conversions_from_the_members_of_another_crate_are_coherent() {
    macro_rules! members_only {
        (() [] $name:ident { $([$($docs:tt)*] $variant:ident: $member:ty,)* } includes $includes:tt) => {
            struct $name(&'static str);
            $(impl From<$member> for $name {
                fn from(_: $member) -> Self {
                    Self(stringify!($variant))
                }
            })*
        };
    }
    view_error::__private::flatten! { (members_only) () Name = ..other_crate::RootError | String }
    assert_eq!(
        Name::from("x".parse::<u8>().unwrap_err()).0,
        "ParseIntError"
    );
}
