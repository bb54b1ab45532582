//! Group assignment (the paper's Algorithm 4): each normal goes to its nearest direction.

use nalgebra::Vector3;

use crate::Error;

/// The group of a triangle that joins no segment.
pub(super) const NO_GROUP: u32 = 255;

/// Unit directions, and the least cosine that puts a normal in one's group.
#[derive(Debug)]
pub(super) struct Directions {
    pub units: Vec<[f32; 3]>,
    /// Just under the least cosine, so that one strict comparison also serves as that test.
    floor: f32,
}

impl Directions {
    pub fn new(directions: &[[f64; 3]], min_similarity: f64) -> Result<Self, Error> {
        if directions.len() > super::Grower::MAX_DIRECTIONS {
            return Err(Error::TooManyDirections(directions.len()));
        }
        let unit = |direction: &[f64; 3]| {
            let vector = Vector3::from(*direction);
            vector
                .norm()
                .is_normal()
                .then(|| vector.normalize().cast::<f32>().into())
                .ok_or(Error::Direction(*direction))
        };
        let units = directions.iter().map(unit).collect::<Result<_, _>>()?;
        Ok(Self { units, floor: (min_similarity as f32).next_down() })
    }

    /// Writes each normal's group. A NaN normal compares false and so gets none.
    #[inline(always)]
    pub fn assign(&self, [x, y, z]: [&[f32]; 3], groups: &mut [u32]) {
        // A whole number of vectors that stays in the first-level cache while the directions pass by.
        const BLOCK: usize = 128;
        let mut normals = [[0.0; BLOCK]; 3];
        for (block, groups) in groups.chunks_mut(BLOCK).enumerate() {
            for (to, from) in normals.iter_mut().zip([x, y, z]) {
                to[..groups.len()].copy_from_slice(&from[block * BLOCK..][..groups.len()]);
            }
            let ([x, y, z], mut best, mut nearest) = (&normals, [self.floor; BLOCK], [NO_GROUP; BLOCK]);
            for (group, &[a, b, c]) in self.units.iter().enumerate() {
                for i in 0..BLOCK {
                    let similarity = a * x[i] + b * y[i] + c * z[i];
                    let better = similarity > best[i];
                    best[i] = if better { similarity } else { best[i] };
                    nearest[i] = if better { group as u32 } else { nearest[i] };
                }
            }
            groups.copy_from_slice(&nearest[..groups.len()]);
        }
    }
}
