//! Pictures of plans and studies, as HTML and SVG.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod gantt;
mod page;
mod picture;
mod plots;
mod svg;
mod trace;

pub use gantt::gantt;
pub use page::{Findings, SHARED_SCRIPT, SHARED_STYLE, Sharing, page};
pub use picture::{Picture, Scale};
pub use plots::plots;
pub use trace::{Replay, TraceStep};
