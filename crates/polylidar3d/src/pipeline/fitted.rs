//! Method "auto" where there is no sensor's image: planes fitted to a mesh or to unorganized points.

use cloudseg::{Doubt, Fitted, Fitter, faces_away};
use halfedge::{Points, Topology, VertexId};

use crate::config::Setting;
use crate::job::Job;
use crate::patch::{Outline, Outliner, Patch, Suggested};
use crate::scene::rounded;
use crate::{Error, Stage};

/// Keeps a bound a bound when it is shown to three digits.
const SHOWN_UP: f64 = 1.005;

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

    /// The patches of unorganized points. They face the open side: see [`faces_away`].
    pub fn cloud(&mut self, job: &mut Job<'_>, points: &Points, mask: Option<&[bool]>) -> Result<Vec<Patch>, Error> {
        job.begin(Stage::Extract);
        let least = job.config.polygon.min_hole_vertices;
        self.fitter.outlines_only = true;
        let fitted = self.fitter.cloud(points, job.config.input.up, &job.overrides(mask), |sheet| {
            self.outliner.trace(sheet.mesh, &sheet.region, sheet.plane, least, |vertex| sheet.position(vertex))
        });
        let mut fitted = fitted.map_err(Error::input)?;
        let turned = faces_away(&fitted.segments, points, job.up().into(), job.cloud.stated_sensor());
        for (segment, _) in fitted.segments.iter_mut().zip(turned).filter(|(_, turned)| *turned) {
            segment.plane.normal = -segment.plane.normal;
            segment.pieces.iter_mut().flatten().for_each(|ring| ring.reverse());
        }
        Ok(patches(job, fitted, "points are valid and distinct"))
    }
}

/// `usable` words what [`Fitted::usable`] counts.
fn patches(job: &mut Job<'_>, fitted: Fitted<Outline>, usable: &str) -> Vec<Patch> {
    job.fitted = true;
    report(job, &fitted);
    warn(job, &fitted);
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
    job.report_length("segment.max_distance", segment.max_distance, SHOWN_UP * fitted.max_distance);
    job.report_length("segment.max_edge", segment.max_edge, fitted.max_edge);
    if segment.min_triangles == Setting::Auto {
        job.report("segment.min_triangles", fitted.min_triangles as f64);
    }
}

fn warn(job: &mut Job<'_>, fitted: &Fitted<Outline>) {
    let metres = |length: f64| rounded(length * job.cloud.unit());
    let cause = match fitted.doubt {
        None => return,
        Some(Doubt::Scatter(scatter)) => format!("the points scatter about their planes by {}", metres(scatter)),
        Some(_) => "hardly any part of the input is flat".to_owned(),
    };
    let noise = metres(fitted.noise);
    job.warn(format!(
        "refine.noise = {noise} is a guess, as {cause}; surfaces may be missing or false unless you set it"
    ));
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
