//! The two smoothing filters as their formulas read, one site at a time in `f64`.

use opc_filters::{Bilateral, Laplacian};

pub type Point = [f64; 3];

fn sub(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| a[axis] - b[axis])
}

fn add_scaled(a: Point, k: f64, b: Point) -> Point {
    [0, 1, 2].map(|axis| a[axis] + k * b[axis])
}

fn length(a: Point) -> f64 {
    a.iter().map(|value| value * value).sum::<f64>().sqrt()
}

fn unit(a: Point) -> Point {
    a.map(|value| value / length(a))
}

/// Each site whose window fits in `rows` by `cols`, with the other sites of that window.
fn windows([rows, cols]: [usize; 2], pitch: usize, kernel: usize) -> Vec<(usize, Vec<usize>)> {
    let corners = (0..(rows + 1).saturating_sub(kernel))
        .flat_map(|row| (0..(cols + 1).saturating_sub(kernel)).map(move |column| row * pitch + column));
    corners
        .map(|corner| {
            let middle = corner + kernel / 2 * (pitch + 1);
            let window = (0..kernel * kernel).map(|i| corner + i / kernel * pitch + i % kernel);
            (middle, window.filter(|&site| site != middle).collect())
        })
        .collect()
}

pub fn laplacian(mut points: Vec<Point>, shape: [usize; 2], options: &Laplacian) -> Vec<Point> {
    let limit = options.max_distance.map_or(f64::INFINITY, f64::from);
    let windows = windows(shape, shape[1], options.kernel);
    for _ in 0..options.iterations {
        let old = points.clone();
        for (site, neighbours) in &windows {
            let (mut pull, mut total) = ([0.0; 3], 0.0);
            for towards in neighbours.iter().map(|&other| sub(old[other], old[*site])) {
                if length(towards) <= limit {
                    pull = add_scaled(pull, 1.0 / length(towards), towards);
                    total += 1.0 / length(towards);
                }
            }
            if total > 0.0 {
                points[*site] = add_scaled(old[*site], f64::from(options.lambda) / total, pull);
            }
        }
    }
    points
}

/// Normals by triangle number.
pub fn bilateral(points: &[Point], [rows, cols]: [usize; 2], options: &Bilateral) -> Vec<Point> {
    let mut normals = vec![[f64::NAN; 3]; 2 * points.len()];
    let mut centroids = normals.clone();
    for p1 in (0..(rows - 1) * cols).filter(|p1| p1 % cols + 1 < cols) {
        let (p2, p3, p4) = (p1 + 1, p1 + cols + 1, p1 + cols);
        for (k, corners) in [[p3, p2, p1], [p1, p4, p3]].into_iter().enumerate() {
            let [a, b, c] = corners.map(|corner| points[corner]);
            let (u, v) = (sub(b, a), sub(c, a));
            normals[2 * p1 + k] = unit([(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]));
            centroids[2 * p1 + k] = [0, 1, 2].map(|axis| (a[axis] + b[axis] + c[axis]) / 3.0);
        }
    }
    let gaussian = |a, b, sigma: f32| (-(length(sub(a, b)) / f64::from(sigma)).powi(2) / 2.0).exp();
    let windows = windows([rows - 1, cols - 1], cols, options.kernel);
    for _ in 0..options.iterations {
        let old = normals.clone();
        for (cell, neighbours) in &windows {
            for own in [2 * cell, 2 * cell + 1] {
                let mut sum = add_scaled([0.0; 3], 2_f64.powi(-80), old[own]);
                for other in neighbours.iter().flat_map(|cell| [2 * cell, 2 * cell + 1]) {
                    let weight = gaussian(centroids[own], centroids[other], options.sigma_length)
                        * gaussian(old[own], old[other], options.sigma_angle);
                    if !weight.is_nan() {
                        sum = add_scaled(sum, weight, old[other]);
                    }
                }
                normals[own] = unit(sum);
            }
        }
    }
    normals
}

/// The largest distance between two lists; infinite if they disagree on what is NaN.
pub fn largest_gap(a: &[Point], b: &[Point]) -> f64 {
    assert_eq!(a.len(), b.len());
    let gap = |(a, b): (&Point, &Point)| match (a.map(f64::is_nan), b.map(f64::is_nan)) {
        ([true, true, true], [true, true, true]) => 0.0,
        ([false, false, false], [false, false, false]) => length(sub(*a, *b)),
        _ => f64::INFINITY,
    };
    a.iter().zip(b).map(gap).fold(0.0, f64::max)
}
