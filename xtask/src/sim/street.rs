//! A street as KITTI's spinning LiDAR would see it.

use std::f64::consts::TAU;

use nalgebra::{Isometry3, Vector3};

use super::Rng;
use super::cast::{Caster, Stage};
use super::solid::Solid;

const BEAMS: usize = 64;
const SENSOR_HEIGHT: f64 = 1.73;
const MAX_RANGE: f64 = 80.0;
const RANGE_NOISE: f64 = 0.015;
const KERB: f64 = 0.12;

// SemanticKITTI classes.
const ROAD: u32 = 40;
const OTHER_OBJECT: u32 = 99;

/// One turn of 64 beams with `steps` pulses each (KITTI has about 2,000), beam after beam, and the
/// SemanticKITTI class of each point. The street has pavements, parked cars, poles and house fronts.
pub fn street(seed: u64, steps: usize) -> (Vec<[f32; 3]>, Vec<u32>) {
    let rng = &mut Rng::new(seed).fork();
    let caster = Caster::new(&stage(rng));
    (0..BEAMS * steps)
        .filter_map(|index| {
            let azimuth = TAU * (index % steps) as f64 / steps as f64;
            let elevation = (2.0 - 26.8 * (index / steps) as f64 / (BEAMS - 1) as f64).to_radians();
            let ray = super::sensor::direction(azimuth, elevation);
            let range = caster.cast(&ray).range;
            let is_ground = ray.z * range + SENSOR_HEIGHT < KERB + 1e-6;
            let point: Vector3<f32> = (ray * (range + RANGE_NOISE * rng.normal())).cast();
            (range < MAX_RANGE).then_some((<[f32; 3]>::from(point), if is_ground { ROAD } else { OTHER_OBJECT }))
        })
        .unzip()
}

fn stage(rng: &mut Rng) -> Stage {
    let mut things = vec![
        Solid::cuboid([-100.0, 6.0, 0.0], [100.0, 9.0, KERB]),
        Solid::cuboid([-100.0, -9.0, 0.0], [100.0, -6.0, KERB]),
    ];
    for bay in -4..4 {
        for side in [-1.0, 1.0] {
            let (x, y) = (9.0 * f64::from(bay) + rng.between(0.0, 4.0), side * rng.between(4.0, 4.8));
            things.push(match rng.below(3) {
                0 => Solid::prism(8, 0.15, 5.0).moved(&Isometry3::translation(x, side * 6.6, 0.0)),
                _ => Solid::cuboid([x, y - 0.9, 0.2], [x + 4.3, y + 0.9, 1.5]),
            });
        }
    }
    Stage {
        room: Solid::cuboid([-100.0, -9.0, 0.0], [100.0, 9.0, 30.0]),
        things,
        sensor: Isometry3::translation(0.0, 0.0, SENSOR_HEIGHT),
    }
}
