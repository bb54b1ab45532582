//! A simulated spinning LiDAR in a world of boxes.

use std::ops::RangeInclusive;

use groundseg::{Ground, GroundOptions};
use nalgebra::{Point3, Vector3};
use rand::prelude::*;

/// The least and the greatest corner of a box. The sensor is at the origin.
pub type Block = [[f64; 3]; 2];

const COLUMNS: u32 = 900;
const FARTHEST: f64 = 100.0;

/// Level ground at height `z`.
pub fn slab(x: RangeInclusive<f64>, y: RangeInclusive<f64>, z: f64) -> Block {
    [[*x.start(), *y.start(), z - 5.0], [*x.end(), *y.end(), z]]
}

/// Evenly spaced elevations, in degrees.
pub fn rings(count: u32, lowest: f64, highest: f64) -> Vec<f64> {
    (0..count).map(|ring| lowest + (highest - lowest) * f64::from(ring) / f64::from(count - 1)).collect()
}

/// The returns, with up to 2.5 cm of noise along each beam. `range` gives a beam's length, or NaN.
pub fn cast(rings: &[f64], range: impl Fn(Vector3<f64>) -> f64) -> Vec<[f64; 3]> {
    let mut rng = StdRng::seed_from_u64(1);
    let beams = rings.iter().flat_map(|pitch| {
        let (up, out) = pitch.to_radians().sin_cos();
        (0..COLUMNS).map(move |column| {
            let (y, x) = (360.0 * (f64::from(column) + 0.3) / f64::from(COLUMNS)).to_radians().sin_cos();
            Vector3::new(out * x, out * y, up)
        })
    });
    let hits = beams.map(|beam| (beam, range(beam))).filter(|hit| hit.1 < FARTHEST);
    hits.map(|(beam, range)| Point3::from(beam * (range + rng.random_range(-0.025..0.025))).into()).collect()
}

/// How far a beam runs to the first box. A box around the sensor is a room.
pub fn to_blocks(beam: Vector3<f64>, blocks: &[Block]) -> f64 {
    let hits = blocks.iter().filter_map(|block| {
        let slabs = [0, 1, 2].map(|axis| block.map(|corner| corner[axis] / beam[axis]));
        let enter = slabs.iter().map(|[a, b]| a.min(*b)).fold(f64::MIN, f64::max);
        let leave = slabs.iter().map(|[a, b]| a.max(*b)).fold(f64::MAX, f64::min);
        (enter < leave && leave > 0.0).then_some(if enter > 0.0 { enter } else { leave })
    });
    hits.fold(f64::NAN, f64::min)
}

pub fn scan(rings: &[f64], blocks: &[Block]) -> Vec<[f64; 3]> {
    cast(rings, |beam| to_blocks(beam, blocks))
}

pub fn ground(points: &[[f64; 3]]) -> Ground<'static> {
    groundseg::find(points, &GroundOptions::default()).unwrap().expect("ground")
}

/// Whether each point is ground.
pub fn flags(ground: &Ground<'_>, count: usize) -> Vec<bool> {
    let mut flags = vec![false; count];
    ground.points.iter().cloned().flatten().for_each(|index| flags[index as usize] = true);
    flags
}
