mod flexibility;
mod programmes;
mod scenarios;
