mod flexibility;
mod programmes;
