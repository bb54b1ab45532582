//! The graph of an unorganized cloud: evenly spread sites, each linked to its nearest neighbours.
//!
//! The nearest points alone show no surface where they are closer than the noise, or all on one
//! scan line. There, a site stands for all the points of a cell.

use halfedge::Vectors;
use planefit::Tree;
use planefit::median;
use planefit::vec3::{Vec3, dot, narrow, norm, sub, widen};
use planefit::{Fit, Moments};
use rayon::prelude::*;

use crate::Overrides;
use crate::cells::{Cells, Usable};
use crate::graph::{CHUNK, Graph, Local, NONE, Part, Partition};
use crate::noise::{self, spread};
use crate::solve::Verdict;
use crate::tuning::{
    CELL, CLEAR_SITES, DOUBLINGS, EXCESS_POWERS, EXCUSED_NOISE, FEW_LINES, HEDGE_NOISE, HIGHEST_NOISE, LAWN_SITES,
    LEAST_NOISE, LEAST_ROUGHNESS, LEVEL, LINE, LINE_CELLS, LINE_STEP, LOCAL_NOISE, MAX_STRAYS, MIN_WIDTH, NEIGHBOURS,
    PROBES, REACH, ROUGHEST, ROUGHEST_OF_HIGH, ROUGHEST_OF_SPACING, SEED_FLATNESS, SEED_LINE, SITE_CREASE_STEPS,
    SPARSE_NOISE, STRAIGHT, TOLERANCE,
};

pub(crate) struct Sites {
    pub cells: Cells,
    neighbours: Vec<[u32; NEIGHBOURS]>,
    locals: Vec<Local>,
    pub noise: f64,
    /// The most scatter that a surface may have, unless it is small beside the spacing.
    roughest: f64,
}

impl Sites {
    pub fn new(points: &Vectors, overrides: &Overrides<'_>) -> Self {
        let usable = Usable::new(points, overrides.mask);
        let [noise, high] =
            overrides.noise.map_or_else(|| measure_noise(&Cells::new(points, &usable, 0.0)), |noise| [noise; 2]);
        // Range noise hardly shows on a road, which a scanner grazes, and fully on a wall.
        let roughest = (ROUGHEST * noise).max(ROUGHEST_OF_HIGH * high.min(HIGHEST_NOISE * noise));
        let size = (CELL / ROUGHEST * roughest).max(overrides.spacing.unwrap_or(0.0) / 2.0);
        let mut cells = Cells::new(points, &usable, size);
        let neighbours = link(&mut cells);
        let floor = noise.max(noise::rounding(usable.extent));
        let describe = |(site, around)| local(&neighbourhood(&cells, site as u32, around), floor, roughest);
        let locals = neighbours.par_iter().enumerate().with_min_len(CHUNK).map(describe).collect();
        Self { cells, neighbours, locals, noise, roughest }
    }

    /// The distance between sites around one.
    pub fn spacing_at(&self, site: u32) -> f64 {
        let farthest = self.neighbours(site).iter().rfind(|&&other| other != site).unwrap_or(&site);
        norm(sub(self.position(*farthest), self.position(site))) / REACH
    }

    /// The median distance between sites.
    pub fn spacing(&self) -> f64 {
        let sample = spread(self.cells.len(), PROBES).into_iter().map(|site| self.spacing_at(site as u32));
        median(sample).unwrap_or(0.0)
    }

    /// Whether a part is a surface. A slice of a tree is not: its sites have neighbours above and below it.
    pub fn judge(&self, part: &Part, sites: &[u32], partition: &Partition, min_sites: usize, up: Vec3) -> Verdict {
        if sites.len() < min_sites || part.plane.width < MIN_WIDTH * part.noise {
            return Verdict::Small;
        }
        let tolerance = TOLERANCE * part.noise;
        let clear = |&&site: &&u32| {
            let stray = |&&other: &&u32| {
                partition.labels[other as usize] != partition.labels[site as usize]
                    && self.distance(other, &part.plane) > tolerance
            };
            self.neighbours(site).iter().filter(stray).count() <= MAX_STRAYS
        };
        let clear = sites.iter().filter(clear).count();
        // A rough part has to be larger, since foliage is flat by chance only over a few points.
        let grain = self.grain(part, sites, &partition.labels);
        let level = dot(part.plane.normal, up).abs() > LEVEL;
        let excess = (grain / (self.roughest / ROUGHEST).max(part.noise / EXCUSED_NOISE)).max(1.0);
        let [level_power, slope_power] = EXCESS_POWERS;
        let needed = min_sites as f64 / 2.0 * excess.powi(if level { level_power } else { slope_power });
        let spacing = sites.iter().map(|&site| self.spacing_at(site)).sum::<f64>() / sites.len() as f64;
        // A tiled roof or a wall can be as rough as the top of a hedge, but is not level, and is wide and straight.
        let scatter_limit = self.roughest.max(ROUGHEST_OF_SPACING * spacing);
        let is_hedge = if level {
            let scatter = grain.max(HEDGE_NOISE * part.noise);
            let is_lawn = sites.len() >= LAWN_SITES;
            scatter > scatter_limit && !is_lawn
        } else {
            let is_straight = part.plane.width >= STRAIGHT * part.plane.thickness;
            grain > scatter_limit && !is_straight
        };
        let stands_clear = CLEAR_SITES * clear >= sites.len() && clear as f64 >= needed;
        if stands_clear && !is_hedge { Verdict::Surface } else { Verdict::Rough }
    }

