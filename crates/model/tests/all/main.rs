mod build;
mod check;
