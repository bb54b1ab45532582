//! KITTI's calibration between the Velodyne and the left colour camera.

use std::path::Path;

use polylidar3d::{Cloud, Kind};

use super::{Result, read_text, text};
use crate::Error;

/// The top three rows of a 4x4 matrix whose last row is 0 0 0 1.
type Affine = [[f64; 4]; 3];

/// The raw set splits its calibration over these files.
const RAW_FILES: [&str; 2] = ["calib_cam_to_cam.txt", "calib_velo_to_cam.txt"];
/// The image size of the first recording day. Those of the other days are up to 18 pixels less.
const USUAL_SIZE: [u32; 2] = [1242, 375];

/// Projects Velodyne points into KITTI's camera 2, the rectified left colour camera.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let matrices = "P2: 700 0 600 0 0 700 180 0 0 0 1 0\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 0\n";
/// std::fs::write(folder.path().join("calib.txt"), matrices)?;
///
/// let camera = polylidar3d_io::KittiCalibration::read(folder.path())?;
/// assert_eq!(camera.project([10.0, 0.0, 0.0]), Some([600.0, 180.0]));
/// assert!(!camera.sees([-10.0, 0.0, 0.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct KittiCalibration {
    projection: Affine,
    image_size: [u32; 2],
    velodyne_to_camera: Affine,
}

impl KittiCalibration {
    /// Reads the calibration of the object set (`calib/NNNNNN.txt`), the odometry set (`calib.txt`
    /// or its folder) or the raw set (the day's folder, or either of its two files).
    ///
    /// # Errors
    /// If a file cannot be read or lacks one of the matrices.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let is_raw_file = RAW_FILES.iter().any(|name| path.ends_with(name));
        let text = if path.join("calib.txt").is_file() {
            read_text(path.join("calib.txt"))?
        } else if path.is_dir() || is_raw_file {
            let file = |name| if is_raw_file { path.with_file_name(name) } else { path.join(name) };
            read_text(file(RAW_FILES[0]))? + "\n" + &read_text(file(RAW_FILES[1]))?
        } else {
            read_text(path)?
        };
        Self::parse(&text).map_err(|kind| Error::at(path, kind))
    }

    fn parse(text: &str) -> Result<Self> {
        let Some(camera) = entry::<12>(text, &["P2", "P_rect_02"])? else {
            fail!(Malformed, "this is not a KITTI calibration: it has no line P2 or P_rect_02");
        };
        let whole = entry::<12>(text, &["Tr", "Tr_velo_to_cam", "Tr_velo_cam"])?;
        let velodyne = match (whole, entry(text, &["R"])?, entry(text, &["T"])?) {
            (Some(matrix), ..) => affine(matrix),
            (_, Some(rotation), Some(shift)) => rigid(rotation, shift),
            _ => fail!(Malformed, "it does not place the Velodyne: it has no line Tr, Tr_velo_to_cam, or R and T"),
        };
        // The odometry set's Tr already includes the rectification.
        let rectified = match entry(text, &["R0_rect", "R_rect_00", "R_rect"])? {
            Some(rotation) => compose(rigid(rotation, [0.0; 3]), velodyne),
            None => velodyne,
        };
        let image_size = entry(text, &["S_rect_02"])?.map_or(USUAL_SIZE, |size| size.map(|v| v as u32));
        Ok(Self { projection: compose(affine(camera), rectified), image_size, velodyne_to_camera: rectified })
    }

    /// The motion from the Velodyne's coordinates to those of the rectified camera 0, whose poses KITTI gives.
    pub fn velodyne_to_camera(&self) -> [[f64; 4]; 4] {
        let [x, y, z] = self.velodyne_to_camera;
        [x, y, z, [0.0, 0.0, 0.0, 1.0]]
    }

    /// The image's width and height. Only the raw set states them; otherwise they are 1242 and 375.
    pub fn image_size(&self) -> [u32; 2] {
        self.image_size
    }

    /// The 3x4 matrix that takes a Velodyne point to its column, row and 1, times its depth.
    pub fn matrix(&self) -> [[f64; 4]; 3] {
        self.projection
    }

    /// The column and row at which a point appears, which may lie outside the image, or `None` if it
    /// is behind the camera.
    pub fn project(&self, [x, y, z]: [f64; 3]) -> Option<[f64; 2]> {
        let [u, v, depth] = self.projection.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3]);
        (depth > 0.0).then(|| [u / depth, v / depth])
    }

    /// Whether a point falls inside the image.
    pub fn sees(&self, point: [f64; 3]) -> bool {
        let [width, height] = self.image_size.map(f64::from);
        self.project(point).is_some_and(|[u, v]| (0.0..width).contains(&u) && (0.0..height).contains(&v))
    }

    /// The scan with NaN for the points that the camera does not see.
    pub(super) fn crop(&self, scan: &Cloud<'_>) -> Result<Cloud<'static>> {
        if scan.kind() != Kind::Points {
            fail!(Options, "a KITTI calibration (--calib) applies to a plain list of 3D points, which this is not");
        }
        let seen = |point| if self.sees(point) { point.map(|v| v as f32) } else { [f32::NAN; 3] };
        let points: Vec<_> = (0..scan.len()).map(|index| seen(scan.point(index))).collect();
        Ok(Cloud::points(points).with_sensor([0.0; 3]))
    }
}

/// The numbers on the line that starts with one of `keys`.
fn entry<const N: usize>(text: &str, keys: &[&str]) -> Result<Option<[f64; N]>> {
    for (line, number) in text.lines().zip(1..) {
        let Some((key, rest)) = line.trim().split_once([':', ' ', '\t']) else { continue };
        if keys.contains(&key) {
            let values: Option<Vec<_>> = text::words(rest.as_bytes()).map(text::float).collect();
            match values.and_then(|values| <[f64; N]>::try_from(values).ok()) {
                Some(values) if values.iter().all(|v| v.is_finite()) => return Ok(Some(values)),
                _ => fail!(Malformed, "line {number}: {key} must have {N} numbers"),
            }
        }
    }
    Ok(None)
}

fn affine(values: [f64; 12]) -> Affine {
    std::array::from_fn(|row| std::array::from_fn(|col| values[4 * row + col]))
}

fn rigid(r: [f64; 9], shift: [f64; 3]) -> Affine {
    std::array::from_fn(|row| [r[3 * row], r[3 * row + 1], r[3 * row + 2], shift[row]])
}

fn compose(after: Affine, first: Affine) -> Affine {
    after.map(|row| {
        let shift = [0.0, 0.0, 0.0, row[3]];
        std::array::from_fn(|col| (0..3).map(|k| row[k] * first[k][col]).sum::<f64>() + shift[col])
    })
}
