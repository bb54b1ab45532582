//! `arm-check`: the vector kernels' tests and whole extractions on 64-bit ARM, under qemu.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use polylidar3d::{Cloud, Config, Extractor, Preset};

use crate::agreement::agreement;
use crate::files;
use crate::process::{cargo, succeed, watch, work_folder};
use crate::sim::{self, SampleRoom};

const TARGET: &str = "aarch64-unknown-linux-gnu";
const LINKER: &str = "aarch64-linux-gnu-gcc";
const QEMU: [&str; 3] = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"];
/// The crates whose tests all run.
const KERNELS: [&str; 5] = ["planefit", "opc-mesh", "opc-filters", "fastga", "rangeseg"];
/// Of these only the unit tests run, which set their vector code beside its scalar oracle. Their scenes are too slow.
const METHODS: [&str; 4] = ["polylidar3d-halfedge", "planeseg", "cloudseg", "groundseg"];
/// The program in `xtask/probe`.
const PROBE: &str = "polylidar3d-probe";
/// For each property. A kernel that is wrong on ARM is wrong on most inputs, and emulation is slow.
const CASES: &str = "8";
/// Tests on large inputs, which would take most of the emulator's time. Smaller ones run the same kernels.
const SLOW: [&str; 7] = [
    "a_cube_gives_exactly_six_peaks",
    "a_kernel_wider_than_a_strip",
    "neither_threads_nor_earlier_frames",
    "no_cell_outside_its_fan",
    // The modules of `rangeseg`'s tests on whole scenes.
    "cameras::",
    "invariance::",
    "planes::",
];

pub fn check() -> Result<()> {
    let work = work_folder("arm")?;
    for tool in [QEMU[0], LINKER] {
        succeed(Command::new(tool).arg("--version")).context("on Debian, .ci/arm-tools installs it")?;
    }
    let compiler = Compiler::find(&work)?;
    watch(compiler.cargo("build", &work).args(["--bins", "--tests"])).with_context(|| {
        format!("cannot build for ARM with {}; the crates need {}", compiler.version, env!("CARGO_PKG_RUST_VERSION"))
    })?;
    compare_extractions(&work)?;
    let units = METHODS.into_iter().flat_map(|package| ["--package", package]).chain(["--lib"]);
    for targets in [vec!["--tests"], units.collect()] {
        let mut tests = compiler.cargo("test", &work);
        tests.args(targets).arg("--").args(SLOW.into_iter().flat_map(|name| ["--skip", name]));
        watch(tests.env("PROPTEST_CASES", CASES).env_remove("POLYLIDAR3D_DATA"))?;
    }
    println!("arm-check passed under qemu, with {}", compiler.version);
    Ok(())
}

/// A compiler that has the standard library for ARM.
struct Compiler {
    /// The variables that make cargo use it.
    environment: Vec<(&'static str, PathBuf)>,
    version: String,
}

impl Compiler {
    /// The usual compiler if it will do, and else the one that `.ci/arm-tools` unpacked.
    fn find(work: &Path) -> Result<Self> {
        let unpacked = work.join("toolchain/usr");
        let debian =
            vec![("RUSTC", unpacked.join("bin/rustc")), ("LD_LIBRARY_PATH", unpacked.join("lib/x86_64-linux-gnu"))];
        Self::new(Path::new("rustc"), Vec::new())
            .or_else(|_| Self::new(&unpacked.join("bin/rustc"), debian))
            .with_context(|| {
                format!("no compiler for ARM: run `rustup target add {TARGET}`, or on Debian .ci/arm-tools")
            })
    }

    fn new(rustc: &Path, environment: Vec<(&'static str, PathBuf)>) -> Result<Self> {
        let ask = |question: &[&str]| {
            let answer = succeed(Command::new(rustc).envs(environment.clone()).args(question))?;
            anyhow::Ok(String::from_utf8(answer.stdout)?.trim().to_owned())
        };
        let library = ask(&["--print", "target-libdir", "--target", TARGET])?;
        ensure!(Path::new(&library).is_dir(), "there is no {library}");
        Ok(Self { version: ask(&["--version"])?, environment })
    }

    /// Building and testing select the same packages, or each would compile the dependencies with its own features.
    fn cargo(&self, subcommand: &str, work: &Path) -> Command {
        let mut cargo = cargo(subcommand);
        // A distribution's compiler may be older than some dependency says it needs, and still do.
        cargo.args(["--ignore-rust-version", "--target", TARGET, "--target-dir"]).arg(work);
        // Optimising the other crates takes minutes, and saves seconds on inputs this small.
        cargo.args(["--config", "profile.dev.opt-level=0"]);
        for kernel in KERNELS {
            cargo.args(["--config", &format!("profile.dev.package.{kernel}.opt-level=1")]);
        }
        cargo.args(KERNELS.into_iter().chain([PROBE]).flat_map(|package| ["--package", package]));
        cargo.envs(self.environment.clone()).envs([
            ("CARGO_INCREMENTAL", "0"),
            ("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", LINKER),
            ("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", &QEMU.join(" ")),
        ]);
        cargo
    }
}

/// Each method must find on ARM what it finds in this process.
fn compare_extractions(work: &Path) -> Result<()> {
    let scan = SampleRoom::default().scan(168, 200);
    let widened = |points: &[[f32; 3]]| points.iter().map(|point| point.map(f64::from)).collect::<Vec<_>>();
    let room = Cloud::organized(scan.rows, scan.cols, widened(&scan.points))?;
    let (town, street) = (Cloud::points(sim::town(12_000).0), Cloud::points(widened(&sim::street(0, 400).0)));
    for (name, cloud, preset) in [
        ("room", &room, Preset::Auto),
        ("room", &room, Preset::Synpeb),
        ("town", &town, Preset::Auto),
        ("town", &town, Preset::Rooftop),
        ("street", &street, Preset::Ground),
    ] {
        let case = format!("{name}, preset {}", preset.name());
        let here = Extractor::new(Config::preset(preset))?.extract(cloud)?;
        let (segments, share) = agreement(here.labels(), &labels_on_arm(cloud, preset, work)?).context(case.clone())?;
        println!("{case}: both processors find {segments} segments, and agree on {:.3} % of the points", 100.0 * share);
    }
    Ok(())
}

fn labels_on_arm(cloud: &Cloud, preset: Preset, work: &Path) -> Result<Vec<i32>> {
    let file = work.join("points.bin");
    let points = (0..cloud.len()).flat_map(|index| cloud.point(index));
    files::write(&file, points.flat_map(f64::to_le_bytes).collect::<Vec<_>>())?;
    let mut probe = Command::new(QEMU[0]);
    probe.args(&QEMU[1..]).arg(work.join(TARGET).join("debug").join(PROBE)).arg(preset.name());
    probe.args(cloud.shape().map(|(_, cols)| cols.to_string())).stdin(File::open(file)?);
    Ok(files::decode(&succeed(&mut probe)?.stdout, i32::from_le_bytes))
}
