//! Bytes to and from the model, a module per format.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod benchmarks;
mod contents;
mod error;
mod features;
mod files;
mod format;
pub mod icalendar;
pub mod milp;
pub mod native;
pub mod outside;
pub mod project;
mod read;
pub mod sheets;
pub mod stored;
mod text;
mod timeline;
pub mod timetable;
pub mod tms;

pub use contents::{Contents, Origin};
pub use error::{FileError, Place};
pub use files::{MOST_BYTES, write_atomically};
pub use format::Format;
pub use read::{parse, read};
pub use timeline::{JobTimes, Part, Timeline};
