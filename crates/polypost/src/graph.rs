//! The planar graph of noded rings, and the winding number of each of its faces.
//!
//! A *chain* is the stretch of a ring from one node to the next, however many vertices it has, so
//! the graph is only as large as the number of contacts. Chain `c` has two *darts*: `2c` runs
//! forwards along it and `2c + 1` backwards.

use rayon::prelude::*;

use crate::contacts::clearance;
use crate::cuts::{PLAIN, group};
use crate::noding::Noded;
use crate::plane::{Point, cross, left_to_right, leftmost, precedes, taxicab};
use crate::tree::Tree;

const UNSEEN: u32 = u32::MAX;
/// The fewest rays worth a parallel task.
const RAYS_A_TASK: usize = 256;

#[derive(Clone, Copy)]
struct Dart {
    /// The index of the point it starts from.
    start: u32,
    node: u32,
    /// The next dart clockwise around that node.
    clockwise: u32,
    /// The dart that stands for it: itself, unless an earlier one takes the very same path.
    leader: u32,
    /// The winding number on its left minus that on its right.
    step: i64,
}

pub(crate) struct Graph<'a> {
    noded: &'a Noded,
    darts: Vec<Dart>,
    /// For each node, the dart that points furthest counter-clockwise from straight left.
    last_darts: Vec<u32>,
}

/// A connected part of the graph.
struct Component {
    leftmost: Point,
    /// A dart with the face around the whole component on its left.
    outside: usize,
}

impl<'a> Graph<'a> {
    pub fn new(noded: &'a Noded) -> Self {
        let mut darts = Vec::with_capacity(4 * noded.nodes.places.len());
        for (ring, &weight) in noded.weights.iter().enumerate() {
            let edges = noded.rings.edges(ring);
            let mut from = edges.start;
            for to in (edges.start + 1..edges.end + 1).filter(|&point| noded.nodes.of_point[point] != PLAIN) {
                for (start, step) in [(from, weight), (to, -weight)] {
                    let (node, own) = (noded.nodes.of_point[start], darts.len() as u32);
                    darts.push(Dart { start: start as u32, node, clockwise: own, leader: own, step });
                }
                from = to;
            }
        }
        let mut graph = Self { noded, darts, last_darts: Vec::with_capacity(noded.nodes.places.len()) };
        graph.link_around_nodes();
        graph
    }

    pub fn dart_count(&self) -> usize {
        self.darts.len()
    }

    pub fn point_count(&self) -> usize {
        self.noded.rings.points.len()
    }

    pub fn node_count(&self) -> usize {
        self.last_darts.len()
    }

    /// The node that a dart leaves.
    pub fn node(&self, dart: usize) -> usize {
        self.darts[dart].node as usize
    }

    pub fn clockwise(&self, dart: usize) -> usize {
        self.darts[dart].clockwise as usize
    }

