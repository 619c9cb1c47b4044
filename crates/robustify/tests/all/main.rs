mod execution;
mod replan;
mod search;
mod textbook;
