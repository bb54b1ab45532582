//! Puts a mesh's triangles in a rough order in space, in which they can be cut into blocks.

use planefit::tasks::Awake;
use planefit::vec3::{narrow, sub, widen};
use planefit::zorder::{code_3d, cut};
use rayon::prelude::*;

use crate::graph::{CHUNK, NONE};
use crate::tuning::BLOCK;
use crate::usable::{bulk, size};

/// The least and the most bits of a cell's place along one axis.
const BITS: [u32; 2] = [4, 7];

/// Which triangle each node is, and the reverse.
#[derive(Debug, Default)]
pub(crate) struct Order {
    pub triangles: Vec<u32>,
    /// `NONE` for a triangle that takes no part.
    pub nodes: Vec<u32>,
    /// Where each block starts, and where the last ends.
    pub blocks: Vec<u32>,
}

impl Order {
    /// Sorts by cells of a few hundred triangles. `corner` gives a vertex of each of `count` that takes part.
    pub fn sort(&mut self, points: &[[f32; 3]], count: usize, corner: impl Fn(u32) -> Option<u32> + Sync) {
        let bits = if count > BLOCK { (count.ilog2() / 2 - 3).clamp(BITS[0], BITS[1]) } else { 0 };
        let place = |triangle: usize| corner(triangle as u32).map_or([f64::NAN; 3], |at| widen(points[at as usize]));
        let bulk = bulk(if bits > 0 { count } else { 0 }, place);
        // The bulk takes the middle half of the grid.
        let (low, last) = (narrow(bulk.map(|[low, _]| low - size(bulk) / 2.0)), (1u32 << bits) - 1);
        let per_cell = (f64::from(last) / (2.0 * size(bulk))) as f32;
        let code = |&point: &[f32; 3]| {
            let [x, y, z] = sub(point, low);
            let place = |offset: f32| ((offset * per_cell) as u32).min(last);
            code_3d([place(x), place(y), place(z)]) as u32
        };
        let (codes, unused): (Vec<_>, _) =
            (points.par_iter().with_min_len(CHUNK).awake().map(code).collect(), 1 << (3 * bits));
        let cell = |triangle: u32| corner(triangle).map_or(unused, |corner| codes[corner as usize]);
        (0..count as u32).into_par_iter().with_min_len(CHUNK).awake().map(cell).collect_into_vec(&mut self.nodes);

        let (mut next, mut end) = (vec![0; unused as usize + 1], 0);
        self.nodes.iter().for_each(|&cell| next[cell as usize] += 1);
        next.iter_mut().for_each(|count| (*count, end) = (end, end + *count));
        self.triangles.resize(count, 0);
        let used = next[unused as usize];
        for (triangle, node) in (0..).zip(&mut self.nodes) {
            let next = &mut next[*node as usize];
            (self.triangles[*next as usize], *node) = (triangle, if *next < used { *next } else { NONE });
            *next += 1;
        }
        self.triangles.truncate(used as usize);
        self.blocks = cut(&self.triangles, |&triangle| cell(triangle).into(), BLOCK);
    }
}
