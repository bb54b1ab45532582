//! Segments a mesh, and says which of its parts are surfaces.

use std::collections::BTreeMap;
use std::ops::Range;

use halfedge::{Region, Topology};
use planefit::simd::larger;
use planefit::tasks;
use planefit::{Error, Overrides, Plane, Points};

use crate::faces::Faces;
use crate::fitter::{Doubt, Fitted, FittedSegment, Fitter, placed, widest};
use crate::graph::Graph;
use crate::partition::{Part, Partition};
use crate::solve::{Solved, solve};
use crate::survey::Survey;
use crate::tuning::{
    CLEAN, LONE_TRIANGLE, MIN_CLEAN_TRIANGLES, MIN_ROWS, MIN_TRIANGLES, PLANAR_SHARE, SHARD_FLATNESS, SKIRT_SHARE,
    SMALL_MESH_FACES, STREAMED_NODES, TOLERANCE,
};
use crate::verdicts::Verdict;

impl Fitter {
    /// Segments a mesh, weighting triangles by area. `finish` is called on each piece of each segment.
    ///
    /// Triangles that repeat a corner, or have one that is not finite, are left out.
    ///
    /// # Errors
    /// If the points or the mask do not match the mesh, or an override is negative or NaN.
    ///
    /// ```
    /// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    /// let mut builder = halfedge::MeshBuilder::default();
    /// builder.build(4, |at| corners[at], &[[0, 1, 2], [0, 2, 3]], &Default::default())?;
    /// let mut points = cloudseg::Points::default();
    /// points.fill([0.0; 3], 4, |at| corners[at]);
    ///
    /// let mut fitter = cloudseg::Fitter::default();
    /// let found = fitter.mesh(builder.mesh(), &points, &Default::default(), |piece, _| Some(piece.triangle_count()))?;
    /// assert_eq!(found.segments[0].pieces, [2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn mesh<R: Send>(
        &mut self,
        mesh: &impl Topology,
        points: &Points,
        overrides: &Overrides<'_>,
        finish: impl Fn(&Region<'_>, &Plane) -> Option<R> + Sync,
    ) -> Result<Fitted<R>, Error> {
        overrides.check(mesh.vertex_count())?;
        Error::check_vectors("points", &points.offsets, mesh.vertex_count())?;
        let mut faces = std::mem::take(&mut self.faces);
        faces.load(mesh, &points.offsets, overrides);
        let survey = Survey::new(&faces, overrides);
        faces.describe(survey.noise, |altitude| survey.noise_at(altitude));
        let Solved { surfaces: partition, rejected, .. } = solve(
            &faces,
            survey.noise,
            overrides.max_distance,
            |_| {},
            |part, nodes, all, _| judge(&faces, part, nodes, all, &survey, overrides.min_triangles),
        );

        let segments = self.segments(mesh, points, (&faces, &survey), &partition, finish);
        // Where the noise was read too low, the rougher surfaces fall to shards.
        let on_planes: f64 = partition.parts.iter().filter(|part| part.count > 0).map(|part| part.moments.weight).sum();
        let is_shattered = on_planes < PLANAR_SHARE * survey.area && rejected.small > rejected.curved;
        let is_doubtful = is_shattered && overrides.noise.is_none();
        let (min_triangles, usable) =
            (overrides.min_triangles.unwrap_or(least_triangles(&faces, &survey)), faces.len());
        if mesh.triangle_count() <= STREAMED_NODES {
            self.faces = faces;
        }
        Ok(Fitted {
            noise: survey.noise,
            spacing: survey.spacing,
            max_distance: overrides.max_distance.unwrap_or_else(|| widest(&segments, survey.noise)),
            segments,
            doubt: is_doubtful.then_some(Doubt::SeldomFlat),
            max_edge: overrides.max_edge.unwrap_or(f64::INFINITY),
            min_triangles,
            usable,
            rejected,
        })
    }

