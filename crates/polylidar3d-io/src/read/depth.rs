//! What the depth-image formats share.

use polylidar3d::{Camera, Cloud, Intrinsics};

use super::points::reserve;
use super::{Format, Loaded, ReadOptions, Result};
use crate::{Error, ErrorKind};

/// Nearly every depth camera counts in millimetres.
pub const MILLIMETRES: f64 = 1000.0;

pub fn not_depth(what: &str) -> ErrorKind {
    ErrorKind::Unsupported(format!(
        "this is {what}, not a depth image; pass the camera's 16-bit single-channel PNG or PGM \
         (a depth image that was saved for viewing no longer holds the distances)"
    ))
}

/// The camera from the options, or else with the intrinsics that the file gave.
pub fn camera(options: &ReadOptions, own: Option<Intrinsics>, usual_scale: f64) -> Result<Camera> {
    let Some(intrinsics) = options.intrinsics.or(own) else {
        fail!(
            Options,
            "a depth image needs its camera's intrinsics: pass --intrinsics FX,FY,CX,CY, or \
             --intrinsics FILE with a 3x3 matrix, Open3D JSON or ROS camera_info YAML"
        );
    };
    let scale = options.depth_scale.unwrap_or(usual_scale);
    if !(scale.is_finite() && scale > 0.0) {
        fail!(Options, "the depth scale is units a metre and must be positive, not {scale}");
    }
    let mut camera = Camera::new(intrinsics, scale);
    camera.pose = options.pose;
    camera.validate().map_err(|cause| ErrorKind::Options(cause.to_string()))?;
    Ok(camera)
}

/// The organized cloud of a depth image whose values [`Cloud::depth`] would round to 16 bits.
///
/// `depth` gives a pixel by its row-major index. One that is not positive and finite is no reading.
///
/// # Errors
/// If the points do not fit in memory.
pub fn back_project(
    rows: usize,
    cols: usize,
    depth: impl Fn(usize) -> f64,
    camera: &Camera,
) -> Result<Cloud<'static>, Error> {
    Ok(organize(rows, cols, depth, camera)?)
}

pub fn organize(rows: usize, cols: usize, depth: impl Fn(usize) -> f64, camera: &Camera) -> Result<Cloud<'static>> {
    let Intrinsics { fx, fy, cx, cy, .. } = camera.intrinsics;
    let mut points = Vec::new();
    reserve(&mut points, rows.saturating_mul(cols))?;
    for row in 0..rows {
        let down = (row as f64 - cy) / fy;
        points.extend((0..cols).map(|col| {
            let z = depth(row * cols + col) / camera.depth_scale;
            let z = if z > 0.0 && z.is_finite() { z } else { f64::NAN };
            let (x, y) = ((col as f64 - cx) / fx * z, down * z);
            camera.pose.map_or([x, y, z], |pose| {
                std::array::from_fn(|i| pose[i][0] * x + pose[i][1] * y + pose[i][2] * z + pose[i][3])
            })
        }));
    }
    Ok(Cloud::organized(rows, cols, points).map_err(super::malformed)?.with_sensor(camera.position()))
}

/// Warns of intrinsics that belong to another resolution, which would bend every plane.
pub fn mismatch(rows: usize, cols: usize, camera: &Camera) -> Option<String> {
    let Intrinsics { cx, cy, .. } = camera.intrinsics;
    let off_centre = |centre: f64, size: usize| (centre / size as f64 - 0.5).abs() > 0.15;
    (off_centre(cx, cols) || off_centre(cy, rows)).then(|| {
        format!(
            "the principal point ({cx}, {cy}) is far from the middle of this {cols}x{rows} image; \
             check that the intrinsics are for this resolution"
        )
    })
}

pub fn finish(rows: usize, cols: usize, depths: Vec<u16>, camera: Camera, format: Format) -> Result<Loaded> {
    let warnings = mismatch(rows, cols, &camera).into_iter().collect();
    let cloud = Cloud::depth(rows, cols, depths, camera).map_err(super::malformed)?;
    Ok(Loaded { warnings, ..Loaded::new(cloud, format) })
}

/// Reads `count` packed 16-bit pixels.
pub fn pixels(source: &mut super::Source<'_>, count: usize, from_bytes: impl Fn([u8; 2]) -> u16) -> Result<Vec<u16>> {
    source.expect(count as u64, 2, "pixels")?;
    let mut depths = Vec::new();
    reserve(&mut depths, count)?;
    source.records(count, 2, "pixels", |block| {
        depths.extend(block.as_chunks().0.iter().map(|&pair| from_bytes(pair)));
        Ok(())
    })?;
    Ok(depths)
}
