//! The order of the steps that segment a graph.

use rayon::prelude::*;

use crate::borders::settle;
use crate::contacts::contacts;
use crate::curved::curved;
use crate::graph::{Graph, NONE, Part, Partition};
use crate::grow::grow;
use crate::merge::{dissolve, merge, merge_warped};
use crate::tuning::{LAST_TOLERANCE, ROUNDS, TOLERANCE};
use crate::{necks, tongues};

/// How many candidate segments were dropped, by cause.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rejected {
    /// Too few points, or too narrow for the noise.
    pub small: usize,
    /// Slices of foliage or clutter, and triangles that bridge a jump in depth.
    pub rough: usize,
    /// Pieces of curved surfaces.
    pub curved: usize,
}

/// What a kind of input makes of a finished part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Surface,
    Small,
    Rough,
}

/// A segmented graph.
pub(crate) struct Solved {
    pub surfaces: Partition,
    /// The same nodes, with each warped surface still in its flat pieces.
    pub pieces: Partition,
    pub rejected: Rejected,
}

/// Segments a graph. `seek` may add parts that growing missed. `judge` is given each part, its nodes and all labels.
pub(crate) fn solve<G: Graph>(
    graph: &G,
    noise: f64,
    max_distance: Option<f64>,
    seek: impl Fn(&mut Partition),
    judge: impl Fn(&Part, &[u32], &Partition) -> Verdict + Sync,
) -> Solved {
    let mut pieces =
        Partition { labels: vec![NONE; graph.locals().len()], parts: Vec::new(), max_distance, sigmas: TOLERANCE };
    let simplify = |pieces: &mut Partition| {
        let mut touching = contacts(graph, &pieces.labels);
        merge::<G>(pieces, &mut touching);
        dissolve(graph, pieces, &touching);
        touching.retain(|contact| contact.parts.iter().all(|&part| pieces.parts[part].count > 0));
        touching
    };
    for round in 0..ROUNDS {
        grow(graph, &mut pieces);
        if round > 0 {
            seek(&mut pieces);
            pieces.refit(graph);
        }
        simplify(&mut pieces);

        settle(graph, &mut pieces);
        pieces.refit(graph);
    }
    let mut touching = simplify(&mut pieces);
    let bent = curved(graph, &pieces, &touching);
    let on_curves = if G::FACES { Vec::new() } else { tongues::curved_nodes(&pieces, &bent) };
    let curved = pieces.remove(&bent);
    touching.retain(|contact| !bent[contact.parts[0]] && !bent[contact.parts[1]]);

    let mut surfaces = pieces.clone();
    let owners = merge_warped::<G>(&mut surfaces, &touching, noise);
    let parts = surfaces.members().into_par_iter().zip(&surfaces.parts);
    let verdicts: Vec<_> =
        parts.map(|(nodes, part)| (!nodes.is_empty()).then(|| judge(part, &nodes, &surfaces))).collect();
    let [small, rough] = [Verdict::Small, Verdict::Rough]
        .map(|verdict| verdicts.iter().filter(|&&found| found == Some(verdict)).count());
    let doomed: Vec<bool> = owners.iter().map(|&owner| verdicts[owner as usize] != Some(Verdict::Surface)).collect();
    pieces.remove(&doomed);

    // Real errors have longer tails than normal ones, and would leave pinholes. No plane grows any more.
    pieces.sigmas = LAST_TOLERANCE;
    settle(graph, &mut pieces);
    surfaces.labels.clone_from(&pieces.labels);
    surfaces.relabel(|piece| owners[piece as usize]);
    tongues::trim(graph, &mut surfaces, &on_curves);
    if !G::FACES {
        necks::split(graph, &mut surfaces);
    }
    surfaces.refit(graph);
    if let Some(limit) = max_distance {
        let Partition { labels, parts, .. } = &mut surfaces;
        labels.par_iter_mut().zip(graph.nodes()).for_each(|(label, node)| {
            if *label != NONE && graph.distance(node, &parts[*label as usize].plane) > limit {
                *label = NONE;
            }
        });
    }
    Solved { surfaces, pieces, rejected: Rejected { small, rough, curved } }
}
