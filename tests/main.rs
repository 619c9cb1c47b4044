//! End-to-end tests of the `elbowroom` binary.

mod advice;
mod architecture;
mod bad_input;
mod cases;
mod command_line;
mod compare;
mod dispatching;
mod plan_files;
mod project;
mod simulating;
mod spreadsheets;
mod support;
