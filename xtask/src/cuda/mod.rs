//! `cuda-ptx` and `cuda-check`: all that can be made and proved of the GPU path without a GPU.

mod compiler;
mod pipeline;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::files;
use crate::process::{cargo, succeed, target_folder, watch, work_folder};
use compiler::Compiler;

/// Turing, Hopper and Blackwell.
const ARCHITECTURES: [&str; 3] = ["sm_75", "sm_90", "sm_120"];
/// A slip in the kernels' source that the comparison must notice: the right text, and the wrong.
const WRONG_INDEX: (&str, &str) = ("other = u * cols + v;", "other = row * cols + v;");

#[derive(clap::Args)]
pub struct Args {
    /// Use this machine's GPU instead of the stand-in driver, and print the paper's filter tables.
    #[arg(long)]
    gpu: bool,
}

fn in_crate(path: &str) -> PathBuf {
    files::repository().join("crates/opc-filters-cuda").join(path)
}

fn kernel_source() -> Result<String> {
    Ok(String::from_utf8(files::read(&in_crate("kernels/filters.cu"))?)?)
}

/// Writes the PTX that is committed beside the kernels' source.
pub fn write_ptx() -> Result<()> {
    files::write(&in_crate("kernels/filters.ptx"), Compiler::install(&work_folder("cuda")?)?.ptx(&kernel_source()?)?)
}

pub fn check(args: &Args) -> Result<()> {
    let work = work_folder("cuda")?;
    if args.gpu {
        build()?;
        check_with(None, &work)?;
        let mut tables = cargo("run");
        tables.args(["--release", "--package", "opc-filters-cuda", "--features", "cuda", "--example", "filter_tables"]);
        return watch(&mut tables);
    }
    let source = kernel_source()?;
    check_ptx(&source, &work)?;
    build()?;
    let stand_in = build_stand_in(&source, &work.join("stand-in"))?;
    check_with(Some(&stand_in), &work)?;
    // The stand-in's times mean nothing, so the tables are made but not shown.
    succeed(on_driver(&mut built("examples/filter_tables")?, Some(&stand_in)).arg("1"))?;
    check_that_a_wrong_index_fails(&source, &work)?;
    pipeline::check_without_gpu(&work)?;
    println!("cuda-check passed on the stand-in driver; no PTX was executed");
    Ok(())
}

fn check_ptx(source: &str, work: &Path) -> Result<()> {
    let (compiler, committed) = (Compiler::install(work)?, in_crate("kernels/filters.ptx"));
    let fresh = compiler.ptx(source)?.into_bytes();
    ensure!(fresh == files::read(&committed)?, "{} is stale: run `cargo xtask cuda-ptx`", committed.display());
    for architecture in ARCHITECTURES {
        let registers = compiler.assemble(&committed, architecture, &work.join("filters.cubin"))?;
        println!("the PTX assembles for {architecture}: at most {registers} registers, no spills");
    }
    Ok(())
}

/// Runs the crate's tests and the whole pipeline on a stand-in, or else on the machine's own driver.
fn check_with(stand_in: Option<&Path>, work: &Path) -> Result<()> {
    watch(driver_tests(stand_in).arg("--nocapture"))?;
    pipeline::compare_devices(stand_in, work)
}

fn check_that_a_wrong_index_fails(source: &str, work: &Path) -> Result<()> {
    let (right, wrong) = WRONG_INDEX;
    ensure!(source.contains(right), "the kernels no longer hold `{right}`: choose another index to break");
    let broken = build_stand_in(&source.replace(right, wrong), &work.join("wrong-index"))?;
    let output = driver_tests(Some(&broken)).arg("any_size_and_options_agree").output()?;
    let noticed = String::from_utf8_lossy(&output.stdout).contains("differ from the CPU's");
    ensure!(noticed && !output.status.success(), "the tests do not notice a wrong index in the kernels");
    ensure!(pipeline::compare_devices(Some(&broken), work).is_err(), "the command does not use the kernels");
    println!("a wrong index in the kernels fails the tests and the pipeline, as it must");
    Ok(())
}

/// Compiles a `libcuda.so.1` around `source`, in `folder`.
fn build_stand_in(source: &str, folder: &Path) -> Result<PathBuf> {
    files::write(&folder.join("filters.cu"), source)?;
    let mut compiler = Command::new(env::var_os("CXX").unwrap_or("c++".into()));
    compiler.args(["-std=c++17", "-O1", "-ffp-contract=off", "-Wall", "-shared", "-fPIC", "-I"]).arg(folder);
    succeed(compiler.arg(in_crate("tests/stand_in/driver.cpp")).arg("-o").arg(folder.join("libcuda.so.1")))?;
    Ok(folder.to_owned())
}

/// Selecting the whole workspace gives dependencies the features that they have in
/// CI's tests, whose work is then reused. Only the named targets are built.
const DRIVER_TESTS: [&str; 5] = ["--workspace", "--features", FEATURES, "--test", "driver"];
const FEATURES: &str = "polylidar3d-cli/cuda,opc-filters-cuda/cuda,polylidar3d-cli/geo-buffer,polylidar3d/mint";

fn build() -> Result<()> {
    watch(cargo("build").args(DRIVER_TESTS).args(["--bin", "polylidar3d", "--example", "filter_tables"]))
}

/// A program that `build` made.
fn built(name: &str) -> Result<Command> {
    Ok(Command::new(target_folder()?.join("debug").join(name)))
}

fn driver_tests(stand_in: Option<&Path>) -> Command {
    let mut tests = cargo("test");
    on_driver(&mut tests, stand_in).args(DRIVER_TESTS).arg("--").env("POLYLIDAR3D_CUDA_REQUIRED", "1");
    tests
}

fn on_driver<'a>(command: &'a mut Command, stand_in: Option<&Path>) -> &'a mut Command {
    command.envs(stand_in.map(|folder| ("LD_LIBRARY_PATH", folder)))
}
