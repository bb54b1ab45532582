//! The races that `bench-peers` runs, on real inputs where they are at hand.

use std::path::Path;

use anyhow::Result;
use polylidar3d::{Cloud, Config, Preset};

use crate::bench::kitti::Frame;
use crate::bench::{self, Lens};
use crate::sim::{self, Kind};

const KITTI_SCAN: &str = "kitti/odometry_00/velodyne/000000.bin";

/// A row of the table.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Race {
    Synpeb,
    /// The preset `rgbd` on a Redwood frame.
    Rgbd,
    /// The same on a TUM frame.
    RgbdTum,
    /// Our default against the reference's `synpeb`.
    Auto,
    /// Against its `rgbd`, on the Redwood frame.
    AutoRgbd,
    /// Against its `rooftop`.
    AutoRooftop,
    /// Against its `mesh`.
    AutoMesh,
    /// Against its `kitti`.
    AutoKitti,
    Rooftop,
    Mesh,
    Kitti,
    /// The preset `ground` against Patchwork++.
    Ground,
    Hull,
    /// The accumulator alone, on one thread.
    Fastga,
}

/// What the two sides of a race are given.
pub struct Course {
    pub name: String,
    pub input: String,
    pub cloud: Cloud<'static>,
    pub ours: Config,
    pub theirs: Config,
    /// Whether each point is ground, where that is the task and the input is labelled.
    pub ground: Option<Vec<bool>>,
}

impl Race {
    /// None for the one race that is not over a cloud.
    pub fn course(self, data: Option<&Path>) -> Result<Option<Course>> {
        type Read = fn(&Path) -> Result<Cloud<'static>>;
        type Simulate = fn() -> Result<Cloud<'static>>;
        let either = |file: &str, read: Read, simulate: Simulate| match data.map(|folder| folder.join(file)) {
            Some(path) if path.exists() => anyhow::Ok((file.to_owned(), read(&path)?)),
            _ => Ok(("simulated".to_owned(), simulate()?)),
        };
        let scan = || {
            either("planes/synpeb/train_pc_01_noise20mm.pcd", bench::read, || {
                bench::organized(&sim::example(Kind::Room))
            })
        };
        let street = || either(KITTI_SCAN, bench::read, || Ok(Cloud::points(sim::street(0, 2000).0)));
        let frame: Simulate = || bench::depth_image(&sim::example(Kind::Depth));
        let (preset, (input, cloud)) = match self {
            Self::Synpeb | Self::Auto => (Preset::Synpeb, scan()?),
            Self::Rgbd | Self::AutoRgbd => {
                (Preset::Rgbd, either("rgbd/redwood_sequence/depth/00000.png", |path| Lens::REDWOOD.read(path), frame)?)
            }
            Self::RgbdTum => (Preset::Rgbd, either("rgbd/tum/TUM_depth.png", |path| Lens::TUM.read(path), frame)?),
            Self::Rooftop | Self::AutoRooftop => (
                Preset::Rooftop,
                either("airborne/ahn3_delft_1.laz", bench::read, || Ok(Cloud::points(sim::town(640_000).0)))?,
            ),
            Self::Mesh | Self::AutoMesh => (
                Preset::Mesh,
                either("meshes/open3d_fragment_mesh.ply", bench::read, || bench::simulated_mesh(138_000))?,
            ),
            Self::Kitti | Self::AutoKitti => (Preset::Kitti, street()?),
            Self::Ground => (Preset::Ground, street()?),
            Self::Hull => {
                (Preset::Hull, ("simulated, uniform".to_owned(), Cloud::points_2d(sim::uniform_square(1_000_000))))
            }
            Self::Fastga => return Ok(None),
        };
        let is_default =
            matches!(self, Self::Auto | Self::AutoRgbd | Self::AutoRooftop | Self::AutoMesh | Self::AutoKitti);
        let (ours, theirs) = (config(if is_default { Preset::Auto } else { preset }), config(preset));
        let (name, ground) = if self == Self::Ground {
            let scan = data.filter(|_| input == KITTI_SCAN).map(|folder| Frame::read(&folder.join(KITTI_SCAN), None));
            ("ground, against Patchwork++".to_owned(), scan.transpose()?.and_then(|scan| scan.ground))
        } else if is_default {
            (format!("auto, against {preset}"), None)
        } else {
            (preset.to_string(), None)
        };
        Ok(Some(Course { name, input, cloud, ours, theirs, ground }))
    }
}

fn config(preset: Preset) -> Config {
    let mut config = Config::preset(preset);
    if preset == Preset::Synpeb {
        // The paper's count at these scans' 20 mm of noise, fixed so that both sides do the same work.
        config.laplacian.iterations = 8.into();
    }
    config
}
