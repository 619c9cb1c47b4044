mod replan;
mod search;
mod textbook;
