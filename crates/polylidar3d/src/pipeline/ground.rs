//! The drivable surface around a spinning LiDAR.

use geo::{Area, Contains, Coord, LineString, Polygon};
use groundseg::{Doubt, Ground, GroundFinder, GroundOptions};
use halfedge::VertexId;
use polyextract::Tracer;

use crate::cloud::Reader;
use crate::config::Setting;
use crate::finish::finish;
use crate::job::Job;
use crate::patch::{Outline, Patch, Suggested};
use crate::scene::rounded;
use crate::{Error, Kind, Stage};

/// Islands under this share of the drivable area are glimpses between obstacles.
const LEAST_SHARE: f64 = 0.01;
/// A straight stretch of an outline has a vertex every so many cells. The terrain's nodes are usually as far apart.
const STRAIGHT: usize = 4;

#[derive(Default)]
pub(super) struct GroundPipeline {
    finder: GroundFinder,
    tracer: Tracer,
}

impl GroundPipeline {
    pub fn run(&mut self, job: &mut Job<'_>) -> Result<Vec<i32>, Error> {
        check_input(job)?;
        job.begin(Stage::Extract);
        let (cloud, stride) = (job.cloud, job.config.input.stride);
        let cols = cloud.shape().map_or(usize::MAX, |shape| shape.1);
        let is_used =
            |index: usize| stride == 1 || [index / cols, index % cols].iter().all(|at| at.is_multiple_of(stride));
        let point = |index: usize| if is_used(index) { cloud.point(index) } else { [f64::NAN; 3] };
        let found = match cloud.reader() {
            // The usual scan is read with no choice to make for each point.
            Reader::F32(points) if stride == 1 => {
                let widen = |[x, y, z]: [f32; 3]| [x.into(), y.into(), z.into()];
                self.finder.find(points.len(), |index| widen(points[index]), &options(job))
            }
            _ => self.finder.find(cloud.len(), point, &options(job)),
        };
        let Some(ground) = found.map_err(Error::input)? else {
            warn(job, self.finder.doubts());
            explain_no_ground(job);
            return Ok(vec![-1; cloud.len()]);
        };
        warn(job, &ground.doubts);
        let config = &job.config.ground;
        job.report_length("ground.sensor_height", config.sensor_height, job.length(ground.sensor_height));
        job.report_length("ground.resolution", config.resolution, job.length(ground.resolution));

        let rings = self.tracer.rings(&ground.grid(), ground.border_seeds(), |triangle| ground.contains(triangle));
        if rings.is_empty() {
            explain_no_area(job, &ground);
            return Ok(vec![-1; cloud.len()]);
        }
        // Obstacles are a cell away from the raw outline, so they stay outside the simplified one.
        let cell = job.length(ground.resolution);
        let min_area = LEAST_SHARE * ground.cell_count() as f64 * cell * cell;
        let patch = Patch {
            plane: ground.plane,
            rmse: ground.rmse,
            outlines: outlines(&ground, &rings, job.config.polygon.min_hole_vertices),
            vertices: ground.points,
            suggested: Suggested { simplify: cell, min_area, min_hole_area: 0.0 },
        };
        finish(job, vec![patch], cloud.len(), point)
    }
}

fn check_input(job: &Job<'_>) -> Result<(), Error> {
    let looks_up = job.cloud.camera().is_some_and(|camera| camera.pose.is_none()) && job.up().z == 1.0;
    let problem = match job.cloud.kind() {
        Kind::Points2d => "needs 3D points, and these are 2D",
        Kind::Mesh => "needs a scan, and this is a mesh; for its floors use method \"auto\" with normals.fixed",
        _ if looks_up => {
            "needs to know where up is, and a depth camera looks along z; for a level one set input.up = [0, -1, 0]"
        }
        _ => return Ok(()),
    };
    Err(Error::Input(format!("method \"ground\" {problem}")))
}

fn options<'a>(job: &Job<'a>) -> GroundOptions<'a> {
    let (cloud, config) = (job.cloud, &job.config.ground);
    let mut options = GroundOptions::default();
    options.up = job.config.input.up;
    options.sensor = cloud.sensor();
    options.unit = cloud.unit();
    options.mask = cloud.mask();
    options.sensor_height = config.sensor_height.fixed();
    options.resolution = config.resolution.fixed();
    options.max_step = config.max_step;
    options.max_slope = config.max_slope;
    options.clearance = config.clearance;
    options.max_gap = config.max_gap;
    options.min_range = config.min_range;
    options.fill_blind_zone = config.fill_blind_zone;
    options
}

