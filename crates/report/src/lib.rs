//! Charts of plans and studies, as HTML and SVG.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod chart;
mod day_sheets;
mod gantt;
mod page;
mod plots;
mod svg;
mod trace;

pub use chart::{Chart, Scale};
pub use day_sheets::day_sheets;
pub use gantt::gantt;
pub use page::{Findings, SHARED_STYLE, TIME_SCRIPT, WindowWidths, page};
pub use plots::plots;
pub use trace::{TraceReplay, TraceStep};
