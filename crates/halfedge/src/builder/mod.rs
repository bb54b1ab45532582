//! Half-edges for triangles that someone else made.

mod link;
mod mend;
mod orient;
mod outgoing;
mod weld;

use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::mesh::MAX_TRIANGLES;
use crate::{Error, Mesh, VertexId};
pub use mend::Mended;
use orient::Vote;
use outgoing::Outgoing;
use planefit::buffer::make_room;
use planefit::vec3::{cross, sub};
use weld::Welder;

/// Corners or vertices to a parallel task.
const BLOCK: usize = 1 << 14;

/// What to do at an edge that more than two triangles share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NonManifold {
    /// Link the first triangle in each direction; for the others the edge is a border.
    FirstPair,
    /// Link the two triangles whose normals agree best, then the best of those that remain, so
    /// that planes which cross stay whole. Only the first 32 in each direction compete.
    #[default]
    MostSimilar,
    /// Link none: the edge is a border for all.
    Border,
}

/// How [`MeshBuilder`] links and repairs triangles. By default it repairs nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshOptions {
    /// What to do at an edge that more than two triangles share.
    pub non_manifold: NonManifold,
    /// Replace each vertex by the first kept one within this distance, in the unit of the
    /// positions. `Some(0.0)` joins equal vertices, as an STL file needs.
    pub weld: Option<f64>,
    /// Turn triangles over until neighbours agree on their winding. Each connected surface keeps
    /// the winding that most of its area has. Without this, an edge between two triangles that
    /// disagree is a border.
    pub orient: bool,
}

/// A reusable builder of a [`Mesh`] from a list of triangles, which holds its latest result.
///
/// Vertices and triangles keep their numbers. A triangle that names one vertex twice, as welding
/// can make it do, stays in the mesh but has no neighbours.
///
/// ```
/// use halfedge::{MeshBuilder, MeshOptions, Topology, TriangleId};
///
/// // A square as an STL file holds it: each triangle has its own corners.
/// let corners = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
/// let (mut builder, mut options) = (MeshBuilder::default(), MeshOptions::default());
/// options.weld = Some(0.0);
/// builder.build(corners.len(), |vertex| corners[vertex], &[[0, 1, 2], [3, 4, 5]], &options)?;
/// assert_eq!(builder.mesh().neighbours(TriangleId::new(0)), [None, None, Some(TriangleId::new(1))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MeshBuilder {
    mesh: Mesh,
    welded_to: Vec<u32>,
    welder: Welder,
    outgoing: Outgoing,
    /// The edges along which several half-edges run the same way. A sound mesh has none.
    crowded: Vec<[VertexId; 2]>,
}

impl MeshBuilder {
    /// Links `triangles`, whose corners index the positions `position(0..vertex_count)`.
    ///
    /// Positions are read only to weld, to orient and to compare normals. They need not be finite.
    ///
    /// # Errors
    /// If a triangle names a vertex that does not exist, the welding distance is negative or not
    /// finite, or there are over 10⁹ triangles or 2³² − 1 vertices. The result is then empty.
    pub fn build(
        &mut self,
        vertex_count: usize,
        position: impl Fn(usize) -> [f64; 3] + Sync,
        triangles: &[[u32; 3]],
        options: &MeshOptions,
    ) -> Result<(), Error> {
        self.load(vertex_count, &position, triangles, options.weld).inspect_err(|_| *self = Self::default())?;
        self.outgoing.fill(&self.mesh);
        let (triangles, area) = (&mut self.mesh.triangles, |corners| area_vector(corners, &position));
        if options.orient && orient::make_consistent(triangles, self.outgoing.lists(), &area, Vote::ByArea) > 0 {
            self.outgoing.fill(&self.mesh);
        }
        self.link(&position, options);
        Ok(())
    }

    fn link(&mut self, position: impl Fn(usize) -> [f64; 3], options: &MeshOptions) {
        let area = |corners| area_vector(corners, &position);
        self.crowded = link::find_twins(&mut self.mesh, self.outgoing.lists(), options.non_manifold, &area);
    }

    /// Checks the input and copies the triangles, welded if that is asked for.
    fn load(
        &mut self,
        vertex_count: usize,
        position: impl Fn(usize) -> [f64; 3] + Sync,
        triangles: &[[u32; 3]],
        weld: Option<f64>,
    ) -> Result<(), Error> {
        Error::check_count("vertices", vertex_count, u32::MAX as usize)?;
        Error::check_count("triangles", triangles.len(), MAX_TRIANGLES)?;
        self.mesh.vertex_count = vertex_count;
        copy_checked(triangles, &mut self.mesh)?;
        self.welded_to.clear();
        let joined = match weld {
            None => 0,
            Some(0.0) => self.welder.weld_equal(vertex_count, position, &mut self.welded_to),
            Some(distance) => self.welder.weld(vertex_count, position, distance, distance, &mut self.welded_to)?,
        };
        if joined > 0 {
            let corners = self.mesh.triangles.as_flattened_mut().par_iter_mut().with_min_len(BLOCK).awake();
            corners.for_each(|corner| *corner = VertexId::new(self.welded_to[corner.index()]));
        }
        Ok(())
    }

    /// The linked triangles.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// For each vertex, the vertex that stands for it in the mesh. Empty without welding.
    pub fn welded_to(&self) -> &[u32] {
        &self.welded_to
    }

    /// Frees the working memory. The result stays.
    pub fn release_scratch(&mut self) {
        self.welder = Welder::default();
        self.outgoing = Outgoing::default();
    }
}

/// A triangle's normal, as long as twice its area.
fn area_vector(corners: [VertexId; 3], position: impl Fn(usize) -> [f64; 3]) -> [f64; 3] {
    let [a, b, c] = corners.map(|vertex| position(vertex.index()));
    cross(sub(b, a), sub(c, a))
}

fn copy_checked(triangles: &[[u32; 3]], mesh: &mut Mesh) -> Result<(), Error> {
    make_room(&mut mesh.triangles, triangles.len());
    let (given, vertex_count) = (triangles.as_flattened(), mesh.vertex_count);
    let limit = vertex_count as u32;
    let blocks = (given.par_chunks(BLOCK), mesh.triangles.as_flattened_mut().par_chunks_mut(BLOCK));
    let any_bad = blocks.into_par_iter().awake().any(|(given, copy)| {
        given.iter().zip(copy).fold(false, |any_bad, (&vertex, corner)| {
            *corner = VertexId::new(vertex);
            any_bad | (vertex >= limit)
        })
    });
    if any_bad && let Some(at) = given.iter().position(|&vertex| vertex >= limit) {
        return Err(Error::VertexOutOfRange { triangle: at / 3, vertex: given[at], vertex_count });
    }
    Ok(())
}
