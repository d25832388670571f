//! How one union names the members of another, and converts them.

/// The type of a union's variant, for a union in which that type's path would mean nothing.
///
/// `UNION` stands for the union that lists the member, and `INDEX` for its place there. `Asker` is
/// the union that asks. Without a type of its own crate here, the compiler would not
/// tell two of these types apart when it looks for overlapping impls.
pub trait Variant<Asker: ?Sized, const UNION: u64, const INDEX: u64> {
    type Type;
}

/// Names a type through a bound, where a private one may stand.
pub trait Itself<Asker: ?Sized> {
    type Type;
}

impl<T, Asker: ?Sized> Itself<Asker> for T {
    type Type = T;
}

#[diagnostic::on_unimplemented(
    message = "`{First}` and `{Self}` would be variants of one name",
    label = "this brings the second",
    note = "rename one of them where it is listed: `path::Member as OtherName`"
)]
pub trait SameMember<First> {
    fn same(self) -> First;
}

#[diagnostic::do_not_recommend]
impl<T> SameMember<T> for T {
    #[inline]
    fn same(self) -> T {
        self
    }
}

/// Stands behind a union's `From`, which could not give this advice.
#[diagnostic::on_unimplemented(
    message = "`{E}` is not a member of the union `{Self}`",
    label = "add `| {E}` to `{Self}`, or `| ..{E}` if that is a union"
)]
pub trait Takes<E> {
    fn take(error: E) -> Self;
}
