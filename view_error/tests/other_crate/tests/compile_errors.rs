//! These are here since trybuild builds every dev-dependency of its package again, and this one has few.

#[test]
fn compile_errors_say_what_to_write() {
    trybuild::TestCases::new().compile_fail("tests/compile_fail/*.rs");
}
