//! The mesh behind `polylidar3d.compat`, whose segments and rings are indices into the caller's arrays.

use std::borrow::Cow;

use halfedge::{Delaunay, EdgeId, MeshBuilder, MeshOptions, Points, Smoother, Topology, TriangleId, Vectors, VertexId};
use numpy::{PyArray1, PyUntypedArrayMethods};
use opc_mesh::{ExplicitMesh, OrganizedCloud};
use planeseg::{Criteria, Grower, Pool, Region};
use polyextract::{IndexPolygon, Tracer, assemble};
use polylidar3d::nalgebra::Vector3;
use pyo3::prelude::*;

use crate::arrays::{Array, Matrix, Vector, indices, matrix, rows, values};
use crate::error::invalid;
use crate::stages::{Rings, index_rings};
use crate::threads::run;

#[pyclass(module = "polylidar3d._native")]
pub struct Mesh {
    links: Links,
    /// The caller's number of each vertex, where triangulating has renumbered them.
    sources: Option<Vec<u32>>,
    positions: Vec<[f64; 3]>,
    points: Points,
    normals: Vectors,
    is_flat: bool,
}

enum Links {
    General(halfedge::Mesh),
    Grid(ExplicitMesh),
}

/// Evaluates an expression for whichever topology the mesh has.
macro_rules! with_topology {
    ($links:expr, $topology:ident => $body:expr) => {
        match $links {
            Links::General($topology) => $body,
            Links::Grid($topology) => $body,
        }
    };
}

/// The authors' parameters, as attributes of a `Polylidar3D`. A length of 0 is no limit.
#[derive(FromPyObject)]
struct Parameters {
    alpha: f64,
    lmax: f64,
    min_triangles: i64,
    min_hole_vertices: i64,
    z_thresh: f64,
    norm_thresh_min: f64,
}

struct Segment {
    direction: usize,
    triangles: Vec<TriangleId>,
    polygon: IndexPolygon,
}

#[pymethods]
impl Mesh {
    /// The Delaunay triangulation of x and y.
    #[staticmethod]
    fn delaunay(py: Python<'_>, points: Array<'_, f64>) -> PyResult<Self> {
        let is_flat = points.shape().last() == Some(&2);
        let given = if is_flat { values(&points)? } else { rows::<_, 3>(&points)?.as_flattened() };
        let point = |index: usize| match is_flat {
            true => [given[2 * index], given[2 * index + 1], 0.0],
            false => [0, 1, 2].map(|axis| given[3 * index + axis]),
        };
        run(py, || {
            let mut delaunay = Delaunay::default();
            // A point with no height must not hide the ones around it.
            let footprint = |[x, y, z]: [f64; 3]| if z.is_finite() { [x, y] } else { [f64::NAN; 2] };
            delaunay
                .triangulate(given.len() / if is_flat { 2 } else { 3 }, |index| footprint(point(index)))
                .map_err(invalid)?;
            let positions = delaunay.sources().iter().map(|&source| point(source as usize)).collect();
            let mesh = Self::new(Links::General(delaunay.mesh().clone()), positions);
            Ok(Self { sources: Some(delaunay.sources().to_vec()), is_flat, ..mesh })
        })
    }

    #[staticmethod]
    fn of_triangles(py: Python<'_>, points: Array<'_, f64>, triangles: Array<'_, u32>) -> PyResult<Self> {
        let (points, triangles) = (rows(&points)?, rows(&triangles)?);
        run(py, || Ok(Self::new(Links::General(link(points, triangles)?), points.to_vec())))
    }

