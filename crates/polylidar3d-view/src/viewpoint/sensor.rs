//! The view that the sensor of an organized cloud or a depth image had.

use polylidar3d::nalgebra::{Matrix3, SMatrix, SVector};
use polylidar3d::{Camera, Cloud};

use super::view::{Lens, View};
use crate::geometry::{Vector, position, sample, spread, trimmed_range};

const SAMPLES: usize = 5_000;
/// A fitted pinhole is taken for the real one if it misses by less than this, in pixels (RMS).
const PINHOLE_ERROR: f64 = 1.0;
/// A flat picture serves while every ray's cosine with the mean ray is above this.
const NARROW: f64 = 0.55;

/// A grid point with valid neighbours.
struct Cell {
    pixel: [f64; 2],
    /// Unit vectors from the sensor: to the point, the next in its row and the next in its column.
    rays: [Vector; 3],
    /// As long as the cell's area.
    normal: Vector,
}

/// The sensor's view and its upward direction. A grid that was not seen from the cloud's sensor,
/// such as a height map, gives its mean normal as the error.
pub(super) fn view(cloud: &Cloud, size: usize) -> Result<(View, Vector), Vector> {
    let (rows, columns) = cloud.shape().unwrap_or_default();
    let eye = Vector::from(cloud.sensor());
    if let Some((view, up)) = cloud.camera().and_then(|camera| of_camera(camera, eye)) {
        return Ok((view.framing_image(columns, rows, size), up));
    }
    let cells = cells(cloud, rows, columns);
    if !seen_from_sensor(&cells) {
        let normal = cells.iter().map(|cell| cell.normal).sum::<Vector>().try_normalize(0.0);
        return Err(normal.filter(|normal| normal.z.abs() < 0.7).unwrap_or_else(Vector::z));
    }
    let sum = |term: fn(&[Vector; 3]) -> Vector| cells.iter().map(|cell| term(&cell.rays)).sum::<Vector>();
    let forward = sum(|rays| rays[0]).try_normalize(0.0).unwrap_or_else(Vector::x);
    let (across, down) = (sum(|rays| rays[1] - rays[0]), sum(|rays| rays[2] - rays[0]));

    if cells.iter().any(|cell| cell.rays[0].dot(&forward) < NARROW) {
        // The sensor turned about the axis along which its steps add up instead of cancelling.
        let turns = [sum(|rays| rays[0].cross(&rays[1])), sum(|rays| rays[0].cross(&rays[2]))];
        let axis = if turns[0].norm() > turns[1].norm() { turns[0] } else { turns[1] };
        let up = upward(axis, &down);
        let level = (forward - up * forward.dot(&up)).try_normalize(1e-6).unwrap_or_else(|| up.cross(&across));
        return Ok((framed(View::looking(Lens::Panorama, eye, level, up), cloud, size), up));
    }
    let up = upward(if across.normalize().z.abs() > 0.8 { across } else { down }, &down);
    let view = match fit_pinhole(&cells, &forward) {
        Some(matrix) => View::pinhole(eye, matrix).framing_image(columns, rows, size),
        None => framed(View::looking(Lens::Pinhole, eye, forward, up), cloud, size),
    };
    Ok((view, up))
}

/// The view in which an organized cloud's points fall on their own pixels, if it is a camera's.
#[cfg(feature = "png")]
pub(crate) fn pinhole_of(cloud: &Cloud) -> Option<View> {
    let (rows, columns) = cloud.shape()?;
    let eye = Vector::from(cloud.sensor());
    if let Some(camera) = cloud.camera() {
        return Some(of_camera(camera, eye)?.0);
    }
    let cells = cells(cloud, rows, columns);
    let forward = cells.iter().map(|cell| cell.rays[0]).sum::<Vector>().try_normalize(0.0)?;
    Some(View::pinhole(eye, fit_pinhole(&cells, &forward)?))
}

fn of_camera(camera: &Camera, eye: Vector) -> Option<(View, Vector)> {
    let k = &camera.intrinsics;
    let lens = Matrix3::new(k.fx, 0.0, k.cx, 0.0, k.fy, k.cy, 0.0, 0.0, 1.0);
    let turn = camera.pose.map_or_else(Matrix3::identity, |pose| Matrix3::from_fn(|row, column| pose[row][column]));
    let up = (turn * Vector::y() * -k.fy.signum()).try_normalize(0.0)?;
    Some((View::pinhole(eye, lens * turn.try_inverse()?), up))
}

