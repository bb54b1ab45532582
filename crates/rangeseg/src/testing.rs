//! Inputs for the tests that compare each vector kernel with its formula.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::OrganizedCloud;
use crate::field::Field;
use crate::label::{UNEXPLAINED, VACANT};
use crate::noise::Noise;
use crate::rays::Rays;

/// Two walls that meet in a corner, and a board before them.
pub(crate) const PLANES: [[f32; 3]; 3] = [[0.2, 0.0, 0.5], [-0.3, 0.05, 0.5], [0.0, 0.1, 0.8]];

/// A noisy scan of those planes with dropouts and stray pixels. No vector's width divides its own.
pub(crate) struct Scan {
    pub cloud: OrganizedCloud,
    pub noise: Noise,
    pub field: Field,
    /// The true labels, some of them spoilt.
    pub labels: Vec<u32>,
}

impl Scan {
    pub fn new(seed: u64) -> Self {
        let (mut rng, [rows, cols]) = (StdRng::seed_from_u64(seed), [70, 83]);
        let (mut points, mut faces) = (Vec::new(), Vec::new());
        for pixel in 0..rows * cols {
            let [x, y] = [pixel % cols, pixel / cols].map(|place| place as f32 / 200.0 - 0.2);
            let inverse = |face: usize| PLANES[face][0] * x + PLANES[face][1] * y + PLANES[face][2];
            let face = if x + y > 0.17 { 2 } else { usize::from(inverse(1) > inverse(0)) };
            let error = rng.random_range(-0.01..0.01) * if rng.random_bool(0.03) { 20.0 } else { 1.0 };
            let depth = if rng.random_bool(0.03) { 0.0 } else { 1.0 / inverse(face) + error };
            points.push([x * depth, y * depth, depth]);
            faces.push(if rng.random_bool(0.01) { [0, UNEXPLAINED][pixel % 2] } else { face as u32 });
        }
        let (mut cloud, mut field, mut labels, mut memory) = Default::default();
        OrganizedCloud::load(&mut cloud, rows, cols, &points, 1, [0.0; 3]).unwrap();
        let rays = Rays::new(&cloud, [0.0; 3], None, &mut memory);
        let noise = Noise::measure(&rays, &rays.lines(), &Default::default()).unwrap();
        crate::weights::weigh(&rays, &noise, &mut field, &mut labels);
        for (pixel, label) in (0..).zip(&mut labels).filter(|(_, label)| **label != VACANT) {
            *label = faces[field.in_image(pixel) as usize];
        }
        Self { cloud, noise, field, labels }
    }
}
