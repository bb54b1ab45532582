//! Which samples can be reached from the ground around the sensor.

use std::hint::select_unpredictable;

use halfedge::Delaunay;
use planefit::sets::Sets;

use crate::limits::Limits;
use crate::tuning::level::BAND;
use crate::tuning::links::*;

/// A sample that may be ground.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reached {
    pub point: [f32; 3],
    /// Whether a gentle slope was seen all the way to it, as on a ramp.
    pub is_sure: bool,
}

/// An edge between samples, from its higher end to its lower one.
#[derive(Debug, Clone, Copy, Default)]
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
    is_rim: Vec<bool>,
}

impl Spread {
    pub fn triangulate(&mut self, samples: &[[f32; 3]]) {
        // An error leaves no triangles, and so no links.
        _ = self.delaunay.triangulate(samples.len(), |index| [samples[index][0].into(), samples[index][1].into()]);
    }

    /// Floods the samples that were triangulated.
    pub fn run(&mut self, samples: &[[f32; 3]], limits: &Limits, reached: &mut Vec<Reached>) {
        self.link(samples);
        let Self { links, is_rim, .. } = self;
        let Limits { step, slope, range, .. } = *limits;

        // A sample that stands over a neighbour is the rim of something. Rims fence off a car's
        // roof, which some long edge would otherwise reach at a gentle slope.
        is_rim.clear();
        is_rim.resize(samples.len(), false);
        for link in &*links {
            is_rim[link.ends[0] as usize] |= link.rise > step + slope * link.run;
        }
        links.retain(|link| !link.ends.iter().any(|&end| is_rim[end as usize]));

        // The connected sets of samples. One more member stands for the sensor.
        let sensor = samples.len();
        let sets = &mut Sets::new(sensor + 1);
        for (index, &[x, y, z]) in (0..).zip(samples) {
            let (is_level, is_near) = (z.abs() <= BAND, x * x + y * y <= (SEED_REACH * range).powi(2));
            if is_level && is_near && !is_rim[index as usize] {
                join(sets, [index, sensor as u32]);
            }
        }
        let short = SHORT * limits.block as f32 * limits.cell;
        links.retain(|link| {
            let is_gentle = link.run <= short && link.rise <= slope * link.run;
            if is_gentle {
                join(sets, link.ends);
            }
            !is_gentle
        });
        reached.clear();
        reached.extend((0..).zip(samples).map(|(at, &point)| Reached { point, is_sure: sets.root(at) == sensor }));

        let allowed = |run: f32| (slope * run).clamp(step, step + UNSEEN_SLOPE * slope * run);
        for link in links.iter().filter(|link| link.run <= LONGEST * range && link.rise <= allowed(link.run)) {
            join(sets, link.ends);
        }
        let mut roots = (0..sensor).map(|index| sets.root(index));
        reached.retain(|_| roots.next() == Some(sensor));
    }

    fn link(&mut self, samples: &[[f32; 3]]) {
        let sources = self.delaunay.sources();
        let triangles = self.delaunay.mesh().triangles();
        // An inner edge comes once each way. Those of the hull can be spared. The loops have no branch to mispredict.
        self.links.resize(2 * triangles.len() + 1, Link::default());
        let (links, mut count) = (&mut self.links[..], 0);
        for corners in triangles {
            let ends = corners.map(|corner| sources[corner.index()]);
            for (from, to) in [(0, 1), (1, 2), (2, 0)] {
                links[count].ends = [ends[from], ends[to]];
                count += usize::from(corners[from] < corners[to]);
            }
        }
        self.links.truncate(count);
        for link in &mut self.links {
            let [a, b] = link.ends;
            let (from, to) = (samples[a as usize], samples[b as usize]);
            let (rise, run) = (from[2] - to[2], ((from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2)).sqrt());
            *link = Link { ends: select_unpredictable(rise > 0.0, [a, b], [b, a]), rise: rise.abs(), run };
        }
    }
}

/// Joins two trees under the greater root, so that the sensor stays a root.
fn join(sets: &mut Sets, [a, b]: [u32; 2]) {
    let (a, b) = (sets.root(a as usize), sets.root(b as usize));
    sets.attach(a.min(b), a.max(b));
}
