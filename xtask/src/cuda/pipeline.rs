//! The `polylidar3d` command with `--device cuda`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::{built, on_driver};
use crate::agreement::agreement;
use crate::files;
use crate::process::succeed;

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
