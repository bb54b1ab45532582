//! A depth camera that is carried twice around a room, in which things change between the laps.

use std::f64::consts::{PI, TAU};

use nalgebra::{Isometry3, Point3, UnitQuaternion, Vector3};

use super::cast::{Caster, Stage};
use super::solid::Solid;
use super::{Rng, Seeds, sensor};
use crate::scan::Scan;

/// The boxes' heights. The last but one is taken away after the first lap, and the last is put down.
const HEIGHTS: [f64; 9] = [0.05, 0.05, 0.08, 0.12, 0.25, 0.5, 0.9, 0.35, 0.3];
const CEILING: f64 = 2.6;
/// The deviations of a pose's error along and about each axis, in metres and degrees.
const POSE_ERROR: [f64; 2] = [0.01, 0.5];
/// The part of the walk during which a person crosses the room.
const VISIT: std::ops::Range<f64> = 0.2..0.4;

/// A box that stands on the floor.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// From the middle of its base to the room.
    pub place: Isometry3<f64>,
    /// Half its length and width, and its whole height.
    pub size: [f64; 3],
}

impl Block {
    fn solid(&self) -> Solid {
        let [x, y, z] = self.size;
        Solid::cuboid([-x, -y, 0.0], [x, y, z]).moved(&self.place)
    }

    /// How far inside its footprint a point is; negative outside.
    pub fn depth(&self, point: &Point3<f64>) -> f64 {
        let local = self.place.inverse_transform_point(point);
        (self.size[0] - local.x.abs()).min(self.size[1] - local.y.abs())
    }
}

/// The room, and the way through it. Times run from 0 to 1.
pub struct Walk {
    /// Half the room's length and width. Its middle is the origin, and z is up.
    pub half: [f64; 2],
    blocks: Vec<Block>,
    seed: u64,
    /// The camera's mean height, and where on the lap it starts.
    height: f64,
    start: f64,
}

impl Walk {
    /// The walk with this number in a set.
    pub fn new(seeds: Seeds, index: usize) -> Self {
        let seed = (seeds as u64) << 32 | 7 << 16 | index as u64;
        let rng = &mut Rng::new(seed).fork();
        let half = [rng.between(2.5, 3.5), rng.between(2.0, 2.5)];
        let mut blocks: Vec<Block> = Vec::new();
        while let Some(&height) = HEIGHTS.get(blocks.len()) {
            let [x, y] = half.map(|half| rng.between(0.6 - half, half - 0.6));
            let place = Isometry3::new(Vector3::new(x, y, 0.0), Vector3::z() * rng.between(0.0, PI));
            let size = [rng.between(0.1, 0.3), rng.between(0.1, 0.2), height];
            if blocks.iter().all(|other| (other.place.translation.vector - place.translation.vector).norm() > 0.85) {
                blocks.push(Block { place, size });
            }
        }
        Self { half, blocks, seed, height: rng.between(1.1, 1.4), start: rng.between(0.0, TAU) }
    }

    /// The boxes in the room at a time.
    pub fn blocks(&self, time: f64) -> impl Iterator<Item = &Block> {
        let absent = HEIGHTS.len() - if time < 0.5 { 1 } else { 2 };
        self.blocks.iter().enumerate().filter(move |(index, _)| *index != absent).map(|entry| entry.1)
    }

    /// The box that is taken away.
    pub fn removed(&self) -> &Block {
        &self.blocks[HEIGHTS.len() - 2]
    }

    /// The faces that are there at the end, each as its corners, counter-clockwise seen from the air.
    pub fn faces(&self) -> Vec<Vec<Point3<f64>>> {
        let walls = self.stage(1.0).room.faces.into_iter().map(|face| face.into_iter().rev().collect());
        let of_boxes = self.blocks(1.0).flat_map(|block| block.solid().faces);
        walls.chain(of_boxes.filter(|face| face.iter().any(|corner| corner.z > 0.0))).collect()
    }

    /// The camera looks across the room and downwards, and sways.
    fn stage(&self, time: f64) -> Stage {
        let (angle, [x, y]) = (self.start + 2.0 * TAU * time, self.half);
        let position =
            Vector3::new(0.6 * x * angle.cos(), 0.6 * y * angle.sin(), self.height + 0.05 * (5.0 * angle).sin());
        let (pitch, yaw) = (0.45 + 0.15 * (2.5 * angle).sin(), angle + PI + 0.4 * (1.5 * angle).sin());
        let mut things: Vec<_> = self.blocks(time).map(Block::solid).collect();
        if VISIT.contains(&time) {
            let along = 0.9 * x * ((time - VISIT.start) / (VISIT.end - VISIT.start) - 0.5);
            things.push(Solid::prism(6, 0.22, 1.75).moved(&Isometry3::translation(along, 0.0, 0.0)));
        }
        let sensor = Isometry3::from_parts(position.into(), UnitQuaternion::from_euler_angles(0.0, pitch, yaw));
        Stage { room: Solid::cuboid([-x, -y, 0.0], [x, y, CEILING]), things, sensor }
    }

    /// The camera's frame at a time, with a Kinect's noise.
    pub fn frame(&self, time: f64, rows: usize, cols: usize) -> Scan {
        sensor::depth_camera(&self.stage(time), rows, cols, &mut Rng::new(self.seed ^ time.to_bits()).fork())
    }

    /// The pose of the camera's own axes (x right, y down, z forward) as a localizer would give it, with errors.
    pub fn pose(&self, time: f64, rng: &mut Rng) -> Isometry3<f64> {
        let optical = UnitQuaternion::from_euler_angles(-PI / 2.0, 0.0, -PI / 2.0);
        let [shift, turn] =
            [POSE_ERROR[0], POSE_ERROR[1].to_radians()].map(|error| Vector3::from_fn(|_, _| error * rng.normal()));
        self.stage(time).sensor * Isometry3::new(shift, turn) * optical
    }

    /// Tells whether the camera has a clear view of a point at this time.
    pub fn sight(&self, time: f64) -> impl Fn(&Point3<f64>) -> bool {
        let stage = self.stage(time);
        let (caster, [fx, fy, cx, cy]) = (Caster::new(&stage), sensor::intrinsics(480, 640));
        move |point| {
            let ray = stage.sensor.inverse_transform_point(point).coords;
            let is_in_image = fx * ray.y.abs() < cx * ray.x && fy * ray.z.abs() < cy * ray.x;
            is_in_image && caster.cast(&ray.normalize()).range > ray.norm() - 1e-6
        }
    }
}
