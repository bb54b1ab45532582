//! Which samples can be reached from the ground around the sensor.

use halfedge::Delaunay;

use crate::level::BAND;
use crate::options::Limits;
use planefit::sets::root;

/// Samples farther apart than this many times the median range say nothing of each other.
const LONGEST_LINK: f32 = 2.0;
/// Samples at most this many blocks apart leave no room for a hidden step between them.
const SHORT_LINK: f32 = 2.0;

/// A sample that may be ground.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reached {
    pub point: [f32; 3],
    /// Whether a gentle slope was seen all the way to it, as on a ramp.
    pub is_sure: bool,
}

/// An edge between samples, from its higher end to its lower one.
#[derive(Debug, Clone, Copy)]
struct Link {
    ends: [u32; 2],
    rise: f32,
    run: f32,
}

/// Floods a triangulation of the samples. It links each ring to the next, however far apart they are.
#[derive(Debug, Default)]
pub(crate) struct Spread {
    delaunay: Delaunay,
    links: Vec<Link>,
    /// A forest whose trees are the connected sets of samples. One more node stands for the sensor.
    parents: Vec<u32>,
    is_rim: Vec<bool>,
}

impl Spread {
    pub fn run(&mut self, samples: &[[f32; 3]], limits: &Limits, reached: &mut Vec<Reached>) {
        self.link(samples);
        let Self { links, parents, is_rim, .. } = self;
        let Limits { step, slope, range, .. } = *limits;

        // A sample that stands over a neighbour is the rim of something. Rims fence off a car's
        // roof, which some long edge would otherwise reach at a gentle slope.
        is_rim.clear();
        is_rim.resize(samples.len(), false);
        for link in &*links {
            is_rim[link.ends[0] as usize] |= link.rise > step + slope * link.run;
        }
        links.retain(|link| !link.ends.iter().any(|&end| is_rim[end as usize]));

        let sensor = samples.len() as u32;
        parents.clear();
        parents.extend(0..=sensor);
        for (index, &[x, y, z]) in (0..).zip(samples) {
            if z.abs() <= BAND && x * x + y * y <= (1.5 * range).powi(2) && !is_rim[index as usize] {
                join(parents, [index, sensor]);
            }
        }
        let short = SHORT_LINK * limits.block as f32 * limits.cell;
        for link in links.iter().filter(|link| link.run <= short && link.rise <= slope * link.run) {
            join(parents, link.ends);
        }
        reached.clear();
        reached.extend((0..).zip(samples).map(|(at, &point)| Reached { point, is_sure: root(parents, at) == sensor }));

        // Nothing was seen along a long edge, so it gets the benefit of only half the slope.
        let allowed = |run: f32| (slope * run).clamp(step, step + 0.5 * slope * run);
        for link in links.iter().filter(|link| link.run <= LONGEST_LINK * range && link.rise <= allowed(link.run)) {
            join(parents, link.ends);
        }
        let mut roots = (0..sensor).map(|index| root(parents, index));
        reached.retain(|_| roots.next() == Some(sensor));
    }

    fn link(&mut self, samples: &[[f32; 3]]) {
        self.links.clear();
        let flat = |index: usize| [samples[index][0].into(), samples[index][1].into()];
        if self.delaunay.triangulate(samples.len(), flat).is_err() {
            return;
        }
        let sources = self.delaunay.sources();
        for &[a, b, c] in self.delaunay.mesh().triangles() {
            // An inner edge comes once each way. Those of the hull can be spared.
            for (a, b) in [(a, b), (b, c), (c, a)].into_iter().filter(|(a, b)| a < b) {
                let (a, b) = (sources[a.index()], sources[b.index()]);
                let (from, to) = (samples[a as usize], samples[b as usize]);
                let (rise, run) = (from[2] - to[2], ((from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2)).sqrt());
                self.links.push(Link { ends: if rise > 0.0 { [a, b] } else { [b, a] }, rise: rise.abs(), run });
            }
        }
    }
}

/// Joins two trees under the greater root, so that the sensor stays a root.
fn join(parents: &mut [u32], [a, b]: [u32; 2]) {
    let (a, b) = (root(parents, a), root(parents, b));
    parents[a.min(b) as usize] = a.max(b);
}
