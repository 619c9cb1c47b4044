//! Schedules into plans that survive delays. Internal to Elbowroom: use the elbowroom crate.
