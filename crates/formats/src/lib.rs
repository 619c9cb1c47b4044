//! Bytes to and from the model, a module per format.
//!
//! Internal to Elbowroom: use the `elbowroom` crate.

mod appointments;
mod benchmarks;
mod contents;
pub mod day_sheets;
pub mod dot;
mod error;
mod features;
mod files;
mod format;
mod handovers;
pub mod icalendar;
pub mod mending;
pub mod milp;
pub mod native;
pub mod outside;
mod primavera;
pub mod project;
mod read;
mod roster_tables;
pub mod scenarios;
pub mod sheets;
pub mod stored;
mod summary;
mod text;
mod timeline;
pub mod timetable;
pub mod tms;
mod working_days;
mod working_time;

pub use contents::{Contents, Origin};
pub use error::{FileError, Place};
pub use files::{MOST_BYTES, read_text, write_atomically};
pub use format::Format;
pub use handovers::Handover;
pub use read::{is_job_shop, parse, parse_with, read};
pub use summary::Headline;
pub use timeline::{JobTimes, Part, Timeline};
