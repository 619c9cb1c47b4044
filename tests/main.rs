//! End-to-end tests of the `elbowroom` binary.

mod advice;
mod amendments;
mod architecture;
mod bad_input;
mod cases;
mod command_line;
mod compare;
mod day_sheets;
mod dispatching;
mod explaining;
mod first_release;
mod frozen_depot;
mod handovers;
mod holds_and_changeovers;
mod independent_judge;
mod plan_files;
mod project;
mod quality;
mod roster_size;
mod served;
mod simulating;
mod spreadsheets;
mod stints;
mod support;
mod trials;
mod windows;
