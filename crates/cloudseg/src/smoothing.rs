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
    /// Each triangle's place in the run, and its neighbours': in their order, and by the passes that they want.
    around: Vec<[u16; 4]>,
    stencils: Vec<[u16; 4]>,
}

impl Default for Smoother {
    fn default() -> Self {
        let vectors = || vec![f32x4::ZERO; BLOCK].try_into().expect("the length is the array's");
        Self { vectors: vectors(), means: vectors(), around: Vec::new(), stencils: Vec::new() }
    }
}

impl Smoother {
    /// Smooths up to [`BLOCK`] triangles, given each one's normal, as long as it is large, its neighbours' places in the
    /// run, and the passes that it wants.
    pub fn smooth(&mut self, triangles: impl Iterator<Item = ([f32; 3], [u16; 3], u8)>) {
        let (mut passes, mut count) = ([0; BLOCK], 0);
        self.around.resize(BLOCK, [0; 4]);
        let slots = self.vectors.iter_mut().zip(&mut self.around).zip(&mut passes);
        for (((vector, around), passes), ([x, y, z], [a, b, c], wanted)) in slots.zip(triangles) {
            (*vector, *around, *passes) = (f32x4::from([x, y, z, 0.0]), [count as u16, a, b, c], wanted);
            count += 1;
        }
        self.around.truncate(count);
        let passes = &mut passes[..count];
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
        let (mut ends, mut end) = (counts(passes), 0);
        ends.iter_mut().rev().for_each(|count| (*count, end) = (end, end + *count));
        self.stencils.resize(count, [0; 4]);
        for (&stencil, &passes) in self.around.iter().zip(&*passes) {
            self.stencils[ends[usize::from(passes)]] = stencil;
            ends[usize::from(passes)] += 1;
        }
        for ends in ends.windows(2).take_while(|ends| ends[1] > 0) {
            let (vectors, means) = (&*self.vectors, &mut *self.means);
            for &[own, a, b, c] in &self.stencils[..ends[1]] {
                means[at(own)] = ((vectors[at(own)] + vectors[at(a)]) + (vectors[at(b)] + vectors[at(c)])) * 0.25;
            }
            // One pass past its last, a triangle is the same in both buffers.
            self.stencils[ends[1]..ends[0]].iter().for_each(|&[own, ..]| means[at(own)] = vectors[at(own)]);
            std::mem::swap(&mut self.vectors, &mut self.means);
        }
        for vector in &mut self.vectors[..count] {
            let [x, y, z, _] = vector.to_array();
            let [x, y, z] = narrow(unit(widen([x, y, z])));
            *vector = f32x4::from([x, y, z, 0.0]);
        }
    }

    /// Each triangle's unit normal, and the sum of its distances from its neighbours'.
    pub fn normals(&self) -> impl Iterator<Item = ([f32; 3], f32)> {
        let normals = &*self.vectors;
        self.around.iter().zip(normals).map(|(&[_, a, b, c], &own)| {
            let change = |other: u16| own - normals[at(other)];
            let [x, y, z, _] = f32x4::transpose([change(a), change(b), change(c), f32x4::ZERO]);
            let ([a, b, c, _], [x, y, z, _]) = ((x * x + y * y + z * z).sqrt().to_array(), own.to_array());
            ([x, y, z], a + b + c)
        })
    }
}

#[inline(always)]
fn at(place: u16) -> usize {
    usize::from(place) % BLOCK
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
    let mut smoother = Smoother::default();
    smoother.smooth((0..count).map(|at| (narrow(plain[at]), around(at), wanted(at))));
    for pass in 0..4 {
        let sum = |at: usize, axis: usize| around(at).iter().map(|&other| plain[usize::from(other)][axis]).sum::<f64>();
        let mean = |at: usize| [0, 1, 2].map(|axis| (plain[at][axis] + sum(at, axis)) / 4.0);
        plain = (0..count).map(|at| if pass < wanted(at) { mean(at) } else { plain[at] }).collect();
    }
    let apart = |a, b| planefit::vec3::norm(planefit::vec3::sub(unit(a), unit(b)));
    assert_eq!(smoother.normals().count(), count);
    for (at, (normal, bend)) in smoother.normals().enumerate() {
        let plain_bend: f64 = around(at).iter().map(|&other| apart(plain[at], plain[usize::from(other)])).sum();
        assert!(apart(widen(normal), plain[at]) < 1e-6 && (f64::from(bend) - plain_bend).abs() < 1e-5);
    }
}
