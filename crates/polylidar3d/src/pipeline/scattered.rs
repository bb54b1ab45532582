//! Unorganized 3D points: a 2.5D mesh as seen from above.

use super::paper::Paper;
use super::surface::Surface;
use super::triangulated::Triangulated;
use crate::Error;
use crate::finish::finish;
use crate::job::Job;

pub(super) fn run(
    job: &mut Job<'_>,
    triangulated: &mut Triangulated,
    surface: &mut Surface,
    paper: &mut Paper,
) -> Result<Vec<i32>, Error> {
    triangulated.triangulate(job)?;
    let (cloud, mesh, count) = (job.cloud, triangulated.delaunay.mesh(), triangulated.delaunay.sources().len());
    let position = |vertex: usize| cloud.point(triangulated.source(vertex));
    surface.load(count, position);
    let mask = triangulated.mask(job);
    let patches = surface.grow(job, paper, mesh, position, mask.as_deref(), Some(job.config.input.up))?;
    let labels = finish(job, patches, count)?;
    Ok(triangulated.input_labels(job, &labels))
}