    /// The right-cut mesh, and for each triangle of the full grid its number there or `u64::MAX`.
    #[staticmethod]
    fn of_grid<'py>(
        py: Python<'py>,
        points: Array<'py, f64>,
        height: usize,
        width: usize,
    ) -> PyResult<(Self, Vector<'py, u64>)> {
        let points = rows::<_, 3>(&points)?;
        let (mesh, numbers) = run(py, || {
            // Only NaN marks a gap here. Loading the points themselves would drop one at the origin too.
            let gaps: Vec<_> =
                points.iter().map(|point| point.map(|v| if v.is_finite() { 1.0 } else { f32::NAN })).collect();
            let mut cloud = OrganizedCloud::default();
            cloud.load(height, width, &gaps, 1, [0.0; 3]).map_err(invalid)?;
            let grid = ExplicitMesh::new(&cloud);
            let numbers: Vec<_> =
                grid.triangle_map().iter().map(|kept| kept.map_or(u64::MAX, |t| t.get().into())).collect();
            Ok((Self::new(Links::Grid(grid), points.to_vec()), numbers))
        })?;
        Ok((mesh, PyArray1::from_vec(py, numbers)))
    }

    fn triangles<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py, i64>> {
        let triangles = with_topology!(&self.links, mesh => mesh.triangles());
        matrix(py, triangles.iter().map(|corners| corners.map(|corner| self.source(corner.index()) as i64)).collect())
    }

    fn twins<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py, u64>> {
        let twin = |edge: EdgeId| {
            with_topology!(&self.links, mesh => mesh.twin(edge)).map_or(u64::MAX, |twin| twin.get().into())
        };
        matrix(py, self.triangle_ids().map(|triangle| triangle.edges().map(twin)).collect())
    }

    fn normals<'py>(&self, py: Python<'py>) -> PyResult<Matrix<'py, f64>> {
        matrix(py, (0..self.normals.len()).map(|index| self.normals.get(index).map(f64::from)).collect())
    }

    fn set_normals(&mut self, normals: Array<'_, f32>) -> PyResult<()> {
        let (normals, count) = (rows::<_, 3>(&normals)?, self.triangle_ids().len());
        if normals.len() != count {
            return Err(invalid(format!("there are {} normals for {count} triangles", normals.len())));
        }
        self.normals = normals.iter().copied().collect();
        Ok(())
    }

    fn compute_normals(&mut self, py: Python<'_>) -> PyResult<()> {
        run(py, || {
            halfedge::triangle_normals(&*general(&self.links, &self.positions)?, &self.points, &mut self.normals)
                .map_err(invalid)
        })
    }

    /// Moves the vertices, and returns the caller's numbers of them with their new positions.
    fn laplacian<'py>(
        &mut self,
        py: Python<'py>,
        iterations: u32,
        lambda_: f32,
    ) -> PyResult<(Vector<'py, i64>, Matrix<'py, f64>)> {
        run(py, || {
            let mesh = general(&self.links, &self.positions)?;
            Smoother::default().laplacian(&mesh, &mut self.points, lambda_, iterations).map_err(invalid)
        })?;
        let vertices = 0..self.positions.len();
        self.positions = vertices.clone().map(|vertex| self.points.position(vertex)).collect();
        Ok((indices(py, vertices.map(|vertex| self.source(vertex))), matrix(py, self.positions.clone())?))
    }

    fn bilateral(&mut self, py: Python<'_>, iterations: u32, sigma_length: f32, sigma_angle: f32) -> PyResult<()> {
        self.ensure_normals(py)?;
        run(py, || {
            let mesh = general(&self.links, &self.positions)?;
            Smoother::default()
                .bilateral(&mesh, &self.points, &mut self.normals, sigma_length, sigma_angle, iterations)
                .map_err(invalid)
        })
    }

    /// Each segment's direction, triangles and rings. `mask` has a flag for each of the caller's points.
    #[allow(clippy::type_complexity)]
    fn segments<'py>(
        &mut self,
        py: Python<'py>,
        parameters: Parameters,
        directions: Array<'py, f64>,
        mask: Option<Array<'py, bool>>,
    ) -> PyResult<Vec<(usize, Vector<'py, i64>, Rings<Vector<'py, i64>>)>> {
        self.ensure_normals(py)?;
        let (directions, mask) = (rows(&directions)?, mask.as_ref().map(values).transpose()?);
        let flag = |mask: &[bool], vertex| mask.get(self.source(vertex)) == Some(&true);
        let mask: Option<Vec<_>> =
            mask.map(|mask| (0..self.positions.len()).map(|vertex| flag(mask, vertex)).collect());
        let segments =
            run(py, || with_topology!(&self.links, mesh => self.grow(mesh, &parameters, directions, mask.as_deref())))?;
        let convert = |segment: Segment| {
            let triangles = indices(py, segment.triangles.into_iter().map(TriangleId::index));
            (segment.direction, triangles, index_rings(py, &segment.polygon, |vertex| self.source(vertex)))
        };
        Ok(segments.into_iter().map(convert).collect())
    }
}

