//! Cuts rings wherever they meet, until they meet only in identical vertices.
//!
//! A vertex closer to an edge than the *clearance* is put into that edge, and vertices closer than
//! twice the clearance are merged. What remains is so far from any tie that plain floating point
//! decides every later question correctly, and rounding the result cannot make it cross.

use crate::plane::{Bounds, Point, cross, dot, left_to_right, length_squared, precedes, taxicab};
use crate::rings::Rings;
use crate::tree::Tree;

/// Marks a point that is no node.
pub(crate) const PLAIN: u32 = u32::MAX;
/// Rounds after which the clearance doubles with each, which must end any knot of near misses.
const PATIENCE: usize = 12;

/// The least distance kept between a vertex and an edge that does not end in it.
pub(crate) fn clearance(bounds: Bounds) -> f64 {
    // 1e-7 is a hundred rounding steps at the 10,000 km of a map grid, wherever the caller moves
    // the result. Tiny drawings get less; those far from the origin, 256 of their own steps.
    let wanted = (bounds.extent() * 2e-6).clamp(1e-70, 1e-7);
    wanted.max(bounds.reach() * 256.0 * f64::EPSILON)
}

/// How two parts of the outline meet. Vertices and edges are indices into the points.
pub(crate) enum Contact {
    /// Two vertices are identical; or, given twice, one is the tip of a spike with no width.
    Touch(usize, usize),
    /// Two vertices are too close.
    Near(usize, usize),
    /// A vertex is too close to the inside of an edge.
    Graze { vertex: usize, edge: usize },
    /// Two edges cross, each at a share of its length.
    Cross {
        edges: [usize; 2],
        shares: [f64; 2],
        shallow: bool,
    },
}

/// Tests for contacts at one clearance.
pub(crate) struct Probe<'a> {
    points: &'a [Point],
    clearance: f64,
    /// Below this sine of their angle, rounding may misplace two edges' crossing by the clearance.
    least_sine: f64,
}

impl<'a> Probe<'a> {
    pub fn new(rings: &'a Rings, bounds: Bounds, clearance: f64) -> Self {
        let least_sine = 8.0 * f64::EPSILON * bounds.reach() / clearance;
        Self {
            points: &rings.points,
            clearance,
            least_sine,
        }
    }

    /// Tests two edges for a crossing, and the *start* of each against the other edge. Every
    /// vertex starts an edge, so no contact is missed and none is reported twice.
    #[inline]
    pub fn edges(&self, i: usize, j: usize, found: &mut Vec<Contact>) {
        let [a, b, c, d] = [i, i + 1, j, j + 1].map(|index| self.points[index]);
        let (size_i, size_j) = (taxicab(b - a), taxicab(d - c));
        let sides_of_i = [cross(b - a, c - a), cross(b - a, d - a)];
        let sides_of_j = [cross(d - c, a - c), cross(d - c, b - c)];
        if sides_of_i[0].abs() <= 2.0 * self.clearance * size_i {
            self.vertex(j, i, found);
        }
        if sides_of_j[0].abs() <= 2.0 * self.clearance * size_j {
            self.vertex(i, j, found);
        }
        // A crossing by less than this margin is a graze or a near miss, and is mended as one.
        let straddles = |[from, to]: [f64; 2], size: f64| {
            let margin = 0.5 * self.clearance * size;
            (from * to < 0.0) & (from.abs() > margin) & (to.abs() > margin)
        };
        if straddles(sides_of_i, size_i) & straddles(sides_of_j, size_j) {
            let shares = [sides_of_j, sides_of_i].map(|[from, to]| from / (from - to));
            let shallow = (sides_of_i[0] - sides_of_i[1]).abs() < self.least_sine * size_i * size_j;
            found.push(Contact::Cross {
                edges: [i, j],
                shares,
                shallow,
            });
        }
    }

    fn vertex(&self, vertex: usize, edge: usize, found: &mut Vec<Contact>) {
        let (point, start, end) = (
            self.points[vertex],
            self.points[edge],
            self.points[edge + 1],
        );
        let limit = self.clearance * self.clearance;
        if point == start {
            found.push(Contact::Touch(vertex, edge));
        } else if length_squared(point - start) < 4.0 * limit {
            found.push(Contact::Near(vertex, edge));
        } else if length_squared(point - end) >= 4.0 * limit {
            let (along, span) = (dot(point - start, end - start), length_squared(end - start));
            if 0.0 < along
                && along < span
                && cross(end - start, point - start).powi(2) < limit * span
            {
                found.push(Contact::Graze { vertex, edge });
            }
        }
    }

