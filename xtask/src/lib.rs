//! The project's chores, run as `cargo xtask COMMAND`: data sets, simulation and benchmarks.

mod files;
pub mod scan;
pub mod sim;
mod simulate;

use clap::Parser;

/// Data sets, simulation and benchmarks for Polylidar3D.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Write simulated, labelled scans.
    Simulate(simulate::Args),
}

/// Runs the command that the process's arguments name.
pub fn run() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Simulate(args) => simulate::run(&args),
    }
}
