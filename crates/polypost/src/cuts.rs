//! The vertices that contacts add to edges, and the numbering of the nodes where rings meet.

use crate::contacts::Contact;
use crate::plane::{Point, dot, length_squared, taxicab};
use crate::rings::Rings;

/// Marks a point that is no node.
pub(crate) const PLAIN: u32 = u32::MAX;

/// The nodes of some rings.
pub(crate) struct Nodes {
    /// For each point its node, or [`PLAIN`]. Every ring starts and ends at a node.
    pub of_point: Vec<u32>,
    /// Where each node is.
    pub places: Vec<Point>,
}

impl Nodes {
    /// Gives one number to each group of identical vertices, and one to each ring's start.
    pub fn new(rings: &Rings, contacts: &[Contact]) -> Self {
        let mut touches: Vec<(usize, usize)> = (contacts.iter())
            .filter_map(|contact| match *contact {
                Contact::Touch(a, b) if a <= b => Some((a, b)),
                _ => None,
            })
            .collect();
        // A group's first vertex touches all the others, so in this order it names them all.
        touches.sort_unstable_by_key(|&(first, _)| first);
        let closings = (0..rings.len()).map(|ring| rings.edges(ring)).map(|edges| (edges.start, edges.end));
        let places = Vec::with_capacity(rings.len() + contacts.len());
        let mut nodes = Self { of_point: vec![PLAIN; rings.points.len()], places };
        for (first, other) in touches.into_iter().chain(closings) {
            nodes.of_point[other] = nodes.at_vertex(rings, first);
        }
        nodes
    }

    fn add(&mut self, place: Point) -> u32 {
        self.places.push(place);
        self.places.len() as u32 - 1
    }

    /// The node of a vertex, which becomes one if it is not yet.
    fn at_vertex(&mut self, rings: &Rings, vertex: usize) -> u32 {
        if self.of_point[vertex] == PLAIN {
            self.of_point[vertex] = self.add(rings.points[vertex]);
        }
        self.of_point[vertex]
    }
}

/// A node to be put into an edge.
#[derive(Clone, Copy, Default)]
struct Cut {
    edge: u32,
    node: u32,
    share: f64,
}

/// All the cuts of one round, in order along the rings.
pub(crate) struct Cuts {
    cuts: Vec<Cut>,
    nodes: Nodes,
    /// The furthest that a cut lies from its edge, or from another that it was welded to.
    pub drift: f64,
}

impl Cuts {
    pub fn new(rings: &Rings, contacts: &[Contact], mut nodes: Nodes) -> Self {
        let points = &rings.points;
        let (mut cuts, mut drift) = (Vec::with_capacity(2 * contacts.len()), 0.0_f64);
        for contact in contacts {
            if let Contact::Graze { vertex, edge } = *contact {
                let (along, to_vertex) = (points[edge + 1] - points[edge], points[vertex] - points[edge]);
                // Merging may since have shortened the edge, even to nothing.
                let share = (dot(to_vertex, along) / length_squared(along)).max(0.0);
                drift = drift.max(taxicab(to_vertex - along * share));
                cuts.push(Cut { edge: edge as u32, node: nodes.at_vertex(rings, vertex), share });
                // If the edge doubles back over its neighbour, one of its ends is a spike's tip.
                nodes.at_vertex(rings, edge);
                nodes.at_vertex(rings, edge + 1);
            }
        }
        // Crossings come last, so that a weld, which keeps the lowest number, moves no old vertex.
        for contact in contacts {
            if let Contact::Cross { edges: [i, j], shares, .. } = *contact {
                let node = nodes.add(points[i] + (points[i + 1] - points[i]) * shares[0]);
                cuts.push(Cut { edge: i as u32, node, share: shares[0] });
                cuts.push(Cut { edge: j as u32, node, share: shares[1] });
            }
        }
        Self { cuts: sorted(&cuts, points.len()), nodes, drift }
    }

    /// Makes one node of cuts that follow each other within `distance`, as where an edge crosses
    /// two that overlap.
    pub fn weld(&mut self, distance: f64) {
        let Nodes { of_point, places } = &mut self.nodes;
        let gap = |a: u32, b: u32| taxicab(places[a as usize] - places[b as usize]);
        let is_close = |two: &&[Cut]| two[0].edge == two[1].edge && gap(two[0].node, two[1].node) < distance;
        let mut close = self.cuts.windows(2).filter(is_close).peekable();
        if close.peek().is_none() {
            return;
        }
        let mut parents: Vec<u32> = (0..places.len() as u32).collect();
        for two in close {
            let (a, b) = (root(&mut parents, two[0].node), root(&mut parents, two[1].node));
            parents[a.max(b) as usize] = a.min(b);
        }
        // Parents have lower numbers than their children, so one pass can renumber them all.
        let mut kept: Vec<Point> = Vec::with_capacity(places.len());
        for (node, &place) in places.iter().enumerate() {
            if parents[node] as usize == node {
                parents[node] = kept.len() as u32;
                kept.push(place);
            } else {
                parents[node] = parents[parents[node] as usize];
                self.drift = self.drift.max(taxicab(place - kept[parents[node] as usize]));
            }
        }
        *places = kept;
        let on_points = of_point.iter_mut().filter(|node| **node != PLAIN);
        for node in on_points.chain(self.cuts.iter_mut().map(|cut| &mut cut.node)) {
            *node = parents[*node as usize];
        }
        self.cuts.dedup_by_key(|cut| (cut.edge, cut.node));
    }

    /// The rings with the cuts in them, and their nodes.
    pub fn apply(self, rings: &Rings) -> (Rings, Nodes) {
        let Nodes { of_point: before, places } = self.nodes;
        let size = before.len() + self.cuts.len();
        let (mut cut_rings, mut of_point) = (Rings::with_capacity(size), Vec::with_capacity(size));
        let mut cuts = self.cuts.iter().peekable();
        for edges in (0..rings.len()).map(|ring| rings.edges(ring)) {
            for (index, &node) in (edges.start..).zip(&before[edges.start..=edges.end]) {
                cut_rings.points.push(rings.points[index]);
                of_point.push(node);
                while let Some(cut) = cuts.next_if(|cut| cut.edge as usize == index) {
                    cut_rings.points.push(places[cut.node as usize]);
                    of_point.push(cut.node);
                }
            }
            cut_rings.end_ring();
        }
        (cut_rings, Nodes { of_point, places })
    }
}

fn root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}

/// A counting sort by edge, then a sort of each edge's few cuts.
fn sorted(cuts: &[Cut], edge_count: usize) -> Vec<Cut> {
    let mut sorted = group(cuts.iter().map(|&cut| (cut.edge as usize, cut)), edge_count).0;
    for on_edge in sorted.chunk_by_mut(|a, b| a.edge == b.edge) {
        // Shares are positive, so their bits sort as they do.
        on_edge.sort_unstable_by_key(|cut| cut.share.to_bits());
    }
    sorted
}

/// The items in order of their keys, which are below `key_count`, and where each key's items end.
pub(crate) fn group<T: Copy + Default>(
    items: impl ExactSizeIterator<Item = (usize, T)> + Clone,
    key_count: usize,
) -> (Vec<T>, Vec<u32>) {
    let mut slots = vec![0_u32; key_count];
    items.clone().for_each(|(key, _)| slots[key] += 1);
    slots.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
    let mut grouped = vec![T::default(); items.len()];
    for (key, item) in items {
        grouped[slots[key] as usize] = item;
        slots[key] += 1;
    }
    (grouped, slots)
}
