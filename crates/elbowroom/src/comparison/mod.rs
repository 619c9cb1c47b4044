//! The parts of [`compare`]. A comparison lists its runs, does each on its own, and tabulates the rows.

pub(crate) mod cluster;
mod compare;
mod competitors;
mod entrant;
mod method;
mod shared_plans;

pub use elbowroom_study::compare::{Correlation, FIGURES, MethodSummary, Outcome, Pair, Row, Spread, Tally};

pub use self::compare::{CompareOptions, Comparison, compare};
pub use self::entrant::{Entrant, OwnMetric};
