//! Cuts a ring into the stretches that each become one side.
//!
//! Every stretch costs its misfit plus a price, and dynamic programming finds the cuts of least cost. Starts that
//! can no longer win are dropped as in Killick, Fearnhead and Eckley's PELT (2012).

use std::hint::select_unpredictable;
use std::ops::Range;

use planefit::simd::vectorised;

use crate::boxes::{Point, left};
use crate::creases::{Crease, Creases, Line};
use crate::flat::{Flat, Ring, edges};
use crate::square::nearest;
use crate::sums::Sums;
use crate::tuning::{CHORD, CREASE_PRICE, SIDE_PRICE, SQUARE_PRICE};

/// The most starts that are kept open, which makes the time linear. All are priced at once, each in its own lane.
const OPEN: usize = 14;
const LANES: usize = 16;

pub(crate) struct Stretch {
    /// Numbered from the ring's start.
    pub edges: Range<usize>,
    /// The other face and the line, if it follows a crease.
    pub crease: Option<(usize, Line)>,
}

/// The cheapest cuts up to one vertex, and their last stretch.
#[derive(Clone, Copy)]
struct Best {
    cost: f64,
    start: usize,
    crease: Option<(usize, Line)>,
    /// The way it runs, if that is along an axis.
    heading: Point,
}

/// The starts that may still win. An unused lane holds an old one, or zeros.
#[derive(Default)]
struct Open {
    /// The lanes in use, the oldest start first.
    order: Vec<usize>,
    vertex: [usize; LANES],
    /// At each start: the ring's sums so far, the place, and the best cuts' cost and heading.
    sums: [[f64; LANES]; 6],
    place: [[f64; LANES]; 2],
    cost: [f64; LANES],
    heading: [[f64; LANES]; 2],
}

/// For each lane, the cheapest side from its start.
struct Prices {
    /// With the cost of the cuts before.
    total: [f64; LANES],
    /// A crease's number, [`SQUARE`] or [`FREE`].
    choice: [usize; LANES],
}

const FREE: usize = usize::MAX;
const SQUARE: usize = usize::MAX - 1;

impl Open {
    #[inline(always)]
    fn add(&mut self, vertex: usize, place: Point, sums: Sums, best: &Best) {
        let lane = self.order.iter().fold(0_u32, |used, lane| used | 1 << lane).trailing_ones() as usize % LANES;
        self.order.push(lane);
        (self.vertex[lane], self.cost[lane]) = (vertex, best.cost);
        self.sums.iter_mut().zip(sums.parts()).for_each(|(lanes, part)| lanes[lane] = part);
        for axis in 0..2 {
            (self.place[axis][lane], self.heading[axis][lane]) = (place[axis], best.heading[axis]);
        }
    }

    /// The sums and the chord from a lane's start to a vertex.
    #[inline(always)]
    fn stretch(&self, lane: usize, (place, sums): (Point, Sums)) -> (Sums, Point) {
        let [a, b, c, d, e, f] = &self.sums;
        let start = Sums::from_parts([a[lane], b[lane], c[lane], d[lane], e[lane], f[lane]]);
        (sums - start, place - Point::new(self.place[0][lane], self.place[1][lane]))
    }