fn cells(cloud: &Cloud, rows: usize, columns: usize) -> Vec<Cell> {
    let eye = Vector::from(cloud.sensor());
    let cell = |index: usize| {
        let (row, column) = (index / columns, index % columns);
        (row + 1 < rows && column + 1 < columns).then_some(())?;
        let [here, right, below] = [index, index + 1, index + columns].map(|index| position(cloud, index));
        let [here, right, below] = [here? - eye, right? - eye, below? - eye];
        Some(Cell {
            pixel: [column as f64, row as f64],
            rays: [here.try_normalize(0.0)?, right.try_normalize(0.0)?, below.try_normalize(0.0)?],
            normal: (below - here).cross(&(right - here)),
        })
    };
    spread(cloud.len(), cloud.len()).filter_map(cell).take(SAMPLES).collect()
}

/// A sensor's grid covers a fair solid angle, and a scanner that sweeps past the zenith folds it
/// at most once. A terrain seen from a far or low origin is a thin, crumpled sliver.
fn seen_from_sensor(cells: &[Cell]) -> bool {
    let squareness = cells.iter().map(|Cell { rays: [here, right, below], .. }| {
        let (across, down) = (right - here, below - here);
        across.cross(&down).norm() / (across.norm() * down.norm()).max(f64::MIN_POSITIVE)
    });
    let widest = cells.iter().map(|cell| (cell.rays[0] - cells[0].rays[0]).norm()).fold(0.0, f64::max);
    widest > 0.02 && trimmed_range(squareness, 0.5).is_some_and(|(median, _)| median > 0.8)
}

/// Orients a vertical axis: along z if it is near that, and otherwise against the rows' order.
fn upward(axis: Vector, down: &Vector) -> Vector {
    match axis.try_normalize(0.0) {
        Some(axis) if axis.z.abs() <= 0.8 => axis * -axis.dot(down).signum(),
        _ => Vector::z(),
    }
}

fn framed(view: View, cloud: &Cloud, size: usize) -> View {
    let spots: Vec<_> = sample(cloud).iter().filter_map(|point| view.project(point)).collect();
    let across = trimmed_range(spots.iter().map(|spot| spot.x), 0.0005).unwrap_or((-1.0, 1.0));
    let down = trimmed_range(spots.iter().map(|spot| spot.y), 0.0005).unwrap_or((-1.0, 1.0));
    view.framing([across.0, down.0], [across.1, down.1], size, 0.01)
}

/// Fits the matrix that takes rays to pixels, by linear least squares with its last entry set to 1.
fn fit_pinhole(cells: &[Cell], forward: &Vector) -> Option<Matrix3<f64>> {
    let right = forward.cross(&if forward.x.abs() < 0.9 { Vector::x() } else { Vector::y() }).normalize();
    let turn = Matrix3::from_rows(&[right, forward.cross(&right), *forward].map(|axis| axis.transpose()));
    let (mut normal, mut sums) = (SMatrix::<f64, 8, 8>::zeros(), SVector::<f64, 8>::zeros());
    for Cell { pixel: [u, v], rays, .. } in cells {
        let ray = turn * rays[0];
        let (x, y) = (ray.x / ray.z, ray.y / ray.z);
        for (terms, target) in
            [([x, y, 1.0, 0.0, 0.0, 0.0, -u * x, -u * y], u), ([0.0, 0.0, 0.0, x, y, 1.0, -v * x, -v * y], v)]
        {
            let terms = SVector::from(terms);
            normal += terms * terms.transpose();
            sums += terms * *target;
        }
    }
    let entries = normal.cholesky()?.solve(&sums);
    let matrix = Matrix3::from_row_iterator(entries.iter().copied().chain([1.0])) * turn;
    let squared_error = |cell: &Cell| {
        let image = matrix * cell.rays[0];
        (image.x / image.z - cell.pixel[0]).powi(2) + (image.y / image.z - cell.pixel[1]).powi(2)
    };
    let error = (cells.iter().map(squared_error).sum::<f64>() / cells.len() as f64).sqrt();
    (error < PINHOLE_ERROR).then_some(matrix)
}
