//! TMS, the format of TU Delft's NedTrain planner: one record a line.

mod read;
mod write;

pub(crate) use read::read;
pub use write::write;
