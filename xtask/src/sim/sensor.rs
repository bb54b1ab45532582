//! Sensor models, and the labelling of what they see.

use nalgebra::Vector3;
use rayon::prelude::*;

use super::Rng;
use super::cast::{Caster, Stage};
use crate::scan::{FIRST_PLANE, Scan};

/// SynPEB's label for a point on no plane.
const NO_PLANE: i32 = 3;
/// A smaller piece of a face is no plane. The smallest labelled in the SynPEB scans seen has 65.
const MIN_PLANE_POINTS: usize = 50;
/// Pointing error of the laser in radians, which frays the borders between faces as SynPEB's are.
const LASER_JITTER: f64 = 2.5e-4;

/// Focal length × baseline of a structured-light camera, in pixel metres.
const DISPARITY_AT_ONE_METRE: f64 = 43.5;
/// Disparity is found to an eighth of a pixel, with noise of about half that step.
const DISPARITY_STEP: f64 = 0.125;
const DISPARITY_NOISE: f64 = 0.06;
/// Sideways error of the camera in pixels.
const CAMERA_JITTER: f64 = 0.3;
/// The camera's pattern is lost on faces turned further away than about 83°.
const MIN_INCIDENCE: f64 = 0.12;

/// The unit vector at these angles from the x axis, in radians.
pub fn direction(azimuth: f64, elevation: f64) -> Vector3<f64> {
    let (up, level) = elevation.sin_cos();
    Vector3::new(level * azimuth.cos(), level * azimuth.sin(), up)
}

/// A laser scan with SynPEB's field of view and `noise` metres of error along each ray.
pub fn laser(stage: &Stage, rows: usize, cols: usize, noise: f64, rng: &mut Rng) -> Scan {
    let caster = Caster::new(stage);
    sweep(rows, cols, rng, |row, col, rng| {
        let azimuth = (70.0 * col / cols as f64 - 35.0).to_radians();
        let elevation = (30.0 - 60.0 * row / (rows - 1) as f64).to_radians();
        let hit =
            caster.cast(&direction(azimuth + LASER_JITTER * rng.normal(), elevation + LASER_JITTER * rng.normal()));
        let range = hit.range + noise * rng.normal();
        Some((direction(azimuth, elevation) * range, hit.plane))
    })
}

/// The simulated camera's fx, fy, cx and cy at an image size.
pub fn intrinsics(rows: usize, cols: usize) -> [f64; 4] {
    let focal = 525.0 * cols as f64 / 640.0;
    [focal, focal, (cols - 1) as f64 / 2.0, (rows - 1) as f64 / 2.0]
}

/// A depth camera's frame (x right, y down, z forward), in whole millimetres of depth.
///
/// Noise and rounding act on the disparity, so both grow with the square of the depth.
pub fn depth_camera(stage: &Stage, rows: usize, cols: usize, rng: &mut Rng) -> Scan {
    let caster = Caster::new(stage);
    let [fx, fy, cx, cy] = intrinsics(rows, cols);
    sweep(rows, cols, rng, |row, col, rng| {
        let left = (cx - col + CAMERA_JITTER * rng.normal()) / fx;
        let up = (cy - row + CAMERA_JITTER * rng.normal()) / fy;
        let ray = Vector3::new(1.0, left, up).normalize();
        let hit = caster.cast(&ray);
        let disparity = DISPARITY_AT_ONE_METRE / (hit.range * ray.x) + DISPARITY_NOISE * rng.normal();
        let disparity = (disparity / DISPARITY_STEP).round() * DISPARITY_STEP;
        let depth = (1000.0 * DISPARITY_AT_ONE_METRE / disparity).round() / 1000.0;
        let point = Vector3::new((col - cx) / fx, (row - cy) / fy, 1.0) * depth;
        (hit.incidence >= MIN_INCIDENCE).then_some((point, hit.plane))
    })
}

/// Measures a point and its plane at each row and column.
fn sweep(
    rows: usize,
    cols: usize,
    rng: &mut Rng,
    measure: impl Fn(f64, f64, &mut Rng) -> Option<(Vector3<f64>, usize)> + Sync,
) -> Scan {
    let row_rngs: Vec<_> = (0..rows).map(|_| rng.fork()).collect();
    let measure = &measure;
    let (points, planes): (Vec<[f32; 3]>, Vec<_>) = (row_rngs.into_par_iter().enumerate())
        .flat_map_iter(|(row, mut rng)| {
            (0..cols).map(move |col| match measure(row as f64, col as f64, &mut rng) {
                Some((point, plane)) => ([0, 1, 2].map(|axis| point[axis] as f32), Some(plane)),
                None => ([f32::NAN; 3], None),
            })
        })
        .unzip();
    Scan { rows, cols, points, labels: label_pieces(planes, cols) }
}

/// As in SynPEB, each connected piece of a face is a plane of its own, so an occlusion splits one.
fn label_pieces(mut planes: Vec<Option<usize>>, cols: usize) -> Vec<i32> {
    let mut labels = vec![NO_PLANE; planes.len()];
    let mut next_label = FIRST_PLANE;
    for start in 0..planes.len() {
        let Some(plane) = planes[start].take() else {
            continue;
        };
        let (mut piece, mut visited) = (vec![start], 0);
        while let Some(&at) = piece.get(visited) {
            visited += 1;
            let neighbours = [
                at.checked_sub(cols),
                (at + cols < planes.len()).then_some(at + cols),
                (at % cols > 0).then(|| at - 1),
                (at % cols + 1 < cols).then_some(at + 1),
            ];
            for neighbour in neighbours.into_iter().flatten() {
                piece.extend(planes[neighbour].take_if(|other| *other == plane).map(|_| neighbour));
            }
        }
        if piece.len() >= MIN_PLANE_POINTS {
            piece.iter().for_each(|&at| labels[at] = next_label);
            next_label += 1;
        }
    }
    labels
}
