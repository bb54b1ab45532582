//! The graph of an unorganized cloud: evenly spread sites, each linked to its nearest neighbours.
//!
//! The nearest points alone show no surface where they are closer than the noise, or all on one
//! scan line. There, a site stands for all the points of a cell.

use std::hint::select_unpredictable;
use std::ops::Range;

use halfedge::Vectors;
use planefit::buffer::{make_room, prefetch, warm};
use planefit::simd::{larger, smaller};
use planefit::tasks::Awake;
use planefit::vec3::{Vec3, widen};
use planefit::{Fit, Moments, median};
use rayon::prelude::*;

use crate::blocks;
use crate::cells::Cells;
use crate::contents::Contents;
use crate::graph::{CHUNK, Graph, Local};
use crate::links::link;
use crate::nearby::{self, BATCH, Nearby};
use crate::noise::{Noise, rounding};
use crate::sample::spread;
use crate::tuning::{
    CELL, HIGHEST_NOISE, LEAST_NOISE, LEAST_ROUGHNESS, LOCAL_NOISE, NEIGHBOURS, PROBES, RANGE_NOISE, REACH, ROUGHEST,
    ROUGHEST_OF_HIGH, SEED_FLATNESS, SEED_LINE, SITE_CREASE_STEPS, SPARSE_NOISE, STREAMED_NODES,
};
use crate::usable::Usable;

pub(crate) struct Sites {
    /// The mean of each site's points.
    pub centres: Vec<[f32; 3]>,
    pub contents: Contents,
    neighbours: Vec<[u32; NEIGHBOURS]>,
    locals: Vec<Local>,
    blocks: Vec<u32>,
    pub noise: f64,
    /// The most scatter that a surface may have, unless it is small beside the spacing.
    pub roughest: f64,
}

/// The largest buffers of earlier [`Sites`]. Fresh pages cost a tenth of the time.
#[derive(Debug, Default)]
pub(crate) struct Spare {
    neighbours: Vec<[u32; NEIGHBOURS]>,
    locals: Vec<Local>,
}

impl Sites {
    /// `finest` are cells of one distinct point each, if those are at hand. `spacing` is the user's.
    pub fn new(
        points: &Vectors,
        usable: &Usable,
        finest: Option<Cells>,
        noise: Noise,
        spacing: Option<f64>,
        spare: Spare,
    ) -> Self {
        let Spare { mut neighbours, mut locals } = spare;
        // Range noise hardly shows on a road, which a scanner grazes, and fully on a wall.
        let roughest = (ROUGHEST * noise.typical).max(ROUGHEST_OF_HIGH * noise.high.min(HIGHEST_NOISE * noise.typical));
        let size = (CELL / ROUGHEST * roughest).max(spacing.unwrap_or(0.0) / 2.0);
        let mut cells =
            finest.map_or_else(|| Cells::new(points, usable, size), |cells| cells.resized(points, usable, size));
        link(&mut cells, &mut neighbours);
        let blocks = blocks::cut(&cells.codes);
        let (centres, contents) = cells.into_sites();
        let floor = noise.typical.max(rounding(usable.extent));
        let [lowest, usual, highest] =
            [floor, LOCAL_NOISE * roughest, RANGE_NOISE * noise.high].map(|level| level as f32);
        let describe = |fit: Nearby| {
            let spacing = fit.reach * REACH.recip() as f32;
            let least = larger(lowest, LEAST_NOISE as f32 * spacing);
            let at_range = smaller(SPARSE_NOISE as f32 * fit.width, highest);
            local(&fit, spacing, least, larger(larger(usual, at_range), least))
        };
        make_room(&mut locals, centres.len());
        let batches = locals.par_chunks_mut(BATCH).zip(neighbours.par_chunks(BATCH)).enumerate();
        batches.with_min_len(CHUNK / BATCH).awake().for_each(|(batch, (locals, neighbours))| {
            let fits = nearby::fit(&centres, |lane| (batch * BATCH + lane) as u32, neighbours);
            locals.iter_mut().zip(fits).for_each(|(local, fit)| *local = describe(fit));
        });
        Self { centres, contents, neighbours, locals, blocks, noise: floor, roughest }
    }

    /// Its buffers, unless they are too large to keep.
    pub fn into_spare(self) -> Spare {
        let Self { neighbours, locals, .. } = self;
        if locals.len() <= STREAMED_NODES { Spare { neighbours, locals } } else { Spare::default() }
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
        let sample = spread(self.centres.len(), PROBES).into_iter().map(|site| self.spacing_at(site as u32));
        median(sample).unwrap_or(0.0)
    }
}

impl Graph for Sites {
    const FACES: bool = false;
    const CREASE_STEPS: u8 = SITE_CREASE_STEPS;

    #[inline(always)]
    fn len(&self) -> usize {
        self.centres.len()
    }

    fn blocks(&self) -> &[u32] {
        &self.blocks
    }

    fn warm(&self, nodes: Range<usize>) {
        warm(self.neighbours[nodes.clone()].as_flattened());
        warm(&self.locals[nodes.clone()]);
        warm(self.centres[nodes].as_flattened());
    }

    #[inline(always)]
    fn prefetch(&self, node: u32) {
        prefetch(&self.neighbours, node as usize);
        prefetch(&self.locals, node as usize);
    }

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
        widen(self.centres[site as usize])
    }

    #[inline(always)]
    fn weight(&self, _: u32) -> f64 {
        1.0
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
#[inline]
fn local(fit: &Nearby, spacing: f32, least: f32, most: f32) -> Local {
    let flat = (fit.thickness <= most) & (fit.width > SEED_LINE as f32 * fit.length);
    let roughness = larger(SEED_FLATNESS as f32 * fit.thickness / fit.width, LEAST_ROUGHNESS as f32);
    let (noise, roughness) = (smaller(larger(fit.thickness, least), most), select_unpredictable(flat, roughness, 1.0));
    Local::new(fit.normal, noise, roughness, spacing)
}
