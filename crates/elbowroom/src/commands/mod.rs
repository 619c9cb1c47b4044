//! One module for each thing that can be asked, with its options and its answer.

pub(crate) mod advise;
pub(crate) mod check;
pub(crate) mod convert;
pub(crate) mod explain;
pub(crate) mod metrics;
pub(crate) mod plan;
pub(crate) mod report;
pub(crate) mod simulate;
pub(crate) mod solve;
pub mod sweep;
pub(crate) mod what_if;
