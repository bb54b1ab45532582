//! The positions and normals of a general mesh, and the paper's method on them.

use halfedge::{Mesh, Points, Smoother, Topology, TriangleId, Vectors, VertexId};

use super::paper::{Paper, Patcher, criteria};
use crate::coplanar::merge_coplanar;
use crate::diagnose::{self, Probe, median};
use crate::job::Job;
use crate::patch::Patch;
use crate::{Error, Stage};

/// `laplacian.iterations = "auto"` where there is no image to look the noise up in.
const AUTO_PASSES: u32 = 2;

#[derive(Default)]
pub(super) struct Surface {
    pub raw: Points,
    smoothed: Points,
    normals: Vectors,
    smoother: Smoother,
}

impl Surface {
    /// Takes the positions, as offsets from a point amid them.
    pub fn load(&mut self, count: usize, position: impl Fn(usize) -> [f64; 3] + Sync) {
        // A median, since one wild point must not cost the others their precision.
        let sample: Vec<_> = (0..count).step_by(count / 256 + 1).map(&position).collect();
        let middle =
            |axis: usize| median(sample.iter().map(|point| point[axis]).filter(|value| value.is_finite()).collect());
        let origin = [0, 1, 2].map(|axis| Some(middle(axis)).filter(|value| value.is_finite()).unwrap_or(0.0));
        self.raw.fill(origin, count, position);
    }

    /// Smooths, groups and grows. With no `normals.fixed`, the direction is `up` or else FastGA's.
    pub fn grow(
        &mut self,
        job: &mut Job<'_>,
        paper: &mut Paper,
        mesh: &Mesh,
        exact: impl Fn(usize) -> [f64; 3] + Sync,
        mask: Option<&[bool]>,
        up: Option<[f64; 3]>,
    ) -> Result<Vec<Patch>, Error> {
        let moved = self.smooth(job, mesh).map_err(Error::input)?;
        let (points, normals) = (if moved { &self.smoothed } else { &self.raw }, &self.normals);
        let directions = match (&job.config.normals.fixed[..], up) {
            ([], Some(up)) => vec![up],
            ([], None) => paper.dominant_normals(job, normals.len(), |step, votes| {
                votes.extend((0..normals.len()).step_by(step).map(|triangle| normals.get(triangle)));
            })?,
            (fixed, _) => fixed.to_vec(),
        };

        job.begin(Stage::Extract);
        let probes = || {
            diagnose::sample(normals.len(), |triangle| {
                let vertices = mesh.corners(TriangleId::new(triangle as u32)).map(VertexId::index);
                Some(Probe {
                    vertices,
                    corners: vertices.map(|vertex| points.position(vertex)),
                    normal: normals.get(triangle),
                })
            })
        };
        let criteria = criteria(job, normals.len(), mask, probes);
        let position = |vertex: VertexId| if moved { points.position(vertex.index()) } else { exact(vertex.index()) };
        let (outliner, config) = (&paper.outliner, job.config);
        let patcher =
            Patcher { mesh, smoothed: points, raw: &self.raw, position, directions: &directions, outliner, config };
        let grown = paper
            .grower
            .mesh(mesh, points, normals, &directions, &criteria, |region| patcher.patch(region))
            .map_err(Error::input)?;
        let patches: Vec<_> = grown.regions.into_iter().flatten().collect();
        if patches.is_empty() {
            diagnose::explain(job, &probes(), &directions, &criteria, grown.largest);
        }
        let patches = merge_coplanar(job, &self.raw, patches);
        // The clean-up needs the memory.
        if job.is_huge {
            *self = Self::default();
        }
        Ok(patches)
    }

    /// Makes the normals, and says whether the points moved.
    fn smooth(&mut self, job: &mut Job<'_>, mesh: &Mesh) -> Result<bool, halfedge::Error> {
        let (laplacian, bilateral) = (&job.config.laplacian, &job.config.bilateral);
        let passes = laplacian.iterations.fixed().unwrap_or_else(|| {
            job.report("laplacian.iterations", AUTO_PASSES.into());
            AUTO_PASSES
        });
        if passes > 0 {
            job.begin(Stage::Laplacian);
            self.smoothed.clone_from(&self.raw);
            self.smoother.laplacian(mesh, &mut self.smoothed, laplacian.lambda as f32, passes)?;
        }
        let points = if passes > 0 { &self.smoothed } else { &self.raw };
        if bilateral.iterations > 0 {
            job.begin(Stage::Bilateral);
        }
        halfedge::triangle_normals(mesh, points, &mut self.normals)?;
        if bilateral.iterations > 0 {
            let sigma_length = job.length(bilateral.sigma_length) as f32;
            self.smoother.bilateral(
                mesh,
                points,
                &mut self.normals,
                sigma_length,
                bilateral.sigma_angle as f32,
                bilateral.iterations,
            )?;
        }
        if job.is_huge {
            self.smoother.release_scratch();
        }
        Ok(passes > 0)
    }
}