impl Mesh {
    fn new(links: Links, positions: Vec<[f64; 3]>) -> Self {
        let origin = positions.iter().copied().find(|point| point.iter().all(|v| v.is_finite())).unwrap_or_default();
        let mut points = Points::default();
        points.fill(origin, positions.len(), |index| positions[index]);
        Self { links, sources: None, positions, points, normals: Vectors::default(), is_flat: false }
    }

    fn source(&self, vertex: usize) -> usize {
        self.sources.as_ref().map_or(vertex, |sources| sources[vertex] as usize)
    }

    fn triangle_ids(&self) -> impl ExactSizeIterator<Item = TriangleId> + use<> {
        (0..with_topology!(&self.links, mesh => mesh.triangle_count()) as u32).map(TriangleId::new)
    }

    fn ensure_normals(&mut self, py: Python<'_>) -> PyResult<()> {
        if self.normals.is_empty() && !self.is_flat { self.compute_normals(py) } else { Ok(()) }
    }

    fn grow(
        &self,
        mesh: &impl Topology,
        parameters: &Parameters,
        directions: &[[f64; 3]],
        mask: Option<&[bool]>,
    ) -> PyResult<Vec<Segment>> {
        let limit = |length: f64| (length != 0.0).then_some(length);
        let mut criteria = Criteria::default();
        (criteria.max_edge, criteria.max_circumradius) = (limit(parameters.lmax), limit(parameters.alpha));
        (criteria.max_distance, criteria.min_similarity) = (limit(parameters.z_thresh), parameters.norm_thresh_min);
        (criteria.min_triangles, criteria.mask) = (parameters.min_triangles.max(1) as usize, mask);

        // The authors' angle test has no sign, so each direction is followed by its opposite.
        let both_ways: Vec<_> = directions.iter().flat_map(|&direction| [direction, direction.map(|v| -v)]).collect();
        let min_hole_vertices = parameters.min_hole_vertices.max(0) as usize;
        let tracers = Pool::<Tracer>::default();
        let finish = |region: Region<'_>| {
            let rings = tracers
                .with(|tracer| tracer.rings(mesh, region.border_seeds().iter().copied(), |t| region.contains(t)));
            let axes = plane_axes(if self.is_flat { [0.0, 0.0, 1.0] } else { both_ways[region.group()] });
            let local = |vertex: usize| Vector3::from(self.positions[vertex]) - Vector3::from(self.points.origin);
            let project = |vertex: VertexId| axes.map(|axis| axis.dot(&local(vertex.index())));
            let polygon = assemble(rings.clone(), project, min_hole_vertices)
                // Normals that the caller set may oppose the winding, which mirrors the rings.
                .or_else(|| assemble(rings, |vertex| [project(vertex)[1], project(vertex)[0]], min_hole_vertices))?;
            Some(Segment { direction: region.group() / 2, triangles: region.triangles(), polygon })
        };
        let grown = if self.is_flat {
            let points: Vec<_> = self.positions.iter().map(|&[x, y, _]| [x, y]).collect();
            Grower::default().flat(mesh, &points, &criteria, finish)
        } else {
            Grower::default().mesh(mesh, &self.points, &self.normals, &both_ways, &criteria, finish)
        };
        Ok(grown.map_err(invalid)?.regions.into_iter().flatten().collect())
    }
}

/// Two right-handed axes across a normal. Only the signs and order of areas matter, so not their length.
fn plane_axes(normal: [f64; 3]) -> [Vector3<f64>; 2] {
    let normal = Vector3::from(normal);
    let first = Vector3::ith(normal.iamin(), 1.0).cross(&normal);
    [first, normal.cross(&first)]
}

fn link(points: &[[f64; 3]], triangles: &[[u32; 3]]) -> PyResult<halfedge::Mesh> {
    let (mut builder, mut options) = (MeshBuilder::default(), MeshOptions::default());
    (options.weld, options.orient) = (None, false);
    builder.build(points.len(), |index| points[index], triangles, &options).map_err(invalid)?;
    Ok(builder.mesh().clone())
}

/// The mesh in the form that smoothing takes.
fn general<'a>(links: &'a Links, positions: &[[f64; 3]]) -> PyResult<Cow<'a, halfedge::Mesh>> {
    match links {
        Links::General(mesh) => Ok(Cow::Borrowed(mesh)),
        Links::Grid(grid) => {
            let triangles: Vec<_> = grid.triangles().iter().map(|corners| corners.map(VertexId::get)).collect();
            link(positions, &triangles).map(Cow::Owned)
        }
    }
}
