//! Repairs that can mean only one thing. They are looked for on the border and at the crowded edges alone, so a
//! sound mesh costs next to nothing.

use planefit::vec3::{norm, sub};
use planefit::{Bits, quantile};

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
        if mended.welded > 0 || self.outgoing.is_blank() {
            self.outgoing.fill(&self.mesh);
        }
        if mended.welded > 0 {
            self.link(&position, options);
        }
        mended.repeated = self.drop_repeats();
        if mended.repeated > 0 {
            self.outgoing.fill(&self.mesh);
        }
        let is_changed = mended != Mended::default();
        if is_changed || self.crowded.iter().any(|&edge| orient::disagrees(edge, self.outgoing.lists())) {
            let corners = |corners| area_vector(corners, &position);
            let place = |vertex: VertexId| position(vertex.index());
            let (triangles, lists) = (&mut self.mesh.triangles, self.outgoing.lists());
            mended.turned = orient::make_consistent(triangles, lists, &corners, Vote::Careful(&place));
        }
        if mended.turned > 0 {
            self.outgoing.fill(&self.mesh);
        }
        if mended.repeated + mended.turned > 0 {
            self.link(&position, options);
        }
        Ok(mended)
    }

    fn weld_border(&mut self, position: impl Fn(usize) -> [f64; 3]) -> Result<usize, Error> {
        let ends = |edge: EdgeId| [edge, edge.next()].map(|edge| self.mesh.origin(edge).index());
        let (mut lengths, mut on_border) = (Vec::new(), Bits::default());
        on_border.reset(self.mesh.vertex_count);
        for ends in self.mesh.border().into_iter().map(ends) {
            let length = norm(sub(position(ends[1]), position(ends[0])));
            if length.is_normal() {
                lengths.push(length);
                ends.into_iter().for_each(|vertex| on_border.insert(vertex));
            }
        }
        let Some(short) = quantile(&mut lengths, SHORT_EDGES) else { return Ok(0) };
        let vertices: Vec<usize> = on_border.spans().into_iter().flatten().map(|vertex| vertex as usize).collect();
        let rounding = |&vertex: &usize| {
            let place = position(vertex);
            (ROUNDED_TEXT * norm(sub(place, position(vertices[0])))).max(ROUNDED_BITS * norm(place))
        };
        let distance = vertices.iter().map(rounding).fold(0.0, f64::max).min(OF_SHORT_EDGE * short);

        let mut joined = Vec::new();
        let place = |index: usize| position(vertices[index]);
        let count = self.welder.weld(vertices.len(), place, distance, distance / OF_SHORT_EDGE, &mut joined)?;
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
        // All the edges of a repeated triangle are crowded.
        let links = self.crowded.iter().flat_map(|&[a, b]| lists.all(a, b).chain(lists.all(b, a)));
        let repeats: Vec<usize> =
            links.filter(|link| link % 4 == 0).map(|link| link as usize >> 2).filter(is_repeat).collect();
        for &index in &repeats {
            self.mesh.triangles[index] = [self.mesh.triangles[index][0]; 3];
        }
        repeats.len()
    }
}