    /// Tests each edge against the next, the pairs that the tree leaves out.
    fn corners(&self, rings: &Rings, found: &mut Vec<Contact>) {
        let limit = 4.0 * self.clearance * self.clearance;
        for ring in 0..rings.len() {
            for (vertex, corner) in rings.edges(ring).zip(rings.get(ring).windows(3)) {
                let (back, ahead) = (corner[0] - corner[1], corner[2] - corner[1]);
                let in_line = cross(back, ahead).powi(2) < limit * length_squared(ahead);
                if (in_line & (dot(back, ahead) > 0.0)) | (length_squared(back) < limit) {
                    self.vertex(vertex, vertex + 1, found);
                    if corner[0] == corner[2] {
                        found.push(Contact::Touch(vertex + 1, vertex + 1));
                    }
                }
            }
        }
    }
}

/// Rings that meet only in identical vertices, the nodes.
pub(crate) struct Noded {
    pub rings: Rings,
    /// What each ring adds to the winding number on its left.
    pub weights: Vec<i64>,
    /// For each point its node, or [`PLAIN`]. Every ring starts and ends at a node.
    pub nodes: Vec<u32>,
    pub node_count: usize,
    pub bounds: Bounds,
    /// The tree of `rings`, if they were searched as they now stand and so have their clearance.
    pub tree: Option<Tree>,
    /// Whether any vertex was added or moved.
    pub changed: bool,
}

/// How far noding goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rigour {
    /// Stop once the topology is certain, although new vertices may lack clearance. This saves
    /// searching the many pieces that an overlay is about to discard.
    Topology,
    /// Go on until a search finds nothing to mend.
    Clearance,
}

pub(crate) fn node(mut rings: Rings, mut weights: Vec<i64>, rigour: Rigour) -> Noded {
    let bounds = rings.bounds();
    let mut clearance = clearance(bounds);
    let mut round = 0;
    loop {
        let tree = Tree::new(&rings, bounds, clearance);
        let probe = Probe::new(&rings, bounds, clearance);
        let mut contacts = tree.pairs(|i, j, found| probe.edges(i, j, found));
        probe.corners(&rings, &mut contacts);
        let (mut nodes, mut node_count) = number_nodes(&rings, &contacts);
        if contacts
            .iter()
            .all(|contact| matches!(contact, Contact::Touch(..)))
        {
            return Noded {
                rings,
                weights,
                nodes,
                node_count,
                bounds,
                tree: Some(tree),
                changed: round > 0,
            };
        }

        merge_near_vertices(&mut rings, &contacts);
        let cuts = list_cuts(&rings.points, &contacts, &mut node_count);
        let is_clear = |contact: &Contact| {
            matches!(
                contact,
                Contact::Touch(..) | Contact::Cross { shallow: false, .. }
            )
        };
        let is_crowded = |two: &[Cut]| {
            two[0].edge == two[1].edge && taxicab(two[0].at - two[1].at) < 2.0 * clearance
        };
        let certain = contacts.iter().all(is_clear) && !cuts.windows(2).any(is_crowded);
        (rings, nodes) = insert_cuts(&rings, &nodes, &cuts);
        if certain && rigour == Rigour::Topology {
            return Noded {
                rings,
                weights,
                nodes,
                node_count,
                bounds,
                tree: None,
                changed: true,
            };
        }

        (rings, weights) = drop_repeats(&rings, &weights);
        round += 1;
        if round > PATIENCE {
            clearance *= 2.0;
        }
    }
}

/// Gives one number to each group of identical vertices, and one to each ring's start.
fn number_nodes(rings: &Rings, contacts: &[Contact]) -> (Vec<u32>, usize) {
    let mut nodes = vec![PLAIN; rings.points.len()];
    let mut touches: Vec<(usize, usize)> = (contacts.iter())
        .filter_map(|contact| match *contact {
            Contact::Touch(a, b) if a <= b => Some((a, b)),
            _ => None,
        })
        .collect();
    // A group's first vertex touches all the others, so in this order it names them all.
    touches.sort_unstable_by_key(|&(first, _)| first);
    let mut count = 0;
    let mut join = |first: usize, other: usize| {
        if nodes[first] == PLAIN {
            nodes[first] = count;
            count += 1;
        }
        nodes[other] = nodes[first];
    };
    touches
        .into_iter()
        .for_each(|(first, other)| join(first, other));
    (0..rings.len())
        .map(|ring| rings.edges(ring))
        .for_each(|edges| join(edges.start, edges.end));
    (nodes, count as usize)
}

