//! Definitions are global to a binary, so the clashing ones have their own.

macro_rules! error_in {
    ($module:ident, $base_id:literal) => {
        #[allow(dead_code)]
        mod $module {
            #[derive(Debug, thiserror::Error, legacy::EditoastError)]
            #[editoast_error(base_id = $base_id)]
            enum Error {
                #[error("missing")]
                Missing,
            }
        }
    };
}

error_in!(trains, "train");
error_in!(lines, "line");

#[test]
fn two_errors_with_one_name_are_both_named() {
    let clash = legacy::add_error_heap(&mut Default::default()).unwrap_err();
    assert_eq!(
        clash.to_string(),
        "`editoast:line:Missing` (400, {}) and `editoast:train:Missing` (400, {}) are both named \
         `EditoastErrorMissing`; rename one enum"
    );
}
