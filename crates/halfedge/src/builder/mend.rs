//! Repairs that can mean only one thing. Each is looked for first, so that a sound mesh costs one pass.

use planefit::quantile;
use planefit::vec3::{norm, sub};

use super::orient::{self, Vote};
use super::{MeshBuilder, MeshOptions, area_vector};
use crate::{EdgeId, Error, Topology, VertexId};

/// Rounding moves a vertex by less than this share of the mesh's size: four decimals of a model of size 1.
const ROUNDED_TEXT: f64 = 1e-4;
/// Or by less than this share of its coordinates: a few steps of single precision.
const ROUNDED_BITS: f64 = 4.0 * f32::EPSILON as f64;
/// Vertices are distinct all the same if they are farther apart than this share of a short edge,
const OF_SHORT_EDGE: f64 = 0.02;
/// which is one that only this share of the border's edges undercut. A scan always has a few next to no length.
const SHORT_EDGES: f64 = 0.05;

/// What [`MeshBuilder::mend`] changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mended {
    /// Vertices that were joined to another, a rounding error away.
    pub welded: usize,
    /// Triangles that repeated an earlier one. They keep their number, with one vertex for all three corners.
    pub repeated: usize,
    /// Triangles that were turned over to agree with their neighbours.
    pub turned: usize,
}

impl MeshBuilder {
    /// Repairs the mesh that was just [built](Self::build) from these positions and options.
    ///
    /// With `weld`, border vertices that only rounding keeps apart are joined. A triangle that repeats another, in the
    /// same winding, is left out. A surface whose triangles disagree gets the winding of most of its area or, if it
    /// is closed and the vote is near, faces outwards.
    ///
    /// ```
    /// use halfedge::{MeshBuilder, MeshOptions};
    ///
    /// let points = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 1.0, 0.0]];
    /// let (mut builder, options) = (MeshBuilder::default(), MeshOptions::default());
    /// builder.build(4, |vertex| points[vertex], &[[0, 1, 2], [1, 2, 0], [0, 3, 2]], &options)?;
    /// let mended = builder.mend(|vertex| points[vertex], &options)?;
    /// assert_eq!((mended.repeated, mended.turned), (1, 1));
    /// # Ok::<(), halfedge::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the mesh is too large for its size to be a finite number.
    pub fn mend(&mut self, position: impl Fn(usize) -> [f64; 3], options: &MeshOptions) -> Result<Mended, Error> {
        let mut mended = Mended::default();
        if options.weld.is_some() {
            mended.welded = self.weld_border(&position)?;
        }
        // The lists may also have been released.
        self.outgoing.fill(&self.mesh);
        mended.repeated = self.drop_repeats();
        if mended.repeated > 0 {
            self.outgoing.fill(&self.mesh);
        }
        let is_changed = mended != Mended::default();
        let disagrees = |edge: EdgeId| orient::disagrees(edge, &self.mesh.triangles, self.outgoing.lists());
        if is_changed || self.border().any(disagrees) {
            let corners = |corners| area_vector(corners, &position);
            let place = |vertex: VertexId| position(vertex.index());
            let (triangles, lists) = (&mut self.mesh.triangles, self.outgoing.lists());
            mended.turned = orient::make_consistent(triangles, lists, &corners, Vote::Careful(&place));
        }
        if mended != Mended::default() {
            self.outgoing.fill(&self.mesh);
            self.link(&position, options);
        }
        Ok(mended)
    }

    /// The half-edges with no twin.
    fn border(&self) -> impl Iterator<Item = EdgeId> {
        (0..3 * self.mesh.triangle_count() as u32).map(EdgeId::new).filter(|&edge| self.mesh.twin(edge).is_none())
    }

    fn weld_border(&mut self, position: impl Fn(usize) -> [f64; 3]) -> Result<usize, Error> {
        let ends = |edge: EdgeId| [edge, edge.next()].map(|edge| self.mesh.origin(edge).index());
        let length = |[from, to]: [usize; 2]| norm(sub(position(to), position(from)));
        let edges: Vec<[usize; 2]> = self.border().map(ends).filter(|&edge| length(edge).is_normal()).collect();
        let Some(short) = quantile(&mut edges.iter().copied().map(length).collect::<Vec<_>>(), SHORT_EDGES) else {
            return Ok(0);
        };
        let mut vertices = edges.into_flattened();
        vertices.sort_unstable();
        vertices.dedup();
        let rounding = |&vertex: &usize| {
            let place = position(vertex);
            (ROUNDED_TEXT * norm(sub(place, position(vertices[0])))).max(ROUNDED_BITS * norm(place))
        };
        let distance = vertices.iter().map(rounding).fold(0.0, f64::max).min(OF_SHORT_EDGE * short);

        let mut joined = Vec::new();
        self.welder.weld(vertices.len(), |index| position(vertices[index]), distance, &mut joined)?;
        let count = (0..).zip(&joined).filter(|(index, to)| index != *to).count();
        if count > 0 {
            let mut new: Vec<u32> = (0..self.mesh.vertex_count as u32).collect();
            vertices.iter().zip(joined).for_each(|(&vertex, to)| new[vertex] = vertices[to as usize] as u32);
            let corners = self.mesh.triangles.as_flattened_mut();
            corners.iter_mut().for_each(|corner| *corner = VertexId::new(new[corner.index()]));
            self.welded_to.iter_mut().for_each(|vertex| *vertex = new[*vertex as usize]);
        }
        Ok(count)
    }

    fn drop_repeats(&mut self) -> usize {
        let (triangles, lists) = (&self.mesh.triangles, self.outgoing.lists());
        let is_repeat = |&index: &usize| {
            let [a, b, c] = triangles[index];
            // Of the edge's triangles only the first few compete, which bounds the work at a huge fan.
            let earlier = lists.all(a, b).take(super::link::MAX_RIVALS).map(|link| link as usize >> 2);
            c != a && c != b && earlier.take_while(|&other| other < index).any(|other| triangles[other].contains(&c))
        };
        let repeats: Vec<usize> = (0..triangles.len()).filter(is_repeat).collect();
        for &index in &repeats {
            self.mesh.triangles[index] = [self.mesh.triangles[index][0]; 3];
        }
        repeats.len()
    }
}
