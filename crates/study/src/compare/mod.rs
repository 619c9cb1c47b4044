//! Comparing methods: each is run on each problem with each seed, and the rows are tabulated.
//!
//! The methods come as closures, so nothing here knows how a plan is made.

mod correlation;
pub mod csv;
mod journal;
mod list;
mod run;
mod runner;
mod tally;

pub use self::correlation::{Correlation, correlations};
pub use self::list::list_runs;
pub use self::run::{CompareError, Competitor, Failure, Measures, Perform, Run};
pub use self::runner::{STACK_BYTES, perform_all};
pub use self::tally::{FIGURES, MethodSummary, Outcome, Pair, Row, Spread, Tally, figure, tabulate};
