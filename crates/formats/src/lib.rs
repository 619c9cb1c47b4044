//! Bytes to and from the model, a module per format.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod benchmarks;
mod document;
mod error;
mod features;
mod files;
mod format;
pub mod icalendar;
pub mod milp;
pub mod native;
pub mod project;
pub mod sheets;
pub mod stored;
mod text;
pub mod tms;

pub use document::{Document, Origin, parse, read, read_problem};
pub use error::{FileError, Place};
pub use files::{MOST_BYTES, write_atomically};
pub use format::Format;
