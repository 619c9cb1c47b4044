//! Windows, flexibility metrics and delay scenarios. Internal to Elbowroom: use the elbowroom crate.
