//! The graph of an unorganized cloud: evenly spread sites, each linked to its nearest neighbours.
//!
//! The nearest points alone show no surface where they are closer than the noise, or all on one
//! scan line. There, a site stands for all the points of a cell.

use halfedge::Vectors;
use planefit::vec3::{Vec3, narrow, norm, sub, widen};
use planefit::{Fit, Moments, median};
use rayon::prelude::*;

use crate::cells::{Cells, Usable};
use crate::graph::{CHUNK, Graph, Local, NONE};
use crate::links::{link, neighbourhood};
use crate::noise::{Noise, rounding};
use crate::sample::spread;
use crate::solve::Solved;
use crate::tuning::{
    CELL, HIGHEST_NOISE, LEAST_NOISE, LEAST_ROUGHNESS, LOCAL_NOISE, NEIGHBOURS, PROBES, RANGE_NOISE, REACH, RING,
    ROUGHEST, ROUGHEST_OF_HIGH, SEED_FLATNESS, SEED_LINE, SITE_CREASE_STEPS, SPARSE_NOISE,
};

pub(crate) struct Sites {
    pub cells: Cells,
    neighbours: Vec<[u32; NEIGHBOURS]>,
    locals: Vec<Local>,
    pub noise: f64,
    /// The most scatter that a surface may have, unless it is small beside the spacing.
    pub roughest: f64,
}

impl Sites {
    /// `spacing` is the user's.
    pub fn new(points: &Vectors, usable: &Usable, noise: Noise, spacing: Option<f64>) -> Self {
        // Range noise hardly shows on a road, which a scanner grazes, and fully on a wall.
        let roughest = (ROUGHEST * noise.typical).max(ROUGHEST_OF_HIGH * noise.high.min(HIGHEST_NOISE * noise.typical));
        let size = (CELL / ROUGHEST * roughest).max(spacing.unwrap_or(0.0) / 2.0);
        let mut cells = Cells::new(points, usable, size);
        let neighbours = link(&mut cells);
        let floor = noise.typical.max(rounding(usable.extent));
        let describe = |(site, around): (usize, &[u32; NEIGHBOURS])| {
            let farthest = around.iter().map(|&other| other as usize).rfind(|&other| other != site).unwrap_or(site);
            let spacing = norm(sub(widen(cells.centres[farthest]), widen(cells.centres[site]))) / REACH;
            let fit = neighbourhood(&cells, site as u32, around);
            let least = floor.max(LEAST_NOISE * spacing);
            let at_range = (SPARSE_NOISE * fit.width).min(RANGE_NOISE * noise.high);
            local(&fit, spacing, least, (LOCAL_NOISE * roughest).max(at_range).max(least))
        };
        let locals = neighbours.par_iter().enumerate().with_min_len(CHUNK).map(describe).collect();
        Self { cells, neighbours, locals, noise: floor, roughest }
    }

    /// The distance between sites around one.
    pub fn spacing_at(&self, site: u32) -> f64 {
        self.locals[site as usize].spacing.into()
    }

    /// The noise at a site, if its surface is as smooth as the cloud's.
    pub fn least_noise(&self, site: u32) -> f64 {
        self.noise.max(LEAST_NOISE * self.spacing_at(site))
    }

    /// The median distance between sites.
    pub fn spacing(&self) -> f64 {
        let sample = spread(self.cells.len(), PROBES).into_iter().map(|site| self.spacing_at(site as u32));
        median(sample).unwrap_or(0.0)
    }

    /// The label, site and number of each point that is near the plane of its site or of a site next to it.
    pub fn point_labels(&self, points: &Vectors, solved: &Solved) -> Vec<(u32, u32, u32)> {
        let Solved { surfaces, pieces, .. } = solved;
        let label_of = |site: u32, point: u32| {
            if self.cells.points(site as usize).len() == 1 {
                return surfaces.labels[site as usize];
            }
            let position = widen(points.get(point as usize));
            let distance = |site: u32| {
                let piece = pieces.parts.get(pieces.labels[site as usize] as usize)?;
                let distance = piece.plane.height(position).abs();
                (distance <= pieces.tolerance(piece)).then_some((distance, surfaces.labels[site as usize]))
            };
            // A cell on a crease holds points of both sides.
            let own = surfaces.labels[site as usize];
            let around = self.neighbours(site)[..RING].iter().filter(|&&other| surfaces.labels[other as usize] != own);
            let near = [site].into_iter().chain(around.copied()).filter_map(distance);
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

/// A neighbourhood may claim more noise than the cloud's, as far from a sensor or on a tiled roof.
fn local(fit: &Fit, spacing: f64, least: f64, most: f64) -> Local {
    let flat = fit.thickness <= most && fit.width > SEED_LINE * fit.length;
    Local {
        normal: narrow(fit.normal),
        noise: fit.thickness.clamp(least, most) as f32,
        roughness: if flat { (SEED_FLATNESS * fit.thickness / fit.width).max(LEAST_ROUGHNESS) as f32 } else { 1.0 },
        spacing: spacing as f32,
    }
}
