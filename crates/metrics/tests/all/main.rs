mod disruptibility;
mod flexibility;
mod programmes;
mod scenarios;
