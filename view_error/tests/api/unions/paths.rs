//! Every way to reach the union that is taken in.

use other_crate::*;
use serde_json::json;
use view_error::errors;

use crate::observe::check;

mod first {
    use super::second::*;

    view_error::errors!(pub GetError = ..Renamed | ..super::third::GetError);
}

mod second {
    pub(crate) use super::third::deep::GetError as Renamed;
}

mod third {
    use crate::unions::NoDepot as OnlyHere;

    view_error::errors!(pub(super) GetError = OnlyHere);

    pub mod deep {
        view_error::errors!(pub GetError = super::super::super::SignedOut);
    }
}

#[test]
fn across_modules() {
    let error = first::GetError::from(third::GetError::from(super::NoDepot { id: 1 }));
    assert!(matches!(error, first::GetError::OnlyHere(_)));
    let error = first::GetError::from(second::Renamed::from(super::SignedOut));
    assert!(matches!(error, first::GetError::SignedOut(_)));
}

#[test]
fn across_crates() {
    errors!(Local = ..store::ReadError | ..RootError | ..store::OpenError | super::SignedOut);
    let read = |text| -> Result<u8, Local> { Ok(store::read(text)?) };
    assert!(matches!(read(None), Err(Local::Locked(_))));
    check(
        read(None).unwrap_err(),
        "Locked",
        423,
        "the store is locked",
        json!({}),
    );
    let message = "invalid digit found in string";
    check(
        read(Some("x")).unwrap_err(),
        "NotANumber",
        400,
        message,
        json!({}),
    );
}

#[test]
fn a_private_member_of_a_public_union() {
    mod vault {
        #[derive(Debug, thiserror::Error, view_error::ViewError)]
        #[error("sealed")]
        struct Sealed;

        view_error::errors!(Private = Sealed | crate::unions::SignedOut; pub Public = ..Private | Sealed);

        pub fn open() -> Public {
            Private::from(Sealed).into()
        }
    }
    assert_eq!(
        vault::Public::SignedOut(super::SignedOut).to_string(),
        "signed out"
    );
    check(vault::open(), "Sealed", 500, "sealed", json!({}));
}

#[test]
fn deep_and_wide_from_inside_a_macro() {
    macro_rules! chain {
        ($first:ident: $($name:ident $member:ident $next:ident),*) => {
            $(
                #[derive(Debug, thiserror::Error, view_error::ViewError)]
                #[error("m")]
                struct $member;
            )*
            errors! { $first = $(..$name)|*; $($name = $member | ..$next;)* }
        };
    }
    chain!(Wide: A Ma B, B Mb C, C Mc D, D Md E, E Me F, F Mf G, G Mg H, H Mh I, I Mi J, J Mj K,
        K Mk L, L Ml M, M Mm N, N Mn O, O Mo P, P Mp Last);
    errors!(Last = ..RootError);
    let error = Wide::from(O::from(P::from(Mp)));
    check(error, "Mp", 500, "m", json!({}));
}
