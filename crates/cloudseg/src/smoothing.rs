//! Averages each triangle's normal with its neighbours' until noise tilts it by only a few degrees.
//!
//! A run of triangles is smoothed by itself, so that all its passes stay in the cache.

use planefit::vec3::{narrow, unit, widen};
use wide::f32x4;

use crate::tuning::{BLOCK, MAX_PASSES, USUAL_PASSES};

/// The triangles that share a limit on their passes.
const ALIKE: usize = 1024;

/// A vector for each triangle of a run. The fourth number makes it one register.
type Vectors = Box<[f32x4; BLOCK]>;

#[derive(Debug)]
pub(crate) struct Smoother {
    vectors: Vectors,
    means: Vectors,
    /// Each triangle's place in the run, and its neighbours'.
    stencils: Vec<[u16; 4]>,
}

impl Default for Smoother {
    fn default() -> Self {
        let vectors = || vec![f32x4::ZERO; BLOCK].try_into().expect("the length is the array's");
        Self { vectors: vectors(), means: vectors(), stencils: Vec::new() }
    }
}

impl Smoother {
    /// The unit normals of up to [`BLOCK`] triangles. `triangle` gives each one's normal, as long as it is large, its
    /// neighbours' places in the run, and the passes that it wants.
    pub fn smoothed(&mut self, count: usize, triangle: impl Fn(usize) -> ([f32; 3], [u16; 3], u8)) -> Vec<[f32; 3]> {
        let (mut passes, mut stencils) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (place, vector) in self.vectors[..count].iter_mut().enumerate() {
            let ([x, y, z], [a, b, c], wanted) = triangle(place);
            *vector = f32x4::from([x, y, z, 0.0]);
            stencils.push([place as u16, a, b, c]);
            passes.push(wanted);
        }
        // A sliver soon has the normal of its larger neighbours, and needs no more passes than they.
        for passes in passes.chunks_mut(ALIKE) {
            let (mut sum, usual) = (0, (USUAL_PASSES * passes.len() as f64) as usize);
            let last = counts(passes).into_iter().take_while(|count| {
                sum += count;
                sum <= usual
            });
            let last = last.count() as u8;
            passes.iter_mut().for_each(|passes| *passes = last.min(*passes));
        }

        // Those that want most come first, so that each pass ends where the others begin.
        let (mut ends, mut end) = (counts(&passes), 0);
        ends.iter_mut().rev().for_each(|count| (*count, end) = (end, end + *count));
        self.stencils.resize(count, [0; 4]);
        for (stencil, &passes) in stencils.into_iter().zip(&passes) {
            self.stencils[ends[usize::from(passes)]] = stencil;
            ends[usize::from(passes)] += 1;
        }
        for ends in ends.windows(2).take_while(|ends| ends[1] > 0) {
            let (vectors, means) = (&*self.vectors, &mut *self.means);
            let at = |place: u16| usize::from(place) % BLOCK;
            for &[own, a, b, c] in &self.stencils[..ends[1]] {
                means[at(own)] = ((vectors[at(own)] + vectors[at(a)]) + (vectors[at(b)] + vectors[at(c)])) * 0.25;
            }
            // One pass past its last, a triangle is the same in both buffers.
            self.stencils[ends[1]..ends[0]].iter().for_each(|&[own, ..]| means[at(own)] = vectors[at(own)]);
            std::mem::swap(&mut self.vectors, &mut self.means);
        }
        let normal = |vector: &f32x4| {
            let [x, y, z, _] = vector.to_array();
            narrow(unit(widen([x, y, z])))
        };
        self.vectors[..count].iter().map(normal).collect()
    }
}

/// How many triangles want each number of passes.
fn counts(passes: &[u8]) -> [usize; MAX_PASSES as usize + 1] {
    let mut counts = [0; _];
    passes.iter().for_each(|&passes| counts[usize::from(passes)] += 1);
    counts
}

#[test]
fn passes_agree_with_a_plain_loop() {
    let count = 500;
    let around = |at: usize| [at + 1, at + count - 1, at * 7].map(|other| (other % count) as u16);
    // Over the usual share want the most, so none is cut short.
    let wanted = |at: usize| (at * 5 % 11).min(4) as u8;
    let mut plain: Vec<_> = (0..count).map(|at| [(at as f64).sin(), (at as f64).cos(), 1.0]).collect();
    let found = Smoother::default().smoothed(count, |at| (narrow(plain[at]), around(at), wanted(at)));
    for pass in 0..4 {
        let sum = |at: usize, axis: usize| around(at).iter().map(|&other| plain[usize::from(other)][axis]).sum::<f64>();
        let mean = |at: usize| [0, 1, 2].map(|axis| (plain[at][axis] + sum(at, axis)) / 4.0);
        plain = (0..count).map(|at| if pass < wanted(at) { mean(at) } else { plain[at] }).collect();
    }
    let error = |(found, plain)| planefit::vec3::norm(planefit::vec3::sub(widen(found), unit(plain)));
    assert!(found.into_iter().zip(plain).map(error).all(|error| error < 1e-6));
}