    /// The points of a dart's chain, in the ring's direction, with both ends.
    pub fn chain(&self, dart: usize) -> &'a [Point] {
        let (from, to) = (self.darts[dart & !1].start, self.darts[dart | 1].start);
        &self.noded.rings.points[from as usize..=to as usize]
    }

    /// The first edge of a dart.
    fn first_edge(&self, dart: usize) -> (Point, Point) {
        let (points, start) = (&self.noded.rings.points, self.darts[dart].start as usize);
        (points[start], points[start + 1 - 2 * (dart & 1)])
    }

    /// Orders the darts around each node, and folds those that coincide into one.
    fn link_around_nodes(&mut self) {
        let spoke = |dart: usize| {
            let (from, to) = self.first_edge(dart);
            (self.node(dart), (pseudo_angle(to - from), dart as u32))
        };
        let (mut spokes, ends) = group((0..self.darts.len()).map(spoke), self.noded.nodes.places.len());
        let mut begin = 0;
        for end in ends {
            let star = &mut spokes[begin..end as usize];
            begin = end as usize;
            // Stable, so that both ends of a doubled edge choose the same leader.
            star.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            let (mut last_angle, mut last) = star[0];
            for &(angle, dart) in &star[1..] {
                if angle == last_angle {
                    self.darts[last as usize].step += self.darts[dart as usize].step;
                    self.darts[dart as usize].leader = last;
                } else {
                    self.darts[dart as usize].clockwise = last;
                    (last_angle, last) = (angle, dart);
                }
            }
            self.darts[star[0].1 as usize].clockwise = last;
            self.last_darts.push(last);
        }
    }

    /// The winding number on the left of each dart; zero on both sides of one that was folded away.
    pub fn windings(&self) -> Vec<i64> {
        let mut windings = vec![0; self.darts.len()];
        let mut component_of = vec![UNSEEN; self.node_count()];
        let mut components = Vec::new();
        let mut pending = Vec::new();
        for node in 0..self.node_count() {
            if component_of[node] == UNSEEN {
                pending.push(self.last_darts[node] as usize);
                components.push(self.flood(components.len(), &mut pending, &mut component_of, &mut windings));
            }
        }
        let shifts = self.shifts(&components, &component_of, &windings);
        for (index, (winding, dart)) in windings.iter_mut().zip(&self.darts).enumerate() {
            if dart.leader as usize == index {
                *winding += shifts[component_of[dart.node as usize] as usize];
            }
        }
        windings
    }

    /// Spreads winding numbers, right up to a constant, from the pending dart over its component.
    fn flood(&self, id: usize, pending: &mut Vec<usize>, component_of: &mut [u32], windings: &mut [i64]) -> Component {
        let mut component = Component { leftmost: Point { x: f64::INFINITY, y: 0.0 }, outside: 0 };
        component_of[self.node(pending[0])] = id as u32;
        while let Some(first) = pending.pop() {
            let (mut dart, mut winding) = (first, windings[first]);
            loop {
                windings[dart] = winding;
                winding -= self.darts[dart].step;
                windings[dart ^ 1] = winding;
                let far_end = &mut component_of[self.node(dart ^ 1)];
                if *far_end == UNSEEN {
                    *far_end = id as u32;
                    pending.push(dart ^ 1);
                }
                if dart & 1 == 0 {
                    self.extend_left(dart, &mut component);
                }
                dart = self.clockwise(dart);
                if dart == first {
                    break;
                }
            }
        }
        component
    }

    /// Takes account of a forward dart's chain in the search for the component's leftmost point.
    fn extend_left(&self, dart: usize, component: &mut Component) {
        let chain = self.chain(dart);
        let at = leftmost(chain);
        if !precedes(chain[at], component.leftmost) {
            return;
        }
        let outside = if at == 0 || at == chain.len() - 1 {
            self.last_darts[self.node(dart + usize::from(at > 0))] as usize
        } else {
            let turns_left = cross(chain[at] - chain[at - 1], chain[at + 1] - chain[at]) > 0.0;
            dart + usize::from(turns_left)
        };
        *component = Component { leftmost: chain[at], outside };
    }

    /// Each component's constant. The face around it is the one that a ray going left from it
    /// passes through, and whatever that ray meets starts further left, so is already settled.
    fn shifts(&self, components: &[Component], component_of: &[u32], windings: &[i64]) -> Vec<i64> {
        let mut shifts: Vec<i64> = components.iter().map(|part| -windings[part.outside]).collect();
        if components.len() < 2 {
            return shifts;
        }
        let Noded { rings, bounds, tree, .. } = self.noded;
        let mut rebuilt = None;
        let tree = tree.as_ref().unwrap_or_else(|| rebuilt.insert(Tree::new(rings, *bounds, clearance(*bounds))));
        let mut dart_of = vec![0; rings.points.len()];
        for ends in self.darts.chunks_exact(2) {
            dart_of[ends[0].start as usize..ends[1].start as usize].fill(ends[0].leader);
        }
        let mut order: Vec<(Point, usize)> = components.iter().map(|part| part.leftmost).zip(0..).collect();
        order.sort_unstable_by(|a, b| left_to_right(a.0, b.0));
        let hits: Vec<_> = order
            .par_iter()
            .with_min_len(RAYS_A_TASK)
            .map(|&(from, _)| tree.first_to_the_left(&rings.points, from))
            .collect();
        for ((_, component), hit) in order.into_iter().zip(hits) {
            if let Some(edge) = hit {
                let rises = rings.points[edge].y < rings.points[edge + 1].y;
                let facing = dart_of[edge] as usize ^ usize::from(rises);
                shifts[component] += windings[facing] + shifts[component_of[self.node(facing)] as usize];
            }
        }
        shifts
    }
}

/// Grows with the angle from -2 to 2, straight left, as `atan2` does from -π to π.
fn pseudo_angle(direction: Point) -> f64 {
    // Adding zero turns -0 into 0, so that straight left has one value.
    (1.0 - direction.x / taxicab(direction)).copysign(direction.y + 0.0)
}
