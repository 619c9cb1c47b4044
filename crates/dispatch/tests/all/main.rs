mod client;
mod depots;
mod events;
mod repair;
mod shadow;
mod streams;
