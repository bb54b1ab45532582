//! Method `auto` for a sensor's image: planes fitted along the rays, and their outlines.

use halfedge::VertexId;
use opc_mesh::OrganizedCloud;
use planefit::tasks::{self, Awake};
use planeseg::{Criteria, Region};
use rangeseg::{RangeRefiner, RangeSegment, RangeSegments, Tidying, View};
use rayon::prelude::*;

use super::paper::Paper;
use crate::config::Setting;
use crate::job::Job;
use crate::patch::{Patch, Suggested};
use crate::scene::{LowestStep, rounded};
use crate::{Error, Stage};

#[derive(Default)]
pub(super) struct Range {
    refiner: RangeRefiner,
}

impl Range {
    /// The image's patches, or `None` if no sensor at the cloud's stated position can have made it.
    pub fn patches(
        &mut self,
        job: &mut Job<'_>,
        paper: &mut Paper,
        cloud: &OrganizedCloud,
        mask: Option<&[bool]>,
    ) -> Result<Option<Vec<Patch>>, Error> {
        job.begin(Stage::Extract);
        let overrides = job.overrides(mask);
        let Some(found) = self.refiner.segment(cloud, job.cloud.sensor(), &overrides).map_err(Error::input)? else {
            return Ok(None);
        };
        report(job, &found);

        let view = View::new(job.cloud.sensor(), found.scale);
        let (grid, outliner, config) = (cloud.grid(), &paper.outliner, &job.config.polygon);
        let steps = Tidying {
            simplify: config.simplify == Setting::Auto,
            fill_pinholes: config.min_hole_area == Setting::Auto,
            drop_specks: config.min_area == Setting::Auto,
        };
        let outline = |region: Region<'_>| {
            let plane = &found.segments[region.group()].plane;
            let position = |vertex: VertexId| view.place(plane, cloud, vertex.index());
            let outline = outliner
                .trace_either_way(&grid, &region, plane, config.min_hole_vertices, |vertex| position(vertex).into());
            (region.group(), outline.map_or(Vec::new(), |outline| view.tidy(plane, outline, steps)))
        };
        let mut criteria = Criteria::default();
        criteria.max_edge = overrides.max_edge;
        // A sliver that hangs on its segment by a corner is not worth a surface.
        criteria.min_triangles = found.min_pixels.div_ceil(2);
        let rmse = |segment: &RangeSegment| segment.plane.rmse(cloud.points(), &segment.pixels);
        // Tracing starts with serial steps, during which the other threads measure the planes.
        let (grown, errors): (_, Vec<_>) = tasks::join(
            || paper.grower.spans(cloud, &found.spans, found.segments.len() as u32, &criteria, outline),
            || found.segments.par_iter().awake().map(rmse).collect(),
        );
        let grown = grown.map_err(Error::input)?;

        if grown.regions.is_empty() {
            explain(job, &found);
        }
        let patches = found.segments.into_iter().zip(errors).map(|(segment, rmse)| Patch {
            plane: segment.plane,
            rmse,
            outlines: Vec::new(),
            vertices: segment.pixels,
            suggested: Suggested {
                simplify: view.resolution(&segment.plane),
                min_area: view.min_area(&segment.plane),
                min_hole_area: view.min_area(&segment.plane),
            },
        });
        let mut patches: Vec<_> = patches.collect();
        grown.regions.into_iter().for_each(|(segment, outlines)| patches[segment].outlines.extend(outlines));
        patches.retain(|patch| !patch.outlines.is_empty());
        Ok(Some(patches))
    }
}

fn report(job: &mut Job<'_>, found: &RangeSegments) {
    let config = job.config;
    job.report_length("refine.noise", config.refine.noise, found.scale.noise);
    job.report_length("refine.spacing", config.refine.spacing, found.scale.spacing);
    if config.segment.min_triangles == Setting::Auto {
        job.report("segment.min_triangles", 2.0 * found.min_pixels as f64);
    }
    if !found.segments.is_empty() {
        let (unit, range) = (job.cloud.unit(), found.scale.range);
        let [at_one_metre, at_median_range] = [job.length(1.0), range].map(|range| found.lowest_step(range) * unit);
        let step = LowestStep { at_one_metre, at_median_range, median_range: range * unit };
        job.note(step.to_string());
        job.scene.lowest_step = Some(step);
    }
}

fn explain(job: &mut Job<'_>, found: &RangeSegments) {
    let noise = rounded(found.scale.noise * job.cloud.unit());
    let lines = &mut job.scene.why_empty;
    if found.slight > 0 {
        lines.push(format!(
            "{} flat pieces are edge-on, thin or under min_triangles = {}",
            found.slight,
            2 * found.min_pixels
        ));
    }
    if found.curved > 0 {
        lines.push(format!("{} pieces are parts of curved surfaces, by refine.noise = {noise}", found.curved));
    }
    if !found.segments.is_empty() {
        lines.push(format!(
            "{} planes are too thin for an outline, or their triangles are longer than max_edge",
            found.segments.len()
        ));
    }
    if lines.is_empty() {
        lines.push(format!("no part of the image is flat within refine.noise = {noise}"));
    }
}