    /// `streaks` are the creases that the ring is beside at its `end`, each with the edge since which it has been.
    #[inline(always)]
    fn prices(
        &self,
        end: (Point, Sums),
        axis: Point,
        creases: &[Crease],
        streaks: &[(usize, usize)],
        origin: Point,
    ) -> Prices {
        let (mut costs, mut choice, mut detours) = ([0.0; LANES], [FREE; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let (stretch, chord) = self.stretch(lane, end);
            let (scatter, heading) = (stretch.scatter(), nearest(axis, chord));
            // Going on in the same direction takes a jog, or any slant would come out as stairs.
            let goes_on = (heading.x == self.heading[0][lane]) & (heading.y == self.heading[1][lane]);
            let squared = scatter.misfit(left(heading)) + SQUARE_PRICE + if goes_on { SIDE_PRICE } else { 0.0 };
            let free = scatter.least() + SIDE_PRICE;
            (costs[lane], choice[lane]) = if squared < free { (squared, SQUARE) } else { (free, FREE) };
            // Out and back along one line is no side.
            let detour = stretch.weight - 2.0 * (chord.x * chord.x + chord.y * chord.y).sqrt();
            detours[lane] = if detour > 0.0 { detour } else { 0.0 };
        }
        for &(number, since) in streaks {
            let Crease { line, reach, overrun, .. } = creases[number];
            for lane in 0..LANES {
                let (stretch, chord) = self.stretch(lane, end);
                let (along, depth) = (chord.dot(&line.direction()), line.depth(origin + stretch.mean()));
                // The nearer crease wins, and any crease wins over a free side that is as straight.
                let reward = along.abs() * (1.0 - depth.abs() * reach.recip());
                let price = CREASE_PRICE + (stretch.scatter().misfit(line.normal) - reward) / 2.0;
                let is_short = if along < 0.0 { -depth } else { depth } >= -overrun;
                let wins = (since <= self.vertex[lane]) & (price < costs[lane]) & is_short;
                (costs[lane], choice[lane]) = if wins { (price, number) } else { (costs[lane], choice[lane]) };
            }
        }
        Prices { total: std::array::from_fn(|lane| self.cost[lane] + (costs[lane] + detours[lane])), choice }
    }

    /// Closes the starts that cannot win, and one more if too many are left. `length` is the ring's so far.
    #[inline(always)]
    fn thin(&mut self, totals: &[f64; LANES], least: f64, length: f64) {
        let mut kept = 0;
        for index in 0..self.order.len() {
            self.order[kept] = self.order[index];
            kept += usize::from(totals[self.order[index] % LANES] <= least + 1.5 * SIDE_PRICE);
        }
        self.order.truncate(kept);
        if kept >= OPEN {
            // Of the two that are closest for their age, the dearer goes. So some stay open at every distance
            // behind, and one of them is near a corner that has not yet shown itself.
            let age = |index: usize| 1.0 + length - self.sums[0][self.order[index] % LANES];
            let (mut closest, mut later) = (f64::INFINITY, 1);
            for index in 1..OPEN {
                let ratio = age(index - 1) / age(index);
                later = select_unpredictable(ratio < closest, index, later);
                closest = closest.min(ratio);
            }
            self.order.remove(later - usize::from(totals[self.order[later - 1]] > totals[self.order[later]]));
        }
    }
}

/// For each vertex of a ring, and the first one again, the cheapest cuts up to it.
#[inline(always)]
fn cheapest(vertices: &[Point], first: usize, creases: &Creases, axis: Point) -> Vec<Best> {
    let origin = vertices[0];
    let mut beside = &creases.beside[creases.beside.partition_point(|pair| pair.0 < first)..];
    let (mut streaks, mut earlier): (Vec<(usize, usize)>, Vec<_>) = Default::default();
    let (mut open, mut sums) = (Open { order: Vec::with_capacity(OPEN), ..Open::default() }, Sums::default());
    let mut best = Vec::with_capacity(vertices.len() + 1);
    best.push(Best { cost: 0.0, start: 0, crease: None, heading: Point::zeros() });
    for (edge, (from, to)) in edges(vertices).enumerate() {
        std::mem::swap(&mut streaks, &mut earlier);
        streaks.clear();
        while let Some((&(_, crease), rest)) = beside.split_first().filter(|(pair, _)| pair.0 == first + edge) {
            streaks.push(earlier.iter().copied().find(|streak| streak.0 == crease).unwrap_or((crease, edge)));
            beside = rest;
        }

        open.add(edge, from, sums, &best[edge]);
        sums = sums + Sums::edge(from - origin, to - origin);
        let Prices { total, choice } = open.prices((to, sums), axis, &creases.all, &streaks, origin);
        let (mut cost, mut lane) = (f64::INFINITY, open.order[open.order.len() - 1]);
        for &other in &open.order {
            lane = select_unpredictable(total[other % LANES] < cost, other, lane);
            cost = cost.min(total[other % LANES]);
        }
        let (start, chord) = (open.vertex[lane], open.stretch(lane, (to, sums)).1);
        let crease = creases.all.get(choice[lane]).map(|crease| (crease.face, crease.line.facing(-left(chord))));
        let heading = if choice[lane] == SQUARE { nearest(axis, chord) } else { Point::zeros() };
        best.push(Best { cost, start, crease, heading });
        open.thin(&total, cost, sums.weight);
    }
    best
}

/// The stretches of a ring, and their cost. `axis` is one of the face's main axes, if the plane alone gives them.
pub(crate) fn cut(flat: &Flat, ring: &Ring, creases: &Creases, axis: Option<Point>) -> (Vec<Stretch>, f64) {
    let vertices = flat.ring(ring);
    let (count, axis) = (vertices.len(), axis.unwrap_or_else(|| main_axis(vertices)));
    let best = vectorised(
        #[inline(always)]
        || cheapest(vertices, ring.span.start, creases, axis),
    );
    let (mut stretches, mut end) = (Vec::new(), count);
    while end > 0 {
        let Best { start, crease, .. } = best[end];
        stretches.push(Stretch { edges: start..end, crease });
        end = start;
    }
    stretches.reverse();
    (stretches, best[count].cost)
}

/// The mean direction of a ring's chords, where directions a right angle apart count as one.
pub(crate) fn main_axis(ring: &[Point]) -> Point {
    let doubled = |vector: Point| Point::new(vector.x * vector.x - vector.y * vector.y, 2.0 * vector.x * vector.y);
    let (mut votes, mut ahead) = (Point::zeros(), 0);
    for (index, (vertex, next)) in edges(ring).enumerate() {
        let chord = |ahead: usize| ring[ahead % ring.len()] - vertex;
        ahead = ahead.max(index + 1);
        while chord(ahead).norm_squared() < CHORD * CHORD && ahead < index + ring.len() / 4 {
            ahead += 1;
        }
        let span = chord(ahead).norm_squared().max(f64::MIN_POSITIVE);
        votes += doubled(doubled(chord(ahead)) / span) * (next - vertex).norm();
    }
    let (sine, cosine) = (votes.y.atan2(votes.x) / 4.0).sin_cos();
    Point::new(cosine, sine)
}
