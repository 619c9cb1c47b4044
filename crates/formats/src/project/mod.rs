//! Microsoft Project XML (MSPDI).

mod codes;
mod read;
mod tree;
mod working_time;
mod write;

pub(crate) use read::read;
pub use write::{Dated, earliest_spans, write};
