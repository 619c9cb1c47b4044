//! File formats. Internal to Elbowroom: use the elbowroom crate.
