//! The command, run as a user runs it.

mod contract;
mod desk;
mod joins;
mod maps;
mod real_data;
mod refusals;
mod rooms;
mod sequences;
mod surveys;
