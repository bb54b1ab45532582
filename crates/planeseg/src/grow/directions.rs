//! Group assignment (the paper's Algorithm 4): each normal goes to its nearest direction.

use nalgebra::Vector3;

use crate::Error;

/// The group of a triangle that joins no segment.
pub(super) const NO_GROUP: u32 = 255;

/// Normals whose best so far stays in vector registers while the directions pass by.
const BLOCK: usize = 32;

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
        let len = groups.len();
        let ([x, y, z], (blocks, rest)) = ([&x[..len], &y[..len], &z[..len]], groups.as_chunks_mut());
        let normals = x.as_chunks().0.iter().zip(y.as_chunks().0).zip(z.as_chunks().0);
        for (groups, ((x, y), z)) in blocks.iter_mut().zip(normals) {
            *groups = self.nearest(x, y, z);
        }
        if !rest.is_empty() {
            let mut last = [[0.0; BLOCK]; 3];
            for (to, from) in last.iter_mut().zip([x, y, z]) {
                to[..rest.len()].copy_from_slice(&from[len - rest.len()..]);
            }
            rest.copy_from_slice(&self.nearest(&last[0], &last[1], &last[2])[..rest.len()]);
        }
    }

    #[inline(always)]
    fn nearest(&self, x: &[f32; BLOCK], y: &[f32; BLOCK], z: &[f32; BLOCK]) -> [u32; BLOCK] {
        // Groups count from 1 here. They only rise, so a maximum keeps the last that was better. A choice
        // between the new and the old would become a masked store, which is slow on some processors.
        let (mut best, mut nearest) = ([self.floor; BLOCK], [0_u32; BLOCK]);
        for (group, &[a, b, c]) in (1..).zip(&self.units) {
            for i in 0..BLOCK {
                let similarity = a * x[i] + b * y[i] + c * z[i];
                nearest[i] = nearest[i].max(if similarity > best[i] { group } else { 0 });
                best[i] = if best[i] < similarity { similarity } else { best[i] };
            }
        }
        for group in &mut nearest {
            *group = group.wrapping_sub(1).min(NO_GROUP);
        }
        nearest
    }
}

#[test]
fn every_instruction_level_finds_the_nearest_direction() {
    let unit = |at: usize| Vector3::new(1.3 * at as f64, 2.9 * at as f64, 0.7 + at as f64).map(f64::sin).normalize();
    let directions = Directions::new(&Vec::from_iter((500..520).map(|at| unit(at).into())), 0.9).unwrap();
    let mut normals: halfedge::Vectors = (0..301).map(|at| unit(at).cast().into()).collect();
    normals.x[7] = f32::NAN;
    let plain = |at: usize| {
        let cosines = directions.units.iter().map(|&unit| planefit::vec3::dot(unit, normals.get(at)));
        let best = cosines.zip(0..).filter(|best| best.0 >= 0.9).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(NO_GROUP, |best| best.1)
    };
    for arch in planefit::simd::levels() {
        let mut groups = vec![0; normals.len()];
        arch.dispatch(
            #[inline(always)]
            || directions.assign([&normals.x, &normals.y, &normals.z], &mut groups),
        );
        assert_eq!(groups, Vec::from_iter((0..normals.len()).map(plain)));
    }
}
