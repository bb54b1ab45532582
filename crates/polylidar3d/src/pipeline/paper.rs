//! The steps of the paper's method that every kind of input shares.

use fastga::{Accumulator, PeakOptions};
use halfedge::{Points, Topology, VertexId};
use nalgebra::Vector3;
use planefit::tasks;
use planeseg::{Criteria, Grower, Plane, Region};

use crate::config::Setting;
use crate::diagnose::{Probe, median_edge};
use crate::job::Job;
use crate::patch::{Outliner, Patch};
use crate::{Error, Stage};

/// The fewest normals that vote, if there are as many.
const MIN_VOTES: usize = 10_000;
/// `segment.max_edge = "auto"`, in median longest edges.
const AUTO_EDGES: f64 = 3.0;
/// `segment.min_triangles = "auto"`, as a share of all triangles.
const AUTO_SHARE: usize = 1000;

#[derive(Default)]
pub(super) struct Paper {
    pub grower: Grower,
    pub outliner: Outliner,
    accumulator: Option<Accumulator>,
    votes: Vec<[f32; 3]>,
}

impl Paper {
    /// The dominant directions among `count` normals. `sample(step, votes)` adds one normal in `step`.
    pub fn dominant_normals(
        &mut self,
        job: &mut Job<'_>,
        count: usize,
        sample: impl FnOnce(usize, &mut Vec<[f32; 3]>),
    ) -> Result<Vec<[f64; 3]>, Error> {
        job.begin(Stage::Normals);
        let config = &job.config.normals;
        self.votes.clear();
        sample((config.sample.recip().round() as usize).min(count / MIN_VOTES).max(1), &mut self.votes);
        let accumulator = match &mut self.accumulator {
            Some(accumulator) => accumulator,
            empty => empty.insert(Accumulator::new(config.level).map_err(Error::input)?),
        };
        let mut options = PeakOptions::default();
        options.min_height = config.min_height;
        options.merge_distance = config.merge_distance;
        options.min_weight = config.min_weight;
        let peaks = accumulator.dominant(&self.votes, None, &options).map_err(Error::input)?;
        Ok(peaks.iter().take(Grower::MAX_DIRECTIONS).map(|peak| peak.normal).collect())
    }
}

/// The configured limits in the cloud's units, for a mesh of `count` triangles.
pub(super) fn criteria<'a>(
    job: &mut Job<'_>,
    count: usize,
    mask: Option<&'a [bool]>,
    probes: impl FnOnce() -> Vec<Probe>,
) -> Criteria<'a> {
    let config = &job.config.segment;
    let mut criteria = Criteria::default();
    criteria.max_edge = match config.max_edge {
        Setting::Fixed(metres) => job.limit(metres),
        Setting::Auto => {
            let edge = AUTO_EDGES * median_edge(&probes());
            job.report_length("segment.max_edge", Setting::Auto, edge);
            edge.is_finite().then_some(edge)
        }
    };
    criteria.min_similarity = config.min_similarity;
    criteria.max_distance = config.max_distance.fixed().and_then(|metres| job.limit(metres));
    criteria.min_triangles = config.min_triangles.fixed().unwrap_or_else(|| {
        let triangles = (count / AUTO_SHARE).clamp(1, 1000);
        job.report("segment.min_triangles", triangles as f64);
        triangles
    });
    criteria.mask = mask;
    criteria
}

/// Makes patches of the regions of one mesh.
pub(super) struct Patcher<'a, T, P> {
    pub mesh: &'a T,
    pub smoothed: &'a Points,
    pub raw: &'a Points,
    /// Where an outline's vertex lies, with all the precision that the input had.
    pub position: P,
    pub directions: &'a [[f64; 3]],
    pub outliner: &'a Outliner,
    pub config: &'a crate::Config,
}

impl<T: Topology, P: Fn(VertexId) -> [f64; 3] + Sync> Patcher<'_, T, P> {
    pub fn patch(&self, region: Region<'_>) -> Option<Patch> {
        let direction = Vector3::from(self.directions[region.group()]).normalize();
        let fit = || {
            let mut plane = Plane::fit(self.smoothed, region.vertices(), direction)?;
            // A narrow, noisy strip can fit a plane that none of its triangles is near.
            if plane.normal.dot(&direction) < self.config.segment.min_similarity {
                plane.normal = direction;
            }
            Some((plane, plane.rmse(self.raw, region.vertices())))
        };
        // One region is often most of the frame, so its two independent halves run side by side.
        let least = self.config.polygon.min_hole_vertices;
        let (long, fitted) = tasks::join(|| self.outliner.rings(self.mesh, &region, least), fit);
        let (plane, rmse) = fitted?;
        let outline = self.outliner.assemble(long, self.mesh, &region, &plane, least, &self.position)?;
        Some(Patch {
            plane,
            rmse,
            outlines: vec![outline],
            vertices: region.into_vertices(),
            suggested: Default::default(),
        })
    }
}
