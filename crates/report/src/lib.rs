//! Pictures of plans and studies, as HTML and SVG.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod plots;
mod svg;

pub use plots::plots;
