//! Unorganized 3D points.

use super::fitted::Fitting;
use super::paper::Paper;
use super::surface::Surface;
use super::triangulated::Triangulated;
use crate::coplanar::merge_coplanar;
use crate::finish::finish;
use crate::job::Job;
use crate::{Error, Stage};

/// Method "auto": planes of any direction, among the points' neighbours in space.
pub(super) fn fit(
    job: &mut Job<'_>,
    triangulated: &mut Triangulated,
    surface: &mut Surface,
    fitting: &mut Fitting,
) -> Result<Vec<i32>, Error> {
    triangulated.select(job)?;
    job.begin(Stage::Mesh);
    let (cloud, count) = (job.cloud, triangulated.selected(job));
    let source = |index: usize| triangulated.input_index(index as u32);
    let position = triangulated.position(cloud);
    surface.raw.fill(cloudseg::middle(count, position), count, position);
    let mask: Option<Vec<bool>> = cloud.mask().map(|mask| (0..count).map(|index| mask[source(index)]).collect());
    let patches = fitting.cloud(job, &surface.raw, mask.as_deref())?;
    let patches = merge_coplanar(job, &surface.raw, patches);
    // A point that is masked out must not count as a surface's fringe.
    let unmasked =
        |index: usize| if mask.as_ref().is_none_or(|mask| mask[index]) { position(index) } else { [f64::NAN; 3] };
    let by_vertex = finish(job, patches, count, unmasked)?;
    if count == cloud.len() {
        return Ok(by_vertex);
    }
    let mut labels = vec![-1; cloud.len()];
    by_vertex.into_iter().enumerate().for_each(|(index, label)| labels[source(index)] = label);
    Ok(labels)
}

/// The paper's method, on a 2.5D mesh as seen from above.
pub(super) fn run(
    job: &mut Job<'_>,
    triangulated: &mut Triangulated,
    surface: &mut Surface,
    paper: &mut Paper,
) -> Result<Vec<i32>, Error> {
    triangulated.triangulate(job)?;
    let (cloud, mesh, count) = (job.cloud, triangulated.delaunay.mesh(), triangulated.delaunay.sources().len());
    let (point, sources) = (triangulated.position(cloud), triangulated.delaunay.sources());
    let position = move |vertex: usize| point(sources[vertex] as usize);
    surface.load(count, position);
    let mask = triangulated.mask(job);
    let patches = surface.grow(job, paper, mesh, position, mask.as_deref(), Some(job.config.input.up))?;
    let labels = finish(job, patches, count, position)?;
    Ok(triangulated.input_labels(job, &labels))
}
