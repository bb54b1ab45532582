//! Method "auto" where there is no sensor's image: planes fitted to a mesh or to unorganized points.

use cloudseg::{Fitted, Fitter, faces_away};
use halfedge::{Points, Topology, VertexId};

use crate::config::Setting;
use crate::job::Job;
use crate::patch::{Outline, Outliner, Patch, Suggested};
use crate::scene::rounded;
use crate::{Error, Stage};

#[derive(Default)]
pub(super) struct Fitting {
    fitter: Fitter,
    outliner: Outliner,
}

impl Fitting {
    /// The patches of any mesh, facing as its winding says. Triangles with a NaN or repeated corner are
    /// left out. `exact` is where a vertex lies, with all the precision that the input had.
    pub fn mesh(
        &mut self,
        job: &mut Job<'_>,
        mesh: &impl Topology,
        points: &Points,
        exact: impl Fn(usize) -> [f64; 3] + Sync,
        mask: Option<&[bool]>,
    ) -> Result<Vec<Patch>, Error> {
        job.begin(Stage::Extract);
        let (position, least) = (|vertex: VertexId| exact(vertex.index()), job.config.polygon.min_hole_vertices);
        let fitted = self.fitter.mesh(mesh, points, &job.overrides(mask), |region, plane| {
            self.outliner.trace(mesh, region, plane, least, position)
        });
        Ok(patches(job, fitted.map_err(Error::input)?, "triangles have three valid corners"))
    }

    /// The patches of unorganized points. They face up or, if upright, the sensor.
    pub fn cloud(&mut self, job: &mut Job<'_>, points: &Points, mask: Option<&[bool]>) -> Result<Vec<Patch>, Error> {
        job.begin(Stage::Extract);
        let least = job.config.polygon.min_hole_vertices;
        let fitted = self.fitter.cloud(points, job.config.input.up, &job.overrides(mask), |sheet| {
            self.outliner.trace(sheet.mesh, &sheet.region, sheet.plane, least, |vertex| sheet.position(vertex))
        });
        let mut patches = patches(job, fitted.map_err(Error::input)?, "points are valid and distinct");
        let (up, sensor) = (job.up().into(), job.cloud.sensor());
        patches.iter_mut().filter(|patch| faces_away(&patch.plane, up, sensor)).for_each(Patch::flip);
        Ok(patches)
    }
}

/// `usable` words what [`Fitted::usable`] counts.
fn patches(job: &mut Job<'_>, fitted: Fitted<Outline>, usable: &str) -> Vec<Patch> {
    job.fitted = true;
    report(job, &fitted);
    if fitted.segments.iter().all(|segment| segment.pieces.is_empty()) {
        explain(job, &fitted, usable);
    }
    let segments = fitted.segments.into_iter().filter(|segment| !segment.pieces.is_empty());
    segments
        .map(|segment| Patch {
            suggested: Suggested {
                simplify: segment.resolution,
                min_area: segment.min_area(),
                min_hole_area: segment.min_hole_area(),
            },
            plane: segment.plane,
            rmse: segment.rmse,
            outlines: segment.pieces,
            vertices: segment.vertices,
        })
        .collect()
}

fn report(job: &mut Job<'_>, fitted: &Fitted<Outline>) {
    let (refine, segment) = (&job.config.refine, &job.config.segment);
    job.report_length("refine.noise", refine.noise, fitted.noise);
    job.report_length("refine.spacing", refine.spacing, fitted.spacing);
    job.report_length("segment.max_distance", segment.max_distance, fitted.max_distance);
    job.report_length("segment.max_edge", segment.max_edge, fitted.max_edge);
    if segment.min_triangles == Setting::Auto {
        job.report("segment.min_triangles", fitted.min_triangles as f64);
    }
}

fn explain(job: &mut Job<'_>, fitted: &Fitted<Outline>, usable: &str) {
    let metres = |length: f64| rounded(length * job.cloud.unit());
    let (noise, distance, edge) = (metres(fitted.noise), metres(fitted.max_distance), metres(fitted.max_edge));
    let (rejected, least) = (fitted.rejected, fitted.min_triangles);
    let causes = [
        (rejected.curved, "lie on curved surfaces".to_owned()),
        (rejected.rough, format!("are foliage or clutter, too rough for refine.noise = {noise}")),
        (rejected.small, format!("are under min_triangles = {least}, or too narrow for refine.noise = {noise}")),
        (fitted.segments.len(), format!("have no triangle within max_edge = {edge}")),
    ];
    let causes = causes.into_iter().filter(|cause| cause.0 > 0);
    let mut lines: Vec<_> = causes.map(|(count, cause)| format!("{count} candidate planes {cause}")).collect();
    if lines.is_empty() {
        let mut count = format!("{} {usable}", fitted.usable);
        if job.cloud.mask().is_some() {
            count += ", and not masked out";
        }
        if fitted.max_edge.is_finite() && job.config.segment.max_edge != Setting::Auto {
            count += &format!(" (max_edge = {edge})");
        }
        lines.push(match fitted.usable {
            0 => count,
            _ => format!("{count}, but nowhere do they spread over a plane to within max_distance = {distance}"),
        });
    }
    job.scene.why_empty.extend(lines);
}
