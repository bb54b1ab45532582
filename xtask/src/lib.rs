//! The project's chores, run as `cargo xtask COMMAND`: data sets, simulation and benchmarks.

mod agreement;
mod arm;
mod bench;
mod crs_sweep;
mod cuda;
mod fetch;
mod files;
pub mod metrics;
mod picture;
mod process;
mod release;
mod report;
mod rng;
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
    /// Check the GPU filters, by default without a GPU.
    CudaCheck(cuda::Args),
    /// Compile the GPU kernels to the PTX that is committed.
    CudaPtx,
    /// Run the vector kernels' tests and whole extractions on ARM, under qemu.
    ArmCheck,
    /// Check that the last release's command and benches compile against today's libraries.
    ReleaseCheck,
    /// Check GeoJSON's positions against PROJ's, in every EPSG system.
    CrsSweep(crs_sweep::Args),
    /// Write simulated, labelled scans.
    Simulate(simulate::Args),
    /// The paper's accuracy and timing tables on SynPEB, or on scans like it.
    BenchSynpeb(bench::synpeb::Args),
    /// The paper's timing table on KITTI, and the accuracy of the ground.
    BenchKitti(bench::kitti::Args),
    /// Our time beside the authors' implementation's, stage by stage.
    BenchPeers(bench::peers::Args),
    /// Steadiness over a stream of frames; time and memory on very large inputs.
    BenchScale(bench::scale::Args),
    /// The time and the memory of a survey, as tiles and as one file.
    BenchSurvey(bench::survey::Args),
    /// The default configuration on depth frames, roofs, airborne tiles and 2D shapes.
    BenchAuto(bench::auto::Args),
    /// How many low boxes and pits the floors of real depth frames cover.
    BenchObstacles(bench::obstacles::Args),
    /// The map of a walk through simulated rooms, and what an update costs.
    BenchMap(bench::map::Args),
}

/// Runs the command that the process's arguments name.
pub fn run() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Fetch(args) => fetch::run(&args),
        Command::Samples(args) => samples::run(&args),
        Command::CudaCheck(args) => cuda::check(&args),
        Command::CudaPtx => cuda::write_ptx(),
        Command::ArmCheck => arm::check(),
        Command::ReleaseCheck => release::check(),
        Command::CrsSweep(args) => crs_sweep::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::BenchSynpeb(args) => bench::synpeb::run(&args),
        Command::BenchKitti(args) => bench::kitti::run(&args),
        Command::BenchPeers(args) => bench::peers::run(&args),
        Command::BenchScale(args) => bench::scale::run(&args),
        Command::BenchSurvey(args) => bench::survey::run(&args),
        Command::BenchAuto(args) => bench::auto::run(&args),
        Command::BenchObstacles(args) => bench::obstacles::run(&args),
        Command::BenchMap(args) => bench::map::run(&args),
    }
}

#[test]
fn the_command_line_is_well_formed() {
    <Command as clap::CommandFactory>::command().debug_assert();
}