    /// Outlines and measures the parts.
    fn segments<R: Send>(
        &self,
        mesh: &impl Topology,
        points: &Points,
        (faces, survey): (&Faces, &Survey),
        partition: &Partition,
        finish: impl Fn(&Region<'_>, &Plane) -> Option<R> + Sync,
    ) -> Vec<FittedSegment<R>> {
        let planes = Vec::from_iter(partition.parts.iter().map(|part| placed(&part.plane, points)));
        let is_kept = |part: &Part| part.count > 0 && part.plane.width > 0.0;
        let outline = |region: Region<'_>| {
            let label = region.group();
            is_kept(&partition.parts[label]).then(|| (label, finish(&region, &planes[label]), region.into_vertices()))
        };
        let groups = faces.by_triangle(&partition.labels);
        let mut found = BTreeMap::<usize, (Vec<R>, Vec<Range<u32>>)>::new();
        let grown = self.flood.grow(mesh, (&groups, planes.len()), None, 1, outline);
        for (label, piece, spans) in grown.regions.into_iter().flatten() {
            let (pieces, vertices) = found.entry(label).or_default();
            pieces.extend(piece);
            vertices.extend(spans);
        }
        let segment = |(label, (pieces, spans)): (usize, (_, Vec<Range<u32>>))| {
            let (part, plane) = (&partition.parts[label], planes[label]);
            let spans = spans.into_iter().map(|span| span.start as usize..span.end as usize);
            let vertices = self.spans(points.len(), |marks| spans.for_each(|span| marks.insert_range(span)));
            let distances = vertices.iter().cloned().flatten().map(|at| part.plane.height(faces.point(at)).abs());
            let (max_distance, rmse) = (distances.fold(0.0, larger), plane.rmse(points, &vertices));
            FittedSegment { plane, rmse, max_distance, resolution: survey.resolution(part), vertices, pieces }
        };
        tasks::largest_first(found, |(label, _)| partition.parts[*label].count, segment)
    }
}

/// The fewest triangles of a surface. The less noise there is, the fewer prove a plane.
fn least_triangles(faces: &Faces, survey: &Survey) -> usize {
    let least = if survey.noise < CLEAN * survey.spacing { MIN_CLEAN_TRIANGLES } else { MIN_TRIANGLES };
    if survey.drawn { 1 } else { least.min(faces.len() / SMALL_MESH_FACES) }
}

/// Whether a part is a surface. `min_triangles` is the user's.
fn judge(
    faces: &Faces,
    part: &Part,
    nodes: &[u32],
    partition: &Partition,
    survey: &Survey,
    min_triangles: Option<usize>,
) -> Verdict {
    let area = part.moments.weight;
    let large = match min_triangles {
        Some(least) => nodes.len() >= least,
        None if survey.drawn => {
            nodes.len() > 1 || area > survey.area / LONE_TRIANGLE || is_framed(faces, nodes[0], partition)
        }
        None => {
            let least = least_triangles(faces, survey);
            let many = nodes.len() >= least || area > (least as f64 * survey.spacing.powi(2)) / 2.0;
            // One row of triangles across a crease is flat too.
            let is_wide = part.plane.width > (TOLERANCE * part.noise).max(MIN_ROWS * survey.spacing);
            // So is a small enough patch of anything smooth: the smaller, the flatter it has to be.
            let size = (2.0 * area / survey.spacing.powi(2) / least.max(1) as f64).sqrt();
            let is_flat = part.plane.width * size > SHARD_FLATNESS * part.plane.thickness;
            many && is_wide && is_flat
        }
    };
    let skirts = nodes.iter().filter(|&&node| survey.is_skirt(faces, node)).map(|&node| faces.area(node));
    match large {
        false => Verdict::Small,
        true if !survey.drawn && skirts.sum::<f64>() > SKIRT_SHARE * area => Verdict::Rough,
        true => Verdict::Surface,
    }
}

/// Whether a lone triangle lies between proper faces, as a gable does, and not amid a crumpled surface.
fn is_framed(faces: &Faces, node: u32, partition: &Partition) -> bool {
    let proper = |&&other: &&u32| {
        other == node
            || partition.parts.get(partition.labels[other as usize] as usize).is_some_and(|part| part.count > 1)
    };
    faces.neighbours(node).iter().filter(proper).count() >= 2
}
