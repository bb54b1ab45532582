//! Segments an unorganized cloud.

use halfedge::{Mesh, Region, VertexId};
use planefit::tasks;
use planefit::vec3::{add, unit};
use planefit::{Error, Overrides, Plane, Points};

use crate::check::{Settled, segment};
use crate::draft::{Draft, drafts};
use crate::fitter::{Fitted, FittedSegment, Fitter, placed, widest};
use crate::gathered::Gathered;
use crate::sheet::{self, Pin};
use crate::tuning::{LEAST_NOISE, MAX_EDGE, RESOLUTION};

/// A piece of a cloud's segment, triangulated in its own plane.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sheet<'a> {
    /// The triangulation of the whole segment. It faces as the plane does.
    pub mesh: &'a Mesh,
    /// The triangles of this piece.
    pub region: Region<'a>,
    /// The segment's plane.
    pub plane: &'a Plane,
    pins: &'a [Pin],
    sources: &'a [u32],
    origin: [f64; 3],
}

impl Sheet<'_> {
    /// Where a vertex lies: at a point of the cloud, or on the line in which the plane meets another.
    pub fn position(&self, vertex: VertexId) -> [f64; 3] {
        add(self.origin, self.pins[self.sources[vertex.index()] as usize].position)
    }
}

impl Fitter {
    /// Segments unorganized points, which may lie on planes of any direction and behind one another.
    /// `finish` is called on each piece of each segment.
    ///
    /// Points that are not finite are left out. `up` serves only to tell the top of a hedge from a rough roof or wall.
    ///
    /// # Errors
    /// If the mask does not match the points, or an override is negative or NaN.
    ///
    /// ```
    /// let mut points = cloudseg::Points::default();
    /// points.fill([0.0; 3], 100, |at| [(at % 10) as f64, (at / 10) as f64, 2.0]);
    ///
    /// let (mut fitter, up) = (cloudseg::Fitter::default(), [0.0, 0.0, 1.0]);
    /// let found = fitter.cloud(&points, up, &Default::default(), |sheet| Some(sheet.region.triangle_count()))?;
    /// assert_eq!(found.segments[0].pieces, [2 * 9 * 9]);
    /// # Ok::<(), cloudseg::Error>(())
    /// ```
    pub fn cloud<R: Send>(
        &mut self,
        points: &Points,
        up: [f64; 3],
        overrides: &Overrides<'_>,
        finish: impl Fn(&Sheet<'_>) -> Option<R> + Sync,
    ) -> Result<Fitted<R>, Error> {
        overrides.check(points.len())?;
        Error::check_vectors("points", &points.offsets, points.len())?;
        let spare = std::mem::take(&mut self.spare);
        let Settled { sites, solved, min_sites, noise, doubt } = segment(points, unit(up), overrides, spare);
        let (spacing, usable) = (overrides.spacing.unwrap_or_else(|| sites.spacing()), sites.centres.len());
        let drafts = drafts(&sites, &points.offsets, &solved);
        // Outlining a large surface needs as much memory as these held.
        let (limit, rejected) = (solved.surfaces.max_distance, solved.rejected);
        self.spare = sites.into_spare();
        drop(solved);

        let segment = |(label, drafts): (usize, Vec<Draft>)| {
            let Gathered { fit, mut pins, numbers, spacing, rmse, max_distance } =
                Gathered::new(drafts, &points.offsets, limit, overrides.spacing)?;
            let (plane, mut pieces) = (placed(&fit, points), Vec::new());
            self.triangulators.with(|delaunay| {
                let usual = self.outlines_only.then_some(spacing);
                let kept = sheet::triangulate(delaunay, &fit, &mut pins, usual, overrides.max_edge);
                let (mesh, sources) = (delaunay.mesh(), delaunay.sources());
                let visit = |region: Region<'_>| {
                    pieces.extend(finish(&Sheet {
                        mesh,
                        region,
                        plane: &plane,
                        pins: &pins,
                        sources,
                        origin: points.origin,
                    }));
                };
                self.flood.pieces(mesh, sheet::marked(&kept), label, visit);
            });
            let members = numbers.iter().map(|&point| point as usize);
            let vertices = self.spans(points.len(), |marks| marks.insert_all(numbers.len(), members));
            let resolution = (RESOLUTION * spacing).min(fit.width);
            (fit.width > 0.0).then_some(FittedSegment { plane, rmse, max_distance, resolution, vertices, pieces })
        };
        let size = |(_, drafts): &(usize, Vec<Draft>)| drafts.iter().map(|draft| draft.members.len()).sum();
        let segments = tasks::largest_first(drafts.into_iter().enumerate(), size, segment);
        let segments = Vec::from_iter(segments.into_iter().flatten());
        Ok(Fitted {
            max_distance: overrides.max_distance.unwrap_or_else(|| widest(&segments, noise.max(LEAST_NOISE * spacing))),
            segments,
            noise,
            spacing,
            doubt,
            max_edge: overrides.max_edge.unwrap_or(MAX_EDGE * spacing),
            min_triangles: 2 * min_sites,
            usable,
            rejected,
        })
    }
}
