//! The pipeline's stages, each by itself.

use numpy::PyUntypedArrayMethods;
use opc_filters::{Bilateral, Filters, Laplacian};
use opc_mesh::{GridNormals, OrganizedCloud};
use polyextract::{HullOptions, IndexPolygon};
use polylidar3d::geo::{LineString, Polygon};
use pyo3::prelude::*;

use crate::arrays::{Array, Matrix, Vector, indices, matrix, rows, values};
use crate::error::invalid;
use crate::threads::run;

/// A shell and its holes.
pub type Rings<T> = (T, Vec<T>);

pub fn rings_of<'py>(py: Python<'py>, polygon: &Polygon) -> PyResult<Rings<Matrix<'py, f64>>> {
    let ring = |ring: &LineString| matrix(py, ring.coords().map(|point| [point.x, point.y]).collect());
    Ok((ring(polygon.exterior())?, polygon.interiors().iter().map(ring).collect::<PyResult<_>>()?))
}

pub fn index_rings<'py>(
    py: Python<'py>,
    polygon: &IndexPolygon,
    source: impl Fn(usize) -> usize,
) -> Rings<Vector<'py, i64>> {
    let ring = |ring: &Vec<halfedge::VertexId>| indices(py, ring.iter().map(|vertex| source(vertex.index())));
    (ring(&polygon.shell), polygon.holes.iter().map(ring).collect())
}

/// Each direction and its weight, as a row of four.
#[pyfunction]
pub fn dominant_normals<'py>(
    py: Python<'py>,
    normals: Array<'py, f32>,
    weights: Option<Array<'py, f32>>,
    level: u32,
    sample: f64,
    peaks: (u8, f64, f64),
) -> PyResult<Matrix<'py, f64>> {
    let (normals, weights) = (rows(&normals)?, weights.as_ref().map(values).transpose()?);
    let mut options = fastga::Options::default();
    (options.level, options.sample) = (level, sample);
    (options.peaks.min_height, options.peaks.merge_distance, options.peaks.min_weight) = peaks;
    let peaks = run(py, || {
        match weights {
            None => fastga::dominant_directions(normals, &options),
            Some(_) => {
                fastga::Accumulator::new(level).and_then(|mut all| all.dominant(normals, weights, &options.peaks))
            }
        }
        .map_err(invalid)
    })?;
    matrix(py, peaks.iter().map(|peak| [peak.normal[0], peak.normal[1], peak.normal[2], peak.weight]).collect())
}

/// An organized cloud in either precision.
#[derive(FromPyObject)]
pub enum Image<'py> {
    Single(Array<'py, f32>),
    Double(Array<'py, f64>),
}

impl Image<'_> {
    fn load(&self, py: Python<'_>) -> PyResult<OrganizedCloud> {
        macro_rules! load {
            ($array:expr) => {{
                let (&[height, width, _], points) = ($array.shape(), rows::<_, 3>($array)?) else {
                    return Err(invalid(format!("an organized cloud is rows x cols x 3, not {:?}", $array.shape())));
                };
                let mut cloud = OrganizedCloud::default();
                run(py, || cloud.load(height, width, points, 1, [0.0; 3]).map_err(invalid))?;
                Ok(cloud)
            }};
        }
        match self {
            Self::Single(array) => load!(array),
            Self::Double(array) => load!(array),
        }
    }
}

#[pyfunction]
pub fn laplacian<'py>(
    py: Python<'py>,
    points: Image<'py>,
    iterations: u32,
    kernel: usize,
    lambda_: f32,
    max_distance: Option<f32>,
) -> PyResult<Matrix<'py, f64>> {
    let mut options = Laplacian::default();
    (options.iterations, options.kernel, options.lambda, options.max_distance) =
        (iterations, kernel, lambda_, max_distance);
    let mut cloud = points.load(py)?;
    let smoothed = run(py, || {
        Filters::default().laplacian(&mut cloud, &options).map_err(invalid)?;
        Ok((0..cloud.points().len()).map(|index| cloud.points().position(index)).collect::<Vec<_>>())
    })?;
    matrix(py, smoothed)
}

/// Two normals for each point, of the cell below it and to its right.
#[pyfunction]
pub fn bilateral<'py>(
    py: Python<'py>,
    points: Image<'py>,
    iterations: u32,
    kernel: usize,
    sigma_length: f32,
    sigma_angle: f32,
) -> PyResult<Matrix<'py, f32>> {
    let mut options = Bilateral::default();
    (options.iterations, options.kernel) = (iterations, kernel);
    (options.sigma_length, options.sigma_angle) = (sigma_length, sigma_angle);
    let cloud = points.load(py)?;
    let normals = run(py, || {
        let mut normals = GridNormals::default();
        Filters::default().bilateral(&cloud, &options, &mut normals).map_err(invalid)?;
        Ok((0..normals.first.len())
            .flat_map(|cell| [normals.first.get(cell), normals.second.get(cell)])
            .collect::<Vec<_>>())
    })?;
    matrix(py, normals)
}

#[pyfunction]
pub fn concave_hull<'py>(
    py: Python<'py>,
    points: Array<'py, f64>,
    max_edge: Option<f64>,
    max_circumradius: Option<f64>,
    min_triangles: usize,
    min_hole_vertices: usize,
) -> PyResult<Vec<Rings<Vector<'py, i64>>>> {
    let (points, mut options) = (rows(&points)?, HullOptions::default());
    (options.max_edge, options.max_circumradius) = (max_edge, max_circumradius);
    (options.min_triangles, options.min_hole_vertices) = (min_triangles, min_hole_vertices);
    let hull = run(py, || polyextract::concave_hull(points, &options).map_err(invalid))?;
    Ok(hull.polygons.iter().map(|polygon| index_rings(py, polygon, |index| index)).collect())
}

#[pyfunction]
pub fn clean_polygon<'py>(
    py: Python<'py>,
    shell: Array<'py, f64>,
    holes: Vec<Array<'py, f64>>,
    distances: (f64, f64, f64),
    areas: (f64, f64),
) -> PyResult<Vec<Rings<Matrix<'py, f64>>>> {
    let ring = |ring| rows::<f64, 2>(ring).map(|points| LineString::from(points.to_vec()));
    let polygon = Polygon::new(ring(&shell)?, holes.iter().map(ring).collect::<PyResult<_>>()?);
    let mut options = polypost::Options::default();
    (options.simplify, options.grow, options.shrink) = distances;
    (options.min_area, options.min_hole_area) = areas;
    let pieces = run(py, || polypost::clean(&polygon, &options).map_err(invalid))?;
    pieces.iter().map(|piece| rings_of(py, piece)).collect()
}
