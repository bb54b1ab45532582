//! Links each site of a cloud to its nearest neighbours.

use planefit::Tree;
use planefit::simd::arch;
use planefit::tasks::Awake;
use planefit::vec3::{norm, sub, widen};
use rayon::prelude::*;

use crate::cells::Cells;
use crate::nearby::{self, BATCH};
use crate::tuning::{
    CLUMP, DOUBLINGS, FEW_LINES, LAST_LINES, LINE, LINE_CELLS, LINE_RUN, LINE_SAMPLE, LINE_STEP, NEIGHBOURS,
};

/// A site whose neighbours lie along a line or in a clump, and the level of the cells that would spread them.
struct Line {
    site: u32,
    neighbours: [u32; NEIGHBOURS],
    level: u8,
}

/// Finds each site's neighbours. First widens the cells along scan lines and around near-copies until those
/// spread over the surface.
pub(crate) fn link(cells: &mut Cells, neighbours: &mut Vec<[u32; NEIGHBOURS]>) {
    let mut search =
        |tree: Tree<'_>, count: usize| tree.neighbours_at(arch(), &Vec::from_iter(0..count as u32), neighbours);
    // A site speaks for its neighbours, so a few are enough.
    let mut asked: Vec<u32> = (0..cells.len() as u32).step_by(LINE_STEP).collect();
    for doubling in 0..DOUBLINGS {
        let tree = Tree::new(&cells.centres, &cells.codes);
        if doubling == 0 {
            let runs = asked.chunks(LINE_RUN).step_by(asked.len() / LINE_SAMPLE + 1);
            let sample: Vec<u32> = runs.flatten().copied().collect();
            // Wires and gutters are lines too, and not worth widening.
            if FEW_LINES * lines(cells, &tree, &sample).len() <= sample.len() {
                return search(tree, cells.len());
            }
        }
        let lines = lines(cells, &tree, &asked);
        if LINE_STEP * lines.len() <= cells.len() / LAST_LINES {
            return search(tree, cells.len());
        }
        let mut levels = vec![0; cells.len()];
        for Line { site, neighbours, level } in lines {
            for other in neighbours.into_iter().chain([site]) {
                levels[other as usize] = level.max(levels[other as usize]);
            }
        }
        let widened = (0..).zip(cells.coarsen(|cell| levels[cell])).filter(|(_, level)| *level != 0);
        asked = widened.map(|(site, _)| site).step_by(LINE_STEP).collect();
    }
    search(Tree::new(&cells.centres, &cells.codes), cells.len())
}

/// Those of the sites that are on lines.
fn lines(cells: &Cells, tree: &Tree<'_>, sites: &[u32]) -> Vec<Line> {
    let line = |site: u32, neighbours: [u32; NEIGHBOURS], fit: nearby::Nearby| {
        let [own, second] = [site, neighbours[1]].map(|site| widen(cells.centres[site as usize]));
        let (width, length) = (f64::from(fit.width), f64::from(fit.length));
        let is_line = width < LINE * length || norm(sub(second, own)) < CLUMP * length;
        let line = || Line { site, neighbours, level: cells.level(length / LINE_CELLS).max(1) };
        (is_line && neighbours[NEIGHBOURS - 1] != site).then(line)
    };
    let neighbours = tree.neighbours(sites);
    let batches = sites.par_chunks(BATCH).zip(neighbours.par_chunks(BATCH)).with_min_len(8).awake();
    let found = batches.flat_map_iter(|(sites, neighbours)| {
        let fits = nearby::fit(&cells.centres, |lane| sites[lane], neighbours);
        (0..sites.len()).filter_map(move |lane| line(sites[lane], neighbours[lane], fits[lane]))
    });
    found.collect()
}