    /// The part's scatter from one site to the next, to which a warp adds nothing.
    fn grain(&self, part: &Part, sites: &[u32], labels: &[u32]) -> f64 {
        let step = |&site: &u32| {
            let next = self.neighbours(site).iter().rfind(|&&other| labels[other as usize] == labels[site as usize])?;
            Some(part.plane.height(self.position(site)) - part.plane.height(self.position(*next)))
        };
        (sites.iter().filter_map(step).map(|step| step * step).sum::<f64>() / (2 * sites.len()) as f64).sqrt()
    }

    /// The label, site and number of each point that is near the plane of its site or of a site next to it.
    pub fn point_labels(&self, points: &Vectors, partition: &Partition) -> Vec<(u32, u32, u32)> {
        let label_of = |site: u32, point: u32| {
            let (own, position) = (partition.labels[site as usize], widen(points.get(point as usize)));
            if self.cells.points(site as usize).len() == 1 {
                return own;
            }
            let distance = |label: u32| {
                let part = partition.parts.get(label as usize)?;
                Some(part.plane.height(position).abs()).filter(|&distance| distance <= partition.tolerance(part))
            };
            if distance(own).is_some() {
                return own;
            }
            let around = self.neighbours(site)[..NEIGHBOURS / 2].iter().map(|&other| partition.labels[other as usize]);
            let near = around.filter_map(|label| Some((distance(label)?, label)));
            near.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(NONE, |nearest| nearest.1)
        };
        let label_of = &label_of;
        let labelled = |site: u32| {
            let all = self.cells.points(site as usize).iter().map(move |&point| (label_of(site, point), site, point));
            all.filter(|entry| entry.0 != NONE)
        };
        self.nodes().flat_map_iter(labelled).collect()
    }
}

impl Graph for Sites {
    const FACES: bool = false;
    const CREASE_STEPS: u8 = SITE_CREASE_STEPS;

    #[inline(always)]
    fn locals(&self) -> &[Local] {
        &self.locals
    }

    #[inline(always)]
    fn neighbours(&self, site: u32) -> &[u32] {
        &self.neighbours[site as usize]
    }

    #[inline(always)]
    fn position(&self, site: u32) -> Vec3 {
        widen(self.cells.centres[site as usize])
    }

    #[inline(always)]
    fn moments(&self, site: u32) -> Moments {
        Moments::point(self.position(site), 1.0)
    }

    #[inline(always)]
    fn distance(&self, site: u32, plane: &Fit) -> f64 {
        plane.height(self.position(site)).abs()
    }
}

fn measure_noise(cells: &Cells) -> [f64; 2] {
    let tree = Tree::new(&cells.centres, &cells.codes);
    let read =
        |cell: usize, effort| noise::read(effort, |count| tree.around(cell, count).into_iter().map(widen).collect());
    let readings = noise::survey(&spread(cells.len(), PROBES), read);
    noise::levels(&readings)
}

fn neighbourhood(cells: &Cells, site: u32, neighbours: &[u32; NEIGHBOURS]) -> Fit {
    let point = |site: u32| Moments::point(widen(cells.centres[site as usize]), 1.0);
    let mut moments = point(site);
    for &other in neighbours.iter().take_while(|&&other| other != site) {
        moments += point(other);
    }
    moments.fit([0.0; 3])
}

/// `noise` is the cloud's. A neighbourhood may claim more, as far from a sensor or on a tiled roof.
fn local(fit: &Fit, noise: f64, roughest: f64) -> Local {
    let (least, most) =
        (noise.max(LEAST_NOISE * fit.width), (LOCAL_NOISE * roughest).max(noise).max(SPARSE_NOISE * fit.width));
    let flat = fit.thickness <= most && fit.width > SEED_LINE * fit.length;
    Local {
        normal: narrow(fit.normal),
        noise: fit.thickness.clamp(least, most) as f32,
        roughness: if flat { (SEED_FLATNESS * fit.thickness / fit.width).max(LEAST_ROUGHNESS) as f32 } else { 1.0 },
    }
}

/// Each site's neighbours. First widens the cells along scan lines until those include the next line.
fn link(cells: &mut Cells) -> Vec<[u32; NEIGHBOURS]> {
    let search = |cells: &Cells, levels: &[u8]| {
        Tree::new(&cells.centres, &cells.codes).neighbours::<NEIGHBOURS>(|site| levels.get(site as usize) != Some(&0))
    };
    let mut neighbours = search(cells, &[]);
    for doubling in 0..DOUBLINGS {
        let line = |(site, around): (usize, &[u32; NEIGHBOURS])| {
            let fit = (around[NEIGHBOURS - 1] != site as u32).then(|| neighbourhood(cells, site as u32, around))?;
            (fit.width < LINE * fit.length).then(|| (site, cells.level(fit.length / LINE_CELLS).max(1)))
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
