//! End-to-end tests of the `elbowroom` binary.

mod advice;
mod architecture;
mod bad_input;
mod cases;
mod command_line;
mod compare;
mod dispatching;
mod frozen_depot;
mod plan_files;
mod project;
mod served;
mod simulating;
mod spreadsheets;
mod support;
