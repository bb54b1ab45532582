//! Decides what becomes of each segment near a seam, so that every surface comes out once.
//!
//! Segments that hold the same points and fit one plane form a *group*. If one block saw the whole of a group, its
//! drawing stands. Otherwise each block gives what lies in its core, and the pieces are joined.

use std::collections::{BTreeMap, HashMap};

use cloudseg::whole::{LEAST_NOISE, MOST_WARP, WARP, WARP_PEAK, WARP_SLOPE};
use planefit::sets::Sets;
use planefit::vec3::{add, dot, norm, scale};
use polylidar3d::Config;
use polylidar3d::config::Method;

use crate::block::{self, Segment};
use crate::join::{Group, Member};
use crate::layout::Layout;
use crate::seam::Overlap;
use crate::store::Store;
use crate::sums::Sums;
use crate::tuning::{DISPUTED_POINTS, DISPUTED_SHARE, ECHOED, FEWEST, SAME_WAY, SHARED, THICKER};
use crate::{Result, Stage};

/// A segment of the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    /// A block's, as it is.
    Own(usize, u32),
    /// One of the groups of a block's joining task.
    Joined(usize, u32),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Fate {
    Kept,
    /// What it has in its core becomes part of this.
    Piece(Key),
    /// It is another block's view of this.
    Echo(Key),
    Dropped,
}

#[derive(Debug)]
pub(crate) struct Fates {
    /// For each block, those of its *rim*: the segments that another block sees some of.
    fates: Vec<HashMap<u32, Fate>>,
    /// For each block, the groups to join whose first piece it has.
    pub groups: Vec<Vec<Group>>,
}

/// A segment on a block's rim.
struct Node {
    block: usize,
    segment: Segment,
    noise: f64,
    /// The other blocks' segments that have some of its points in their cores, and how many.
    claims: Vec<(usize, f64)>,
}

impl Fates {
    pub fn new(layout: &Layout, store: &Store, config: &Config) -> Result<Self> {
        let (mut nodes, pairs) = load(layout.blocks.len(), store)?;
        let limit = config
            .segment
            .max_distance
            .fixed()
            .filter(|&metres| metres > 0.0)
            .map(|metres| metres / layout.system.unit());
        let groups = group(&nodes, pairs, config.method == Method::Auto, limit);
        let mut all =
            Self { fates: vec![HashMap::new(); layout.blocks.len()], groups: vec![Vec::new(); layout.blocks.len()] };
        let mut fates = vec![Fate::Dropped; nodes.len()];
        for members in groups.values() {
            let first = nodes[members[0]].block;
            if let Some(block) = best_view(&nodes, members) {
                members
                    .iter()
                    .filter(|&&member| nodes[member].block == block)
                    .for_each(|&member| fates[member] = Fate::Kept);
            } else if members.iter().map(|&member| nodes[member].segment.core.count).sum::<f64>() >= FEWEST {
                let key = Key::Joined(first, all.groups[first].len() as u32);
                members.iter().for_each(|&member| fates[member] = Fate::Piece(key));
                all.groups[first].push(joined(&mut nodes, members, layout));
            }
        }
        find_echoes(&nodes, &mut fates);
        for (node, fate) in nodes.iter().zip(fates) {
            all.fates[node.block].insert(node.segment.number, fate);
        }
        Ok(all)
    }

    pub fn of(&self, block: usize, segment: u32) -> Fate {
        self.fates[block].get(&segment).copied().unwrap_or(Fate::Kept)
    }

    pub fn is_on_rim(&self, block: usize, segment: u32) -> bool {
        self.fates[block].contains_key(&segment)
    }
}

impl Fate {
    /// What the segment with this fate is in the result.
    pub fn key(self, block: usize, segment: u32) -> Option<Key> {
        match self {
            Self::Kept => Some(Key::Own(block, segment)),
            Self::Piece(key) | Self::Echo(key) => Some(key),
            Self::Dropped => None,
        }
    }
}

/// Makes each dropped segment the echo of the one in the result that has most of its points, if they are enough.
fn find_echoes(nodes: &[Node], fates: &mut [Fate]) {
    let mut shares: Vec<BTreeMap<usize, f64>> = vec![BTreeMap::new(); nodes.len()];
    for (one, node) in nodes.iter().enumerate() {
        for &(other, points) in &node.claims {
            *shares[one].entry(other).or_default() += points;
            *shares[other].entry(one).or_default() += points;
        }
    }
    // Twice, since a block may share its points only with a third block's echo of the surface.
    for (echo, shares) in shares.iter().enumerate().cycle().take(2 * nodes.len()) {
        if fates[echo] == Fate::Dropped && shares.values().any(|&points| points >= ECHOED * nodes[echo].segment.count) {
            let key = |other: usize| fates[other].key(nodes[other].block, nodes[other].segment.number);
            let known = shares.iter().filter_map(|(&other, &points)| Some((key(other)?, points)));
            fates[echo] = known.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(Fate::Dropped, |(key, _)| Fate::Echo(key));
        }
    }
}

