//! The parts of [`compare`]. A comparison lists its runs, does each on its own, and tabulates the rows.

pub(crate) mod cluster;
mod compare;
mod entrant;
mod method;

pub use elbowroom_study::compare::{FIGURES, MethodSummary, Outcome, Pair, Row, Spread, Tally};

pub use self::compare::{CompareOptions, Comparison, compare};
pub use self::entrant::Entrant;
