//! The furnished room of the shipped samples, as a scan, a depth frame and a model.

use nalgebra::Vector3;

use super::cast::Stage;
use super::{Rng, sensor, stages};
use crate::scan::Scan;

/// Picked because the table stands clear of everything else.
const SEED: u64 = 2 << 16 | 3;
const LASER_NOISE: f64 = 0.003;

pub struct SampleRoom(Stage);

impl Default for SampleRoom {
    fn default() -> Self {
        Self(stages::furnished(&mut Rng::new(SEED).fork()))
    }
}

impl SampleRoom {
    /// A laser scan with the sensor at the origin, levelled so that z is up.
    pub fn scan(&self, rows: usize, cols: usize) -> Scan {
        let mut scan = sensor::laser(&self.0, rows, cols, LASER_NOISE, &mut Rng::new(SEED));
        for point in &mut scan.points {
            *point = (self.0.sensor.rotation * Vector3::from(*point).cast::<f64>()).cast().into();
        }
        scan
    }

    pub fn depth_frame(&self, rows: usize, cols: usize) -> Scan {
        sensor::depth_camera(&self.0, rows, cols, &mut Rng::new(SEED))
    }

    /// The corners of every face, counter-clockwise as seen from the air in the room.
    pub fn faces(&self) -> Vec<Vec<[f64; 3]>> {
        let walls = self.0.room.faces.iter().map(|face| face.iter().rev().copied().collect());
        let furniture = self.0.things.iter().flat_map(|thing| thing.faces.clone());
        walls.chain(furniture).map(|face| face.into_iter().map(Into::into).collect()).collect()
    }
}
