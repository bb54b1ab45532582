//! Meshes, 2D point sets and normals of any size.

use nalgebra::Vector3;

use super::Rng;

/// A mesh of about `triangles` triangles, 2 cm apart and slightly rough as if fused from depth
/// frames: a floor with a steep-sided block on every square of 1.5 m.
pub fn fused_mesh(triangles: usize) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
    let side = (triangles as f64 / 2.0).sqrt().round() as u32 + 1;
    let mut rng = Rng::new(1);
    let vertices = (0..side * side).map(|index| {
        let [x, y] = [index % side, index / side].map(|cell| 0.02 * f64::from(cell));
        let inwards = 0.5 - (x % 1.5 - 0.75).abs().max((y % 1.5 - 0.75).abs());
        [x, y, (2.0 * inwards).clamp(0.0, 0.4) + 0.001 * rng.normal()]
    });
    let cells = (0..side * (side - 1)).filter(|index| index % side != side - 1);
    let faces = cells.flat_map(|at| [[at, at + 1, at + side + 1], [at, at + side + 1, at + side]]);
    (vertices.collect(), faces.collect())
}

/// `count` points spread evenly over the part of a rectangle where `inside` holds, which must have
/// some area.
pub fn scatter(count: usize, low: [f64; 2], high: [f64; 2], inside: impl Fn([f64; 2]) -> bool) -> Vec<[f64; 2]> {
    let mut rng = Rng::new(2);
    let anywhere = std::iter::repeat_with(|| [0, 1].map(|axis| rng.between(low[axis], high[axis])));
    anywhere.filter(|&point| inside(point)).take(count).collect()
}

/// `count` points spread evenly over a square, a hundred to a unit of area.
pub fn uniform_square(count: usize) -> Vec<[f64; 2]> {
    scatter(count, [0.0; 2], [(count as f64).sqrt() / 10.0; 2], |_| true)
}

/// Points 0.5 apart on a plate with `side` × `side` square holes, each 2 wide.
pub fn perforated_plate(side: usize) -> Vec<[f64; 2]> {
    let (cells, mut rng) = (7 * side + 4, Rng::new(3));
    (0..cells * cells)
        .map(|index| [index % cells, index / cells])
        .filter(|cell| cell.iter().any(|at| at % 7 < 4))
        .map(|cell| cell.map(|at| 0.5 * at as f64 + rng.between(-0.05, 0.05)))
        .collect()
}

/// `count` unit vectors spread evenly over the sphere.
pub fn random_normals(count: usize) -> Vec<[f32; 3]> {
    let mut rng = Rng::new(4);
    (0..count).map(|_| Vector3::from_fn(|_, _| rng.normal()).normalize().cast().into()).collect()
}