/// Moves each vertex onto the leftmost near one that stays. A vertex that has moved attracts no
/// other, or a densely sampled curve would be drawn into one point.
fn merge_near_vertices(rings: &mut Rings, contacts: &[Contact]) {
    let points = &mut rings.points;
    let mut moves: Vec<(usize, usize)> = (contacts.iter())
        .filter_map(|contact| match *contact {
            Contact::Near(a, b) => Some(if precedes(points[a], points[b]) {
                (a, b)
            } else {
                (b, a)
            }),
            _ => None,
        })
        .collect();
    if moves.is_empty() {
        return;
    }
    moves.sort_by(|a, b| left_to_right(points[a.0], points[b.0]));
    let mut moved = vec![false; points.len()];
    for (target, vertex) in moves {
        if !moved[target] && !moved[vertex] {
            (points[vertex], moved[vertex]) = (points[target], true);
        }
    }
    for ring in 0..rings.len() {
        let edges = rings.edges(ring);
        rings.points[edges.end] = rings.points[edges.start];
    }
}

/// A new vertex in an edge.
struct Cut {
    edge: u32,
    node: u32,
    share: f64,
    at: Point,
}

/// The cuts in order along the rings. Each crossing becomes a new node.
fn list_cuts(points: &[Point], contacts: &[Contact], node_count: &mut usize) -> Vec<Cut> {
    let mut cuts = Vec::with_capacity(2 * contacts.len());
    for contact in contacts {
        match *contact {
            Contact::Graze { vertex, edge } => {
                let (at, along) = (points[vertex], points[edge + 1] - points[edge]);
                let share = dot(at - points[edge], along) / length_squared(along);
                cuts.push(Cut {
                    edge: edge as u32,
                    node: PLAIN,
                    share,
                    at,
                });
            }
            Contact::Cross { edges, shares, .. } => {
                let at = points[edges[0]] + (points[edges[0] + 1] - points[edges[0]]) * shares[0];
                let node = *node_count as u32;
                cuts.extend([0, 1].map(|k| Cut {
                    edge: edges[k] as u32,
                    node,
                    share: shares[k],
                    at,
                }));
                *node_count += 1;
            }
            Contact::Touch(..) | Contact::Near(..) => {}
        }
    }
    cuts.sort_unstable_by_key(|cut| u128::from(cut.edge) << 64 | u128::from(cut.share.to_bits()));
    cuts
}

fn insert_cuts(rings: &Rings, nodes: &[u32], cuts: &[Cut]) -> (Rings, Vec<u32>) {
    let size = nodes.len() + cuts.len();
    let (mut cut_rings, mut cut_nodes) = (Rings::with_capacity(size), Vec::with_capacity(size));
    let mut cuts = cuts.iter().peekable();
    for edges in (0..rings.len()).map(|ring| rings.edges(ring)) {
        let span = edges.start..=edges.end;
        for (index, (&point, &node)) in span
            .clone()
            .zip(rings.points[span.clone()].iter().zip(&nodes[span]))
        {
            cut_rings.points.push(point);
            cut_nodes.push(node);
            while let Some(cut) = cuts.next_if(|cut| cut.edge as usize == index) {
                cut_rings.points.push(cut.at);
                cut_nodes.push(cut.node);
            }
        }
        cut_rings.end_ring();
    }
    (cut_rings, cut_nodes)
}

/// Removes the edges of no length that merging leaves, and the rings that it collapsed.
fn drop_repeats(rings: &Rings, weights: &[i64]) -> (Rings, Vec<i64>) {
    let (mut kept, mut kept_weights) = (Rings::with_capacity(rings.points.len()), Vec::new());
    for (ring, &weight) in rings.iter().zip(weights) {
        kept.points.extend_from_slice(ring);
        if kept.close() {
            kept_weights.push(weight);
        }
    }
    (kept, kept_weights)
}
