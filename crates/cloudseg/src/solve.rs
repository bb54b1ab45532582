//! The order of the steps that segment a graph.

use planefit::tasks::{self, Awake};
use rayon::prelude::*;

use crate::blocks::add_parts;
use crate::borders::settle;
use crate::contacts::contacts;
use crate::curved::curved;
use crate::graph::{Graph, NONE};
use crate::grow::grow;
use crate::merge::{dissolve, merge, merge_warped};
use crate::partition::{Part, Partition};
use crate::tuning::{LAST_TOLERANCE, ROUNDS, TOLERANCE};
use crate::verdicts::{Verdict, Verdicts, verdicts};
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

/// A segmented graph.
pub(crate) struct Solved {
    pub surfaces: Partition,
    /// The same nodes, with each warped surface still in its flat pieces.
    pub pieces: Partition,
    pub rejected: Rejected,
}

/// Segments a graph. `seek` may add parts that growing missed. `judge` is as for [`verdicts`].
pub(crate) fn solve<G: Graph>(
    graph: &G,
    noise: f64,
    max_distance: Option<f64>,
    seek: impl Fn(&mut Partition),
    judge: impl Fn(&Part, &[u32], &Partition, &Verdicts) -> Verdict + Sync,
) -> Solved {
    let mut pieces = Partition { labels: vec![NONE; graph.len()], parts: Vec::new(), max_distance, sigmas: TOLERANCE };
    let simplify = |pieces: &mut Partition, with_free: bool| {
        let (members, (mut touching, touches)) =
            tasks::join(|| pieces.members(), || contacts(graph, &pieces.labels, with_free));
        let owners = merge::<G>(pieces, &mut touching);
        let members = members.merged(&owners);
        dissolve(graph, pieces, &members, &touching);
        let owners = pieces.living(&owners);
        pieces.relabel(|label| owners[label as usize]);
        touching.retain(|contact| contact.parts.iter().all(|&part| pieces.parts[part].count > 0));
        (touching, touches, members)
    };
    for round in 0..ROUNDS {
        add_parts(graph, &mut pieces, |block| grow(graph, block));
        if round > 0 {
            seek(&mut pieces);
        }
        let (_, touches, _) = simplify(&mut pieces, true);
        let before = settle(graph, &mut pieces, Some(&touches));
        pieces.refit(graph, &before, pieces.parts.len());
    }
    // A mesh's neighbours are mutual, so it makes no difference there which side asks.
    let (mut touching, touches, members) = simplify(&mut pieces, G::FACES);
    let touches = G::FACES.then_some(touches);
    let bent = curved(graph, &pieces, &members, &touching);
    let on_curves = if G::FACES { Vec::new() } else { tongues::curved_nodes(&pieces, &bent) };
    let curved = pieces.empty(&bent);
    touching.retain(|contact| !bent[contact.parts[0]] && !bent[contact.parts[1]]);

    let mut surfaces = Partition { labels: Vec::new(), parts: pieces.parts.clone(), ..pieces };
    let owners = merge_warped::<G>(&mut surfaces, &touching, noise);
    let living = surfaces.living(&owners);
    let members = members.merged(&living);
    surfaces.labels.clone_from(&pieces.labels);
    surfaces.relabel(|piece| living[piece as usize]);
    let pairs = touching.iter().map(|contact| contact.parts.map(|part| owners[part] as usize));
    let verdicts = verdicts(&surfaces, &members, pairs, judge);
    drop(members);
    let [small, rough] = [Verdict::Small, Verdict::Rough]
        .map(|verdict| verdicts.iter().filter(|&&found| found == Some(verdict)).count());
    let doomed: Vec<bool> = owners.iter().map(|&owner| verdicts[owner as usize] != Some(Verdict::Surface)).collect();
    pieces.empty(&doomed);
    surfaces.empty(&doomed);
    pieces.relabel(|piece| if doomed[piece as usize] { NONE } else { piece });

    // Real errors have longer tails than normal ones, and would leave pinholes. No plane grows any more.
    (pieces.sigmas, surfaces.labels) = (LAST_TOLERANCE, Vec::new());
    surfaces.labels = settle(graph, &mut pieces, touches.as_ref());
    drop(touches);
    surfaces.relabel(|piece| owners[piece as usize]);
    let before = std::mem::replace(&mut surfaces.labels, pieces.labels.clone());
    surfaces.relabel(|piece| owners[piece as usize]);
    tongues::trim(graph, &mut surfaces, &on_curves);
    surfaces.refit(graph, &before, surfaces.parts.len());
    // The next step needs the memory.
    drop((before, on_curves));
    if !G::FACES {
        necks::split(graph, &mut surfaces);
    }
    if let Some(limit) = max_distance {
        let before = surfaces.labels.clone();
        let Partition { labels, parts, .. } = &mut surfaces;
        labels.par_iter_mut().zip(graph.nodes()).awake().for_each(|(label, node)| {
            if *label != NONE && graph.distance(node, &parts[*label as usize].plane) > limit {
                *label = NONE;
            }
        });
        // The planes stay, or the limit would not hold.
        let freed = before.into_iter().zip(&*labels).filter(|(old, new)| old != *new);
        freed.for_each(|(old, _)| parts[old as usize].count -= 1);
    }
    Solved { surfaces, pieces, rejected: Rejected { small, rough, curved } }
}
