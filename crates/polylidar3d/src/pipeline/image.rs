//! Organized clouds and depth images.

use halfedge::{Topology, TriangleId, VertexId};
use nalgebra::{Point3, Vector3};
use opc_filters::depth::DepthImage;
use opc_filters::{Bilateral, Laplacian};
use opc_mesh::{GridNormals, OrganizedCloud};

use super::depth::{self, DepthHistory};
use super::fitted::Fitting;
use super::paper::{Paper, Patcher, criteria};
use super::passes::laplacian_passes;
use super::range::Range;
use super::shrunk::Shrunk;
use crate::cloud::Data;
use crate::config::Method;
use crate::coplanar::merge_coplanar;
use crate::device::Smoothing;
use crate::diagnose::{self, Probe};
use crate::finish::finish;
use crate::job::Job;
use crate::patch::Patch;
use crate::{Coordinates, Device, Error, Stage};

pub(super) struct ImagePipeline {
    filtered: Option<DepthImage>,
    smoothing: Smoothing,
    raw: OrganizedCloud,
    smoothed: OrganizedCloud,
    normals: GridNormals,
    range: Range,
}

impl ImagePipeline {
    pub fn new(device: Device) -> Result<Self, Error> {
        Ok(Self {
            filtered: None,
            smoothing: Smoothing::new(device)?,
            raw: Default::default(),
            smoothed: Default::default(),
            normals: Default::default(),
            range: Default::default(),
        })
    }

    pub fn run(
        &mut self,
        job: &mut Job<'_>,
        paper: &mut Paper,
        fitting: &mut Fitting,
        history: &mut DepthHistory,
    ) -> Result<Vec<i32>, Error> {
        let shrunk = self.load(job, history)?;
        let mask = job.cloud.mask().map(|mask| shrunk.sample(|pixel| mask[pixel]));
        let (points, mask) = (self.raw.points(), mask.as_deref());
        let mut patches = match job.config.method {
            Method::Auto => match self.range.patches(job, paper, &self.raw, mask)? {
                Some(patches) => patches,
                None => fitting.mesh(job, &self.raw.grid(), points, |vertex| points.position(vertex), mask)?,
            },
            _ => self.grow(job, paper, mask)?,
        };
        patches.iter_mut().for_each(|patch| face_sensor(job, patch));
        let patches = merge_coplanar(job, self.raw.points(), patches);
        let labels = finish(job, patches, self.raw.points().len(), |vertex| self.raw.points().position(vertex))?;
        Ok(shrunk.enlarge(job, labels))
    }

    fn load(&mut self, job: &mut Job<'_>, history: &mut DepthHistory) -> Result<Shrunk, Error> {
        let (cloud, stride) = (job.cloud, job.config.input.stride);
        let (rows, cols) = cloud.shape().unwrap_or_default();
        if let Some(shrunk) = unrepeated(job) {
            job.begin(Stage::Mesh);
            let [down, across] = shrunk.shape();
            job.note(format!("rows and columns repeat, so the image was read as {across} x {down}"));
            let points = shrunk.sample(|pixel| cloud.point(pixel));
            self.raw.load(down, across, &points, 1, cloud.sensor()).map_err(Error::input)?;
            return Ok(shrunk);
        }
        let mut block = 1;
        match &cloud.data {
            Data::Depth { depth, camera, .. } if depth::any_filter(&job.config.depth) => {
                job.begin(Stage::Prepare);
                let image = match &mut self.filtered {
                    Some(image) => image,
                    empty => empty.insert(DepthImage::new(0, 0, Vec::new(), *camera).map_err(Error::input)?),
                };
                depth.load_for_filters((rows, cols), *camera, job.config.depth.max_distance, image)?;
                depth::filter(image, &job.config.depth, history).map_err(Error::input)?;
                block = job.config.depth.decimation;
                job.begin(Stage::Mesh);
                self.raw.load_depth(image.rows(), image.cols(), image.values(), image.camera(), stride)
            }
            Data::Depth { depth, camera, .. } => {
                job.begin(Stage::Mesh);
                depth.back_project((rows, cols), camera, stride, &mut self.raw)
            }
            Data::Organized { points, .. } => {
                job.begin(Stage::Mesh);
                match points {
                    Coordinates::F32(points) => self.raw.load(rows, cols, points, stride, cloud.sensor()),
                    Coordinates::F64(points) => self.raw.load(rows, cols, points, stride, cloud.sensor()),
                }
            }
            _ => return Err(Error::Input(format!("{} input is no image", cloud.kind()))),
        }
        .map_err(Error::input)?;
        Ok(Shrunk::evenly((rows, cols), (self.raw.rows(), self.raw.cols()), block, block * stride))
    }

