//! Tells which of a problem's features a format cannot state.

use elbowroom_model::{Feature, Problem};

/// What writing does with a feature.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Support {
    /// It is written, has no bearing on what is written, or is reported as another feature that it implies.
    Silent,
    /// The file goes without it, and a warning says so.
    Dropped,
    Refused,
}

/// Fails if a feature is refused, and otherwise says which are dropped, if any.
pub(crate) fn check(
    problem: &Problem,
    format: &str,
    support: fn(Feature) -> Support,
) -> Result<Option<String>, String> {
    let features = problem.features();
    let listed = |wanted: Support| {
        let found = features.iter().filter(|&&feature| support(feature) == wanted);
        let names: Vec<_> = found.map(|feature| feature.name()).collect();
        (!names.is_empty()).then(|| format!("{format} cannot state {}", names.join(", ")))
    };
    match listed(Support::Refused) {
        Some(cause) => Err(format!("{cause}; write .yaml, .json or .xlsx instead")),
        None => Ok(listed(Support::Dropped)),
    }
}
