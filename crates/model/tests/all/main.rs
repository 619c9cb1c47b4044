mod build;
mod check;
mod graph;
