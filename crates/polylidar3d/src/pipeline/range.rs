//! Method `auto` for a sensor's image: planes fitted along the rays, and their outlines.

use geo::{Coord, LineString, Polygon};
use halfedge::VertexId;
use nalgebra::{Point3, Vector3};
use opc_mesh::OrganizedCloud;
use planeseg::{Criteria, Plane, RangeRefiner, RangeScale, RangeSegments, Region};
use rayon::prelude::*;

use super::paper::Paper;
use crate::config::Setting;
use crate::job::Job;
use crate::patch::{Outline, Patch, Suggested};
use crate::scene::rounded;
use crate::surface::Frame;
use crate::{Error, Stage};

/// How far an outline may stray, in pixels: for a laser, and for a camera, whose edges are ragged.
const STRAY: [f64; 2] = [1.6, 2.6];
/// Holes of fewer pixels are dropouts or noise, not obstacles.
const MIN_HOLE: [f64; 2] = [12.0, 40.0];
/// The least cosine between a ray and the middle of its outline for which perspective is of use.
const WIDEST: f64 = 0.3;

#[derive(Default)]
pub(super) struct Range {
    refiner: RangeRefiner,
    labels: Vec<u32>,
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
        self.labels.clear();
        self.labels.resize(cloud.points().len(), u32::MAX);
        for (label, segment) in (0..).zip(&found.segments) {
            segment.pixels.iter().for_each(|span| self.labels[span.start as usize..span.end as usize].fill(label));
        }

        let view = View { sensor: job.cloud.sensor().into(), scale: found.scale };
        let (grid, outliner, config) = (cloud.grid(), &paper.outliner, &job.config.polygon);
        let outline = |region: Region<'_>| {
            let plane = &found.segments[region.group()].plane;
            let position = |vertex: VertexId| view.onto(plane, cloud.points().position(vertex.index()).into());
            let outline = outliner
                .trace_either_way(&grid, &region, plane, config.min_hole_vertices, |vertex| position(vertex).into());
            (region.group(), outline.map_or(Vec::new(), |outline| view.tidy(plane, outline, config)))
        };
        let mut criteria = Criteria::default();
        criteria.max_edge = overrides.max_edge;
        // A sliver that hangs on its segment by a corner is not worth a surface.
        criteria.min_triangles = found.min_pixels.div_ceil(2);
        let grown = paper
            .grower
            .labelled(cloud, &self.labels, found.segments.len() as u32, &criteria, outline)
            .map_err(Error::input)?;

        if grown.regions.is_empty() {
            explain(job, &found);
        }
        let patches = found.segments.into_par_iter().map(|segment| Patch {
            plane: segment.plane,
            rmse: segment.plane.rmse(cloud.points(), &segment.pixels),
            outlines: Vec::new(),
            vertices: segment.pixels,
            suggested: view.suggested(&segment.plane),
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
}

fn explain(job: &mut Job<'_>, found: &RangeSegments) {
    let noise = rounded(found.scale.noise * job.cloud.unit());
    let lines = &mut job.scene.why_empty;
    if found.slight > 0 {
        lines.push(format!(
            "{} flat pieces are edge-on or under min_triangles = {}",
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

/// The sensor's view of its surfaces.
#[derive(Clone, Copy)]
struct View {
    sensor: Point3<f64>,
    scale: RangeScale,
}

impl View {
    /// Where the ray through a point meets a plane. Noise lies along the ray, so this removes it.
    fn onto(&self, plane: &Plane, point: Point3<f64>) -> Point3<f64> {
        let ray = point - self.sensor;
        let stretch = plane.normal.dot(&(plane.point - self.sensor)) / plane.normal.dot(&ray);
        // A ray that skims the plane meets it anywhere.
        if (0.5..2.0).contains(&stretch) {
            self.sensor + ray * stretch
        } else {
            point - plane.normal * plane.normal.dot(&(point - plane.point))
        }
    }

    /// The angle between neighbouring rays.
    fn pixel(&self) -> f64 {
        self.scale.spacing / self.scale.range
    }

    fn suggested(&self, plane: &Plane) -> Suggested {
        let spacing = self.pixel() * (plane.point - self.sensor).norm();
        Suggested { simplify: spacing, min_area: 4.0 * spacing * spacing, min_hole_area: 4.0 * spacing * spacing }
    }

    /// Removes the pixels' staircase and pinholes, unless the user has set those values.
    ///
    /// A step is one pixel wide in the image but metres deep on a far floor, so this is done in
    /// perspective, which keeps straight lines straight.
    fn tidy(&self, plane: &Plane, outline: Outline, config: &crate::config::Polygon) -> Vec<Outline> {
        let rays = || outline[0].iter().map(|point| (point - self.sensor).normalize());
        let middle = rays().step_by(4).sum::<Vector3<f64>>().normalize();
        if !rays().step_by(4).all(|ray| ray.dot(&middle) > WIDEST) {
            return vec![outline];
        }
        // The picture's normal faces the sensor, as the plane's does, so rings keep their sense.
        let picture = Frame::new(Point3::origin(), -middle);
        let shoot =
            |point: &Point3<f64>| picture.flatten(&((point - self.sensor) / middle.dot(&(point - self.sensor))).into());
        let mut rings = outline.iter().map(|ring| ring.iter().map(shoot).collect::<LineString>());
        let polygon = Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect());

        let (kind, pixel) = (usize::from(self.scale.correlated), self.pixel());
        let automatic = |setting: Setting<f64>, value: f64| if setting == Setting::Auto { value } else { 0.0 };
        let mut options = polypost::Options::default();
        options.simplify = automatic(config.simplify, STRAY[kind] * pixel);
        options.min_hole_area = automatic(config.min_hole_area, MIN_HOLE[kind] * pixel * pixel);
        options.min_area = automatic(config.min_area, MIN_HOLE[kind] * pixel * pixel);
        let lift = |flat: &Coord| {
            let ray = picture.lift(*flat, -1.0).coords;
            self.sensor + ray * (plane.normal.dot(&(plane.point - self.sensor)) / plane.normal.dot(&ray))
        };
        let open = |ring: &LineString| ring.0.iter().skip(1).map(lift).collect();
        match polypost::clean(&polygon, &options) {
            Ok(pieces) if !pieces.is_empty() => pieces
                .iter()
                .map(|piece| std::iter::once(piece.exterior()).chain(piece.interiors()).map(open).collect())
                .collect(),
            // A sliver narrower than the tolerance is better kept as it is than lost.
            _ => vec![outline],
        }
    }
}
