mod disruptibility;
mod exact_makespan;
mod flexibility;
mod programmes;
mod scenarios;
