//! Microsoft Project XML (MSPDI).

mod codes;
mod read;
mod tree;
mod write;

pub(crate) use read::read;
pub use write::{Dated, earliest_spans, write};