/// Gives each hole to the smallest shell around it.
fn outlines(ground: &Ground<'_>, rings: &[Vec<VertexId>], min_hole_vertices: usize) -> Vec<Outline> {
    let cols = ground.grid().cols() as u32;
    let flat = rings.iter().map(|ring| {
        let polygon = Polygon::new(midpoints(ring, cols), Vec::new());
        (polygon.signed_area(), polygon, ring.len())
    });
    let (mut shells, holes): (Vec<_>, Vec<_>) = flat.partition(|entry| entry.0 > 0.0);
    shells.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lift = |ring: &Polygon| ring.exterior().lines().map(|side| ground.lift(side.start.into())).collect();
    let mut outlines: Vec<Outline> = shells.iter().map(|shell| vec![lift(&shell.1)]).collect();
    for (area, hole, _) in holes.iter().filter(|hole| hole.2 >= min_hole_vertices) {
        let probe = hole.exterior()[0];
        if let Some(around) = shells.iter().position(|shell| shell.0 > -area && shell.1.contains(&probe)) {
            outlines[around].push(lift(hole));
        }
    }
    outlines
}

/// The ring through the middles of the cells' sides, in rows and columns. That turns a staircase into a slant, and
/// parts rings that touch in a corner. A straight stretch keeps only enough vertices to follow the terrain.
fn midpoints(ring: &[VertexId], cols: u32) -> LineString {
    let around = ring[ring.len() - 1..].iter().chain(ring).chain(&ring[..2]);
    let corners: Vec<_> = around.map(|at| Coord::from([at.get() / cols, at.get() % cols].map(f64::from))).collect();
    let is_kept = |&(index, four): &(usize, &[Coord])| index % STRAIGHT == 0 || four[2] - four[0] != four[3] - four[1];
    corners.windows(4).enumerate().filter(is_kept).map(|(_, four)| (four[1] + four[2]) / 2.0).collect()
}

/// Gives each doubt with the key that settles it.
fn warn(job: &mut Job<'_>, doubts: &[Doubt]) {
    for doubt in doubts {
        let remedy = match *doubt {
            Doubt::Tilted { up } | Doubt::Sideways { up } => {
                // In fifths, which is near enough, and steady over a sequence. Adding zero turns -0 into 0.
                let up = up.map(|part| (5.0 * part).round() / 5.0 + 0.0);
                format!("input.up is {:?}, and the scan suggests {up:?}", job.config.input.up)
            }
            _ => "set ground.sensor_height to choose the level".to_owned(),
        };
        job.warn(format!("{doubt}; {remedy}"));
    }
}

fn explain_no_ground(job: &mut Job<'_>) {
    let cloud = job.cloud;
    let usable = (0..cloud.len()).filter(|&index| cloud.is_valid(index) && cloud.mask().is_none_or(|mask| mask[index]));
    let place = match job.config.ground.sensor_height {
        Setting::Auto => "under".to_owned(),
        Setting::Fixed(height) => format!("ground.sensor_height = {height} under"),
    };
    job.scene.why_empty.push(format!(
        "{} of {} points are usable, and they show no open surface within {} degrees of input.up = {:?} \
         that lies {place} the sensor at {:?}",
        usable.count(),
        cloud.len(),
        GroundFinder::MAX_TILT,
        job.config.input.up,
        cloud.sensor(),
    ));
}

fn explain_no_area(job: &mut Job<'_>, ground: &Ground<'_>) {
    let config = &job.config.ground;
    job.scene.why_empty.push(format!(
        "{} points are ground, but no patch five cells wide (ground.resolution = {}) is free of obstacles \
         between ground.max_step = {} and ground.clearance = {}, and of gaps over ground.max_gap = {}",
        ground.points.iter().map(ExactSizeIterator::len).sum::<usize>(),
        rounded(ground.resolution),
        config.max_step,
        config.clearance,
        config.max_gap,
    ));
}
