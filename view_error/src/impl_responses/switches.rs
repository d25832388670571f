//! Generated code cannot see this crate's features. Each macro here calls another if its feature is
//! on. They are spelled out, since a crate cannot name by path an exported macro that a macro wrote.

#[cfg(feature = "axum")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_axum {
    ($then:ident $($input:tt)*) => { $crate::$then!($($input)*); };
}

#[cfg(not(feature = "axum"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_axum {
    ($($input:tt)*) => {};
}

#[cfg(feature = "axum07")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_axum07 {
    ($then:ident $($input:tt)*) => { $crate::$then!($($input)*); };
}

#[cfg(not(feature = "axum07"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_axum07 {
    ($($input:tt)*) => {};
}

#[cfg(feature = "utoipa6")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_utoipa6 {
    ($then:ident $($input:tt)*) => { $crate::$then!($($input)*); };
}

#[cfg(not(feature = "utoipa6"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_utoipa6 {
    ($($input:tt)*) => {};
}

#[cfg(feature = "utoipa5")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_utoipa5 {
    ($then:ident $($input:tt)*) => { $crate::$then!($($input)*); };
}

#[cfg(not(feature = "utoipa5"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_utoipa5 {
    ($($input:tt)*) => {};
}

#[cfg(feature = "utoipa4")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_utoipa4 {
    ($then:ident $($input:tt)*) => { $crate::$then!($($input)*); };
}

#[cfg(not(feature = "utoipa4"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_utoipa4 {
    ($($input:tt)*) => {};
}

#[cfg(feature = "aide")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_aide {
    ($then:ident $($input:tt)*) => { $crate::$then!($($input)*); };
}

#[cfg(not(feature = "aide"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_aide {
    ($($input:tt)*) => {};
}

#[cfg(feature = "aide014")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_aide014 {
    ($then:ident $($input:tt)*) => { $crate::$then!($($input)*); };
}

#[cfg(not(feature = "aide014"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_aide014 {
    ($($input:tt)*) => {};
}