    /// The paper's method.
    fn grow(&mut self, job: &mut Job<'_>, paper: &mut Paper, mask: Option<&[bool]>) -> Result<Vec<Patch>, Error> {
        let filters = filter_options(job, &self.raw);
        self.smoothing.run(job, &self.raw, &mut self.smoothed, (&filters.0, &filters.1), &mut self.normals)?;
        let (cloud, normals, grid) = (&self.smoothed, &self.normals, self.smoothed.grid());
        let points = cloud.points();
        let probes = || {
            diagnose::sample(grid.triangle_count(), |triangle| {
                let cell = triangle / 2;
                (cell / grid.cols() + 1 < grid.rows() && cell % grid.cols() + 1 < grid.cols()).then(|| {
                    let vertices = grid.corners(TriangleId::new(triangle as u32)).map(VertexId::index);
                    let normal = [&normals.first, &normals.second][triangle % 2].get(cell);
                    Probe { vertices, corners: vertices.map(|vertex| points.position(vertex)), normal }
                })
            })
        };
        let directions = match &job.config.normals.fixed[..] {
            [] => paper
                .dominant_normals(job, grid.triangle_count(), |step, votes| vote(normals, grid.cols(), step, votes))?,
            fixed if is_mirrored(job, &probes()) => fixed.iter().map(|normal| normal.map(|value| -value)).collect(),
            fixed => fixed.to_vec(),
        };

        job.begin(Stage::Extract);
        let criteria = criteria(job, grid.triangle_count(), mask, probes);
        let position = |vertex: VertexId| points.position(vertex.index());
        let (outliner, config, raw) = (&paper.outliner, job.config, self.raw.points());
        let patcher =
            Patcher { mesh: &grid, smoothed: points, raw, position, directions: &directions, outliner, config };
        let grown = paper
            .grower
            .grid(cloud, normals, &directions, &criteria, |region| patcher.patch(region))
            .map_err(Error::input)?;
        let patches: Vec<_> = grown.regions.into_iter().flatten().collect();
        if patches.is_empty() {
            diagnose::explain(job, &probes(), &directions, &criteria, grown.largest);
        }
        Ok(patches)
    }
}

/// The image that this one was enlarged from, for `auto` with no stride or filter to shrink or change it.
fn unrepeated(job: &Job<'_>) -> Option<Shrunk> {
    let (cloud, config, (rows, cols)) = (job.cloud, job.config, job.cloud.shape()?);
    let lines = match &cloud.data {
        _ if config.method != Method::Auto || config.input.stride > 1 || depth::any_filter(&config.depth) => None,
        Data::Depth { depth, .. } => rangeseg::unrepeated(rows, cols, |pixel| depth.get(pixel)),
        // In a camera's own frame z is the depth.
        _ => rangeseg::unrepeated(rows, cols, |pixel| Some(cloud.point(pixel)[2]).filter(|z| z.is_finite())),
    };
    Some(Shrunk::picked((rows, cols), lines?))
}

fn filter_options(job: &mut Job<'_>, raw: &OrganizedCloud) -> (Laplacian, Bilateral) {
    let config = job.config;
    let mut laplacian = Laplacian::default();
    laplacian.lambda = config.laplacian.lambda as f32;
    laplacian.kernel = config.laplacian.kernel;
    laplacian.max_distance = job.limit(config.laplacian.max_distance).map(|distance| distance as f32);
    laplacian.iterations = config.laplacian.iterations.fixed().unwrap_or_else(|| {
        let passes = laplacian_passes(raw, job.cloud.unit());
        job.report("laplacian.iterations", passes.into());
        passes
    });
    let mut bilateral = Bilateral::default();
    bilateral.sigma_length = job.length(config.bilateral.sigma_length) as f32;
    bilateral.sigma_angle = config.bilateral.sigma_angle as f32;
    bilateral.kernel = config.bilateral.kernel;
    bilateral.iterations = config.bilateral.iterations;
    (laplacian, bilateral)
}

/// Adds one normal in `step`, from whole rows, so that the others are never read from memory.
fn vote(normals: &GridNormals, cols: usize, step: usize, votes: &mut Vec<[f32; 3]>) {
    let rows = normals.first.len().checked_div(cols).unwrap_or(0);
    for strip in (0..2 * rows).step_by(step) {
        let (normals, row) = ([&normals.first, &normals.second][strip % 2], strip / 2 * cols..(strip / 2 + 1) * cols);
        let planes = normals.x[row.clone()].iter().zip(&normals.y[row.clone()]).zip(&normals.z[row]);
        votes.extend(planes.map(|((&x, &y), &z)| [x, y, z]));
    }
}

/// Whether the image's winding makes normals that point away from the sensor, as a negative fy does.
fn is_mirrored(job: &Job<'_>, probes: &[Probe]) -> bool {
    let sensor = Point3::from(job.cloud.sensor());
    let away = |probe: &&Probe| {
        Vector3::from(probe.normal).cast::<f64>().dot(&(Point3::from(probe.corners[0]) - sensor)) > 0.0
    };
    2 * probes.iter().filter(away).count() > probes.len()
}

/// Turns the normal to the sensor's side or, if the plane passes through the sensor, upwards.
fn face_sensor(job: &Job<'_>, patch: &mut Patch) {
    let sight = Point3::from(job.cloud.sensor()) - patch.plane.point;
    let facing = patch.plane.normal.dot(&sight);
    let edge_on = facing.abs() <= 1e-6 * sight.norm();
    if (if edge_on { patch.plane.normal.dot(&job.up()) } else { facing }) < 0.0 {
        patch.flip();
    }
}
