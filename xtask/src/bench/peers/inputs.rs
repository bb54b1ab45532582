//! The races that `bench-peers` runs, on real inputs where they are at hand.

use std::path::Path;

use anyhow::Result;
use polylidar3d::{Cloud, Config, Preset};

use super::truth::Truth;
use crate::bench::kitti::{Frame, GROUND_CLASSES};
use crate::bench::{self, Lens};
use crate::scan::Scan;
use crate::sim::{self, Kind};

const ROOM: &str = "planes/synpeb/train_pc_01_noise20mm.pcd";
const TILE: &str = "airborne/ahn3_delft_1.laz";
const KITTI_SCAN: &str = "kitti/odometry_00/velodyne/000000.bin";

/// A row of the table.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Race {
    Synpeb,
    /// The preset `rgbd` on a Redwood frame.
    Rgbd,
    /// The same on a TUM frame.
    RgbdTum,
    /// The preset `synpeb`, with our vectors limited to AVX2.
    SynpebAvx2,
    /// The same for `rgbd`.
    RgbdAvx2,
    /// Our default against the reference's `synpeb`.
    Auto,
    /// Against its `rgbd`, on the Redwood frame.
    AutoRgbd,
    /// The same on the TUM frame.
    AutoTum,
    /// Against its `rooftop`.
    AutoRooftop,
    /// Against its `mesh`.
    AutoMesh,
    /// Against its `kitti`.
    AutoKitti,
    /// Against Open3D's `detect_planar_patches`, on the SynPEB scan's points with no grid.
    Open3d,
    /// The same on the airborne tile.
    Open3dRooftop,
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
    /// None for Open3D, which runs with its own defaults.
    pub theirs: Option<Config>,
    pub truth: Option<Truth>,
}

impl Race {
    pub fn is_avx2(self) -> bool {
        matches!(self, Self::SynpebAvx2 | Self::RgbdAvx2)
    }

    pub fn is_open3d(self) -> bool {
        matches!(self, Self::Open3d | Self::Open3dRooftop)
    }

    /// The paper's preset for the input, and whether our side runs `auto` in its place.
    fn preset(self) -> Option<(Preset, bool)> {
        Some(match self {
            Self::Synpeb | Self::SynpebAvx2 => (Preset::Synpeb, false),
            Self::Rgbd | Self::RgbdTum | Self::RgbdAvx2 => (Preset::Rgbd, false),
            Self::Auto | Self::Open3d => (Preset::Synpeb, true),
            Self::AutoRgbd | Self::AutoTum => (Preset::Rgbd, true),
            Self::AutoRooftop | Self::Open3dRooftop => (Preset::Rooftop, true),
            Self::AutoMesh => (Preset::Mesh, true),
            Self::AutoKitti => (Preset::Kitti, true),
            Self::Rooftop => (Preset::Rooftop, false),
            Self::Mesh => (Preset::Mesh, false),
            Self::Kitti => (Preset::Kitti, false),
            Self::Ground => (Preset::Ground, false),
            Self::Hull => (Preset::Hull, false),
            Self::Fastga => return None,
        })
    }

    /// None for the one race that is not over a cloud.
    pub fn course(self, data: Option<&Path>) -> Result<Option<Course>> {
        let Some((preset, is_default)) = self.preset() else { return Ok(None) };
        let (file, lens) = match preset {
            Preset::Synpeb => (Some(ROOM), None),
            Preset::Rgbd if matches!(self, Self::RgbdTum | Self::AutoTum) => {
                (Some("rgbd/tum/TUM_depth.png"), Some(Lens::TUM))
            }
            Preset::Rgbd => (Some("rgbd/redwood_sequence/depth/00000.png"), Some(Lens::REDWOOD)),
            Preset::Rooftop => (Some(TILE), None),
            Preset::Mesh => (Some("meshes/open3d_fragment_mesh.ply"), None),
            Preset::Kitti | Preset::Ground => (Some(KITTI_SCAN), None),
            _ => (None, None),
        };
        let real = data.zip(file).map(|(folder, file)| (folder.join(file), file)).filter(|real| real.0.exists());
        let (input, (mut cloud, truth)) = match real {
            Some((path, file)) => (file.to_owned(), read(preset, &path, lens)?),
            None => ("simulated".to_owned(), simulate(preset)?),
        };
        if self == Self::Open3d {
            cloud = Cloud::points(Vec::from_iter((0..cloud.len()).map(|index| cloud.point(index))));
        }
        let name = match self {
            Self::Ground => "ground, against Patchwork++".to_owned(),
            _ if self.is_open3d() => "auto, against Open3D 0.19".to_owned(),
            _ if self.is_avx2() => format!("{preset}, AVX2 only"),
            _ if is_default => format!("auto, against {preset}"),
            _ => preset.to_string(),
        };
        let ours = config(if is_default { Preset::Auto } else { preset });
        Ok(Some(Course { name, input, cloud, ours, theirs: (!self.is_open3d()).then(|| config(preset)), truth }))
    }
}

type Labelled = (Cloud<'static>, Option<Truth>);

fn read(preset: Preset, path: &Path, lens: Option<Lens>) -> Result<Labelled> {
    let cloud = lens.map_or_else(|| bench::read(path), |lens| lens.read(path))?;
    let truth = match preset {
        Preset::Synpeb => Some(Truth::Planes(bench::synpeb::read_scan(path)?.truth())),
        Preset::Rooftop => Some(Truth::Classes(bench::read_labelled(path, "classification")?.1)),
        Preset::Kitti | Preset::Ground => Frame::read(path, None)?.ground.map(Truth::Ground),
        _ => None,
    };
    Ok((cloud, truth))
}

fn simulate(preset: Preset) -> Result<Labelled> {
    let planes = |scan: Scan, load: fn(&Scan) -> Result<Cloud<'static>>| {
        anyhow::Ok((load(&scan)?, Some(Truth::Planes(scan.truth()))))
    };
    Ok(match preset {
        Preset::Synpeb => planes(sim::example(Kind::Room), bench::organized)?,
        Preset::Rgbd => planes(sim::example(Kind::Depth), bench::depth_image)?,
        Preset::Rooftop => {
            let (points, classes) = sim::town(640_000);
            (Cloud::points(points), Some(Truth::Classes(classes.into_iter().map(i32::from).collect())))
        }
        Preset::Mesh => (bench::simulated_mesh(138_000)?, None),
        Preset::Kitti | Preset::Ground => {
            let (points, classes) = sim::street(0, 2000);
            let ground = classes.into_iter().map(|class| GROUND_CLASSES.contains(&(class as u16)));
            (Cloud::points(points), Some(Truth::Ground(ground.collect())))
        }
        _ => (Cloud::points_2d(sim::uniform_square(1_000_000)), None),
    })
}

fn config(preset: Preset) -> Config {
    let mut config = Config::preset(preset);
    if preset == Preset::Synpeb {
        // The paper's count at these scans' 20 mm of noise, fixed so that both sides do the same work.
        config.laplacian.iterations = 8.into();
    }
    config
}
