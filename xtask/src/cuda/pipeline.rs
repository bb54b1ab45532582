//! The `polylidar3d` command with `--device cuda`.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{built, on_driver, succeed};
use crate::files;

/// The share of points that must fall in the same segment. The devices round differently, so a
/// triangle that is right at a threshold can go either way.
const AGREEMENT: f64 = 0.999;

/// A file and the options to extract it with.
type Input = (PathBuf, &'static [&'static str]);

const SYNPEB: &[&str] = &["--preset", "synpeb"];
const RGBD: &[&str] = &["--preset", "rgbd", "--intrinsics", "525,525,319.5,239.5"];

fn sample() -> Input {
    (files::repository().join("datasets/samples/room.pcd"), SYNPEB)
}

fn inputs() -> Vec<Input> {
    let mut inputs = vec![sample()];
    match env::var_os("POLYLIDAR3D_DATA").map(PathBuf::from) {
        Some(data) => inputs.extend([
            (data.join("planes/synpeb/train_pc_01_noise20mm.pcd"), SYNPEB),
            (data.join("rgbd/redwood_sequence/depth/00000.png"), RGBD),
        ]),
        None => println!("real frames skipped: POLYLIDAR3D_DATA is not set"),
    }
    inputs
}

fn extract((file, options): &Input, device: &str, labels: &Path) -> Result<Command> {
    let mut command = built("polylidar3d")?;
    command.arg("extract").arg(file).args(*options).args(["--device", device, "--labels"]).arg(labels);
    Ok(command)
}

/// Both devices must find the same segments.
pub fn compare_devices(stand_in: Option<&Path>, work: &Path) -> Result<()> {
    let file = work.join("labels.npy");
    for input in inputs() {
        let labels_on = |device| {
            succeed(on_driver(&mut extract(&input, device, &file)?, stand_in))?;
            files::read_npy(&file, "<i4", i32::from_le_bytes)
        };
        let name = files::name(&input.0);
        let (segments, share) = agreement(&labels_on("cpu")?, &labels_on("cuda")?).context(name.clone())?;
        println!("{name}: both devices find {segments} segments, and agree on {:.3} % of the points", 100.0 * share);
    }
    Ok(())
}

/// With no GPU to be seen, the command must still start, run on the CPU, and refuse `--device cuda`.
pub fn check_without_gpu(work: &Path) -> Result<()> {
    let labels = work.join("labels.npy");
    succeed(extract(&sample(), "cpu", &labels)?.env("CUDA_VISIBLE_DEVICES", ""))?;
    let output = extract(&sample(), "cuda", &labels)?.env("CUDA_VISIBLE_DEVICES", "").output()?;
    let message = String::from_utf8_lossy(&output.stderr);
    let says_why = message.contains("no CUDA driver") || message.contains("no GPU");
    ensure!(
        output.status.code() == Some(1) && says_why,
        "with no GPU, --device cuda gave {}: {message}",
        output.status
    );
    println!("with no GPU, --device cuda exits 1: {}", message.trim());
    Ok(())
}

/// The number of segments and the share of points that agree, if that is enough. Segments are
/// paired by overlap, as two of nearly the same size may swap numbers.
fn agreement(cpu: &[i32], gpu: &[i32]) -> Result<(usize, f64)> {
    let count = |labels: &[i32]| labels.iter().filter(|&&label| label >= 0).collect::<BTreeSet<_>>().len();
    let segments = count(cpu);
    ensure!(segments > 0 && segments == count(gpu), "the CPU finds {segments} segments and the GPU {}", count(gpu));
    let mut overlaps = BTreeMap::<i32, BTreeMap<i32, usize>>::new();
    for (&ours, &theirs) in cpu.iter().zip(gpu).filter(|&(&ours, &theirs)| (ours < 0) == (theirs < 0)) {
        *overlaps.entry(ours).or_default().entry(theirs).or_default() += 1;
    }
    let share = overlaps.values().filter_map(|row| row.values().max()).sum::<usize>() as f64 / cpu.len() as f64;
    ensure!(share >= AGREEMENT, "the devices agree on only {:.3} % of the points", 100.0 * share);
    Ok((segments, share))
}

#[test]
fn segments_may_swap_numbers_but_not_points() {
    assert_eq!(agreement(&[0, 0, 1, 1, -1], &[1, 1, 0, 0, -1]).unwrap(), (2, 1.0));
    assert!(agreement(&[0, 0, 1, 1, -1], &[0, 1, 1, 1, -1]).is_err());
    assert!(agreement(&[0, 0, 1, 1, -1], &[0, 0, 1, 1, 1]).is_err());
    assert!(agreement(&[-1], &[-1]).is_err());
}
