//! The project's chores, run as `cargo xtask COMMAND`: data sets, simulation and benchmarks.

mod fetch;
mod files;
pub mod metrics;
mod picture;
mod report;
mod samples;
pub mod scan;
pub mod sim;
mod simulate;

use clap::Parser;

/// Data sets, simulation and benchmarks for Polylidar3D.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Download a data set into datasets/.
    #[command(subcommand)]
    Fetch(fetch::Args),
    /// Make or check the small inputs in datasets/samples.
    Samples(samples::Args),
    /// Write simulated, labelled scans.
    Simulate(simulate::Args),
}

/// Runs the command that the process's arguments name.
pub fn run() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Fetch(args) => fetch::run(&args),
        Command::Samples(args) => samples::run(&args),
        Command::Simulate(args) => simulate::run(&args),
    }
}