/// All rims, and the pairs of segments that are one by their points, the surest first.
fn load(blocks: usize, store: &Store) -> Result<(Vec<Node>, Vec<[usize; 2]>)> {
    let (mut nodes, mut pairs) = (Vec::new(), Vec::new());
    for block in 0..blocks {
        let block::Head { rim, noise, .. } = store.head(Stage::Extract, block)?;
        nodes.extend(rim.into_iter().map(|segment| Node { block, segment, noise, claims: Vec::new() }));
    }
    for block in 0..blocks {
        for Overlap { blocks, segments, shared, sizes } in store.head::<Vec<Overlap>>(Stage::Compare, block)? {
            let place = |side: usize| {
                nodes.partition_point(|node| (node.block, node.segment.number) < (blocks[side], segments[side]))
            };
            let (pair, points) = ([0, 1].map(place), shared[0] + shared[1]);
            for side in (0..2).filter(|&side| shared[side] > 0.0) {
                nodes[pair[1 - side]].claims.push((pair[side], shared[side]));
            }
            // If only one block takes a surface across the seam, the two must be alike in all the zone.
            let size = if shared.contains(&0.0) { sizes[0].max(sizes[1]) } else { sizes[0].min(sizes[1]) };
            if points >= SHARED * size && pair.iter().all(|&node| nodes[node].segment.core.count > 0.0) {
                pairs.push((pair, points));
            }
        }
    }
    pairs.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok((nodes, pairs.into_iter().map(|(pair, _)| pair).collect()))
}

/// The groups of the segments that have points in their cores. With `is_planar` each must fit a plane, or a chain of
/// blocks would make one surface of a hill. `limit` is the user's on the distance from it.
fn group(nodes: &[Node], pairs: Vec<[usize; 2]>, is_planar: bool, limit: Option<f64>) -> BTreeMap<u32, Vec<usize>> {
    let mut sets = Sets::new(nodes.len());
    let mut wholes: Vec<(Sums, f64)> = nodes.iter().map(|node| (node.segment.core, node.segment.rmse)).collect();
    for pair in pairs {
        let ([a, b], [one, other]) = (pair.map(|node| sets.root(node)), pair.map(|node| &nodes[node]));
        let (sums, thickest) = (wholes[a].0.joined(&wholes[b].0), wholes[a].1.max(wholes[b].1));
        let (plane, noise) = (sums.fit(one.segment.normal), one.noise.max(other.noise));
        let noise = noise.max(LEAST_NOISE * one.segment.spacing);
        let warp =
            limit.map_or((WARP_SLOPE * plane.width).clamp(WARP * noise, MOST_WARP * noise), |limit| limit / WARP_PEAK);
        let warp = warp.max(THICKER * thickest);
        let fits = dot(one.segment.normal, other.segment.normal).abs() >= SAME_WAY
            && plane.thickness <= warp
            && [a, b].iter().all(|&root| wholes[root].0.distance(&plane) <= WARP_PEAK * warp);
        if a != b && (fits || !is_planar) {
            sets.attach(a.max(b), a.min(b));
            wholes[a.min(b)] = (sums, thickest);
        }
    }
    let mut groups: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (node, root) in sets.roots().into_iter().enumerate().filter(|(node, _)| nodes[*node].segment.core.count > 0.0) {
        groups.entry(root).or_default().push(node);
    }
    groups
}

/// The block with the most points of a group, among those that saw all of it and that the others hardly dispute.
fn best_view(nodes: &[Node], members: &[usize]) -> Option<usize> {
    let in_cores = |members: &[usize]| members.iter().map(|&member| nodes[member].segment.core.count).sum::<f64>();
    let total = in_cores(members);
    let stands = |view: &&[usize]| {
        let claims = view.iter().flat_map(|&member| &nodes[member].claims);
        let (within, foreign): (Vec<_>, Vec<_>) = claims.partition(|claim| members.binary_search(&claim.0).is_ok());
        let [within, foreign] =
            [within, foreign].map(|claims| claims.iter().map(|claim: &&(usize, f64)| claim.1).sum::<f64>());
        let missed = total - in_cores(view) - within;
        view.iter().all(|&member| nodes[member].segment.is_whole)
            && missed.max(foreign) <= (DISPUTED_SHARE * total).min(DISPUTED_POINTS)
    };
    let views = members.chunk_by(|&a, &b| nodes[a].block == nodes[b].block).filter(stands);
    views.max_by(|a, b| in_cores(a).total_cmp(&in_cores(b))).map(|view| nodes[view[0]].block)
}

fn joined(nodes: &mut [Node], members: &[usize], layout: &Layout) -> Group {
    let segments = || members.iter().map(|&member| &nodes[member].segment);
    let first = &nodes[members[0]].segment;
    let sums = segments().skip(1).fold(first.core, |sums, segment| sums.joined(&segment.core));
    let towards = segments().fold([0.0; 3], |sum, segment| add(sum, scale(segment.normal, segment.core.count)));
    let (mut plane, spacing) =
        (sums.fit(towards), segments().map(|segment| segment.spacing * segment.core.count).sum::<f64>() / sums.count);
    // A lone piece stays on its plane, and so keeps the corners that it shares.
    if members.len() == 1 || norm(plane.normal) == 0.0 {
        (plane.centre, plane.normal) = (first.point, first.normal);
    }
    let member = |&member: &usize| {
        let Node { block, segment, .. } = &mut nodes[member];
        Member { block: *block, core: layout.blocks[*block].core, surfaces: std::mem::take(&mut segment.surfaces) }
    };
    Group {
        point: plane.centre,
        normal: plane.normal,
        rmse: sums.distance(&plane),
        spacing,
        members: members.iter().map(member).collect(),
    }
}
