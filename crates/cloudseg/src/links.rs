//! Links each site of a cloud to its nearest neighbours.

use planefit::vec3::{norm, sub, widen};
use planefit::{Fit, Moments, Tree};
use rayon::prelude::*;

use crate::cells::Cells;
use crate::graph::CHUNK;
use crate::tuning::{CLUMP, DOUBLINGS, FEW_LINES, LINE, LINE_CELLS, LINE_STEP, NEIGHBOURS};

/// Each site's neighbours. First widens the cells along scan lines and around near-copies until those
/// spread over the surface.
pub(crate) fn link(cells: &mut Cells) -> Vec<[u32; NEIGHBOURS]> {
    let search = |cells: &Cells, levels: &[u8]| {
        Tree::new(&cells.centres, &cells.codes).neighbours::<NEIGHBOURS>(|site| levels.get(site as usize) != Some(&0))
    };
    let mut neighbours = search(cells, &[]);
    for doubling in 0..DOUBLINGS {
        let line = |(site, around): (usize, &[u32; NEIGHBOURS])| {
            let fit = (around[NEIGHBOURS - 1] != site as u32).then(|| neighbourhood(cells, site as u32, around))?;
            let nearest = norm(sub(widen(cells.centres[around[1] as usize]), widen(cells.centres[site])));
            let is_clump = nearest < CLUMP * fit.length;
            (fit.width < LINE * fit.length || is_clump).then(|| (site, cells.level(fit.length / LINE_CELLS).max(1)))
        };
        // A site speaks for its neighbours, so a few are enough.
        let lines: Vec<_> =
            neighbours.par_iter().enumerate().step_by(LINE_STEP).with_min_len(CHUNK).filter_map(line).collect();
        match doubling {
            // Wires and gutters are lines too, and not worth a second search.
            0 if LINE_STEP * lines.len() <= cells.len() / FEW_LINES => return neighbours,
            _ if lines.is_empty() => break,
            _ => {}
        }
        let mut levels = vec![0; cells.len()];
        for (site, level) in lines {
            for other in neighbours[site].iter().map(|&other| other as usize).chain([site]) {
                levels[other] = level.max(levels[other]);
            }
        }
        let levels = cells.coarsen(&levels);
        neighbours = search(cells, &levels);
    }
    search(cells, &[])
}

/// The plane of a site and its neighbours.
pub(crate) fn neighbourhood(cells: &Cells, site: u32, neighbours: &[u32; NEIGHBOURS]) -> Fit {
    let point = |site: u32| Moments::point(widen(cells.centres[site as usize]), 1.0);
    let mut moments = point(site);
    for &other in neighbours.iter().take_while(|&&other| other != site) {
        moments += point(other);
    }
    moments.fit([0.0; 3])
}
