//! The temporal network. Internal to Elbowroom: use the elbowroom crate.
