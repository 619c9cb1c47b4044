mod brute;
mod lists;
mod reasons;
