//! A scan, and the files that lie beside it in KITTI's three layouts.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use polylidar3d_io::KittiCalibration;

use crate::files;

/// SemanticKITTI's road, parking, pavement, other ground, lane marking and terrain.
pub const GROUND_CLASSES: [u16; 6] = [40, 44, 48, 49, 60, 72];

pub struct Frame {
    pub points: Vec<[f32; 3]>,
    pub calibration: Option<KittiCalibration>,
    /// Whether each point is ground, if the scan is labelled.
    pub ground: Option<Vec<bool>>,
    /// The image of camera 2.
    pub photo: Option<PathBuf>,
}

impl Frame {
    pub fn read(path: &Path, calibration: Option<&Path>) -> Result<Self> {
        let cloud = crate::bench::read(path)?;
        let points: Vec<_> = (0..cloud.len()).map(|index| cloud.point(index).map(|value| value as f32)).collect();

        let number = path.file_stem().unwrap_or_default().to_string_lossy();
        let beside = |places: &[&str]| {
            places.iter().map(|place| path.with_file_name(place.replace('#', &number))).find(|place| place.is_file())
        };
        // In the object, odometry and raw layouts.
        let found = beside(&["../calib/#.txt", "../calib.txt", "../../../calib_cam_to_cam.txt"]);
        Ok(Self {
            calibration: calibration.or(found.as_deref()).map(KittiCalibration::read).transpose()?,
            ground: beside(&["../labels/#.label", "#.label"]).map(|path| ground(&path, points.len())).transpose()?,
            photo: beside(&["../image_2/#.png", "../../image_02/data/#.png"]),
            points,
        })
    }
}

fn ground(path: &Path, points: usize) -> Result<Vec<bool>> {
    let bytes = files::read(path)?;
    ensure!(bytes.len() == 4 * points, "{} does not hold one label for each of {points} points", path.display());
    // The upper half of a label numbers the instance.
    Ok(files::decode(&bytes, |[low, high, _, _]| GROUND_CLASSES.contains(&u16::from_le_bytes([low, high]))))
}
