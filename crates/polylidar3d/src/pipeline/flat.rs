//! 2D points: the concave hull.

use halfedge::{Topology, TriangleId};
use nalgebra::Vector3;
use planeseg::{Plane, Region};

use super::paper::{Paper, criteria};
use super::triangulated::Triangulated;
use crate::diagnose::{self, Probe};
use crate::finish::finish;
use crate::job::Job;
use crate::patch::Patch;
use crate::{Error, Stage};

pub(super) fn run(job: &mut Job<'_>, triangulated: &mut Triangulated, paper: &mut Paper) -> Result<Vec<i32>, Error> {
    triangulated.triangulate(job)?;
    job.begin(Stage::Extract);
    let (mesh, points) = (triangulated.delaunay.mesh(), triangulated.delaunay.coordinates());
    let position = |vertex: usize| [points[vertex][0], points[vertex][1], 0.0];
    let probes = || {
        diagnose::sample(mesh.triangle_count(), |triangle| {
            let vertices = mesh.corners(TriangleId::new(triangle as u32)).map(|corner| corner.index());
            Some(Probe { vertices, corners: vertices.map(position), normal: [0.0, 0.0, 1.0] })
        })
    };
    let mask = triangulated.mask(job);
    let mut criteria = criteria(job, mesh.triangle_count(), mask.as_deref(), probes);
    criteria.max_circumradius = job.limit(job.config.segment.max_circumradius);

    let (outliner, min_hole_vertices) = (&paper.outliner, job.config.polygon.min_hole_vertices);
    let patch = |region: Region<'_>| {
        let plane = Plane { point: position(region.vertices().first()?.start as usize).into(), normal: Vector3::z() };
        let outline = outliner.trace(mesh, &region, &plane, min_hole_vertices, |vertex| position(vertex.index()))?;
        Some(Patch {
            plane,
            rmse: 0.0,
            outlines: vec![outline],
            vertices: region.into_vertices(),
            suggested: Default::default(),
        })
    };
    let grown = paper.grower.flat(mesh, points, &criteria, patch).map_err(Error::input)?;
    let patches: Vec<_> = grown.regions.into_iter().flatten().collect();
    if patches.is_empty() {
        diagnose::explain(job, &probes(), &[[0.0, 0.0, 1.0]], &criteria, grown.largest);
    }
    let labels = finish(job, patches, points.len())?;
    Ok(triangulated.input_labels(job, &labels))
}
