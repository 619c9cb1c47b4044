//! How an algorithm states the numbers that steer it.

/// Declares an algorithm's parameters as one struct, with each value beside its field, and the constant `PARAMS`
/// that holds those values.
///
/// ```
/// elbowroom_model::tuning! {
///     struct CoolingParams {
///         /// The temperature at the first step.
///         first_temperature: f64 = 3.0,
///     }
/// }
/// assert_eq!(PARAMS.first_temperature, 3.0);
/// ```
#[macro_export]
macro_rules! tuning {
    (
        $(#[$doc:meta])*
        $visibility:vis struct $name:ident { $($(#[$meaning:meta])+ $field:ident: $type:ty = $value:expr,)* }
    ) => {
        $(#[$doc])*
        $visibility struct $name { $($(#[$meaning])+ pub $field: $type,)* }

        $visibility const PARAMS: $name = $name { $($field: $value,)* };
    };
}
