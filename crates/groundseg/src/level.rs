//! The plane of the ground around the sensor, and how the sensor is mounted above it.

use nalgebra::Vector3;
use planefit::tasks::{self, Awake};
use planefit::{median, quantile};
use rayon::prelude::*;

use crate::body::Body;
use crate::doubt::{Doubt, sideways_axis};
use crate::floor::{self, Floor, Spot};
use crate::frame::Frame;
use crate::options::GroundOptions;
use crate::storeys::{self, Own};
use crate::tuning::body::CAR_ROOF;
use crate::tuning::doubts::{GLIMPSED_TILT, LOW_SENSOR};
use crate::tuning::level::*;

/// The ground around the sensor.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Level {
    /// Its origin lies under the sensor, and the ground has z = 0.
    pub frame: Frame,
    /// The height of the given sensor position.
    pub sensor_height: f64,
    /// The height that the beams come from. It is a guess where that position is no sensor's.
    pub eye: f64,
    /// The median distance of the ground's points from the origin.
    pub range: f64,
    /// Whether the sensor surely stands on this ground, and not on a desk or a second level.
    pub is_underfoot: bool,
    /// Whether little of the ground is seen, among much that stands on it.
    pub is_glimpsed: bool,
    pub body: Option<Body>,
}

impl Level {
    /// `point` gives NaN for a point that cannot be ground.
    pub fn find(
        count: usize,
        point: impl Fn(usize) -> [f64; 3] + Sync,
        options: &GroundOptions<'_>,
        doubts: &mut Vec<Doubt>,
    ) -> Option<Self> {
        let mut samples = Samples::draw(count, &point, SAMPLES, options)?;
        let mut largest = samples.largest_floor(options);
        // In a corridor or an office the floor has few of the points, and sparse samples of walls look as open.
        if largest.is_none_or(|floor| floor.spots(&samples.spots).count() < AMPLE_SPOTS) && count > SAMPLES {
            samples = Samples::draw(count, &point, MOST_SAMPLES, options)?;
            largest = samples.largest_floor(options);
        }
        let choice = largest.and_then(|largest| samples.choose_floor(largest, options, doubts));
        let normal = choice.map_or(Vector3::z(), |(floor, _)| floor.normal);
        if let Some(axis) = sideways_axis(&samples.points, normal).filter(|_| samples.is_from_sensor) {
            doubts.push(Doubt::Sideways { up: samples.frame.global_direction(axis).into() });
        }
        let (floor, is_underfoot) = choice?;

        let up = samples.frame.global_direction(floor.normal);
        let frame = Frame::new(samples.frame.global((-floor.height * floor.normal).into()), up, options.unit);
        let turn = frame.rotation * samples.frame.rotation.transpose();
        let levelled: Vec<_> = samples.points.iter().map(|p| turn * p + floor.height * Vector3::z()).collect();
        let on_ground = levelled.iter().filter(|p| p.z.abs() <= f64::from(WIDE_BAND));
        let mut distances: Vec<_> = on_ground.map(|p| p.xy().norm()).collect();
        let first_ring = quantile(&mut distances, FIRST_RING)?;
        // No scanner's lowest beam is nearly level, so such an origin is that of a vehicle's frame.
        let is_vehicle_frame = first_ring > LEAST_BLIND_ZONE.max(FLATTEST_BEAM * floor.height);

        let is_glimpsed = samples.is_glimpsed(&floor);
        if floor.tilt() > if is_glimpsed { GLIMPSED_TILT } else { MAX_TILT } {
            doubts.push(Doubt::Tilted { up: up.into() });
        }
        let is_low = floor.height < if is_vehicle_frame { -f64::from(WIDE_BAND) } else { LOW_SENSOR };
        if is_low && samples.is_from_sensor && options.sensor_height.is_none() {
            doubts.push(Doubt::LowSensor { height: floor.height });
        }
        // The samples tell whether there is a roof, but a bonnet has too few of them.
        let may_see_body = samples.is_from_sensor && is_underfoot && options.min_range == 0.0;
        let body = |points: &mut dyn Iterator<Item = Vector3<f64>>| Body::find(points, floor.height, options.max_step);
        let has_roof = may_see_body && body(&mut levelled.iter().copied()).is_some();
        Some(Self {
            frame,
            sensor_height: floor.height - samples.lift,
            eye: if is_vehicle_frame { first_ring / USUAL_BEAM } else { floor.height.max(0.0) },
            range: quantile(&mut distances, 0.5)?,
            is_underfoot,
            is_glimpsed,
            body: has_roof.then(|| body(&mut (0..count).map(|index| frame.local(point(index))))).flatten(),
        })
    }
}

/// A few thousand of the points, with z along the given up direction.
struct Samples {
    points: Vec<Vector3<f64>>,
    spots: Vec<Spot>,
    frame: Frame,
    /// Whether the frame's origin is the sensor. If not, it is the middle of the points.
    is_from_sensor: bool,
    /// The origin's height above the given sensor position.
    lift: f64,
}

impl Samples {
    fn draw(
        count: usize,
        point: impl Fn(usize) -> [f64; 3] + Sync,
        most: usize,
        options: &GroundOptions<'_>,
    ) -> Option<Self> {
        const LEAST_BATCH: usize = 64;
        const TASK: usize = 512;
        let mut frame = Frame::new(options.sensor.into(), Vector3::from(options.up).normalize(), options.unit);
        let in_range = options.min_range.powi(2).next_up()..f64::from(f32::MAX);
        let (mut indices, mut points) = (scattered(count).peekable(), Vec::with_capacity(most));
        while points.len() < most && indices.peek().is_some() {
            // Fetched in a loop that does nothing else, so that the waits for memory overlap.
            let batch: Vec<_> = indices.by_ref().take((most - points.len()).max(LEAST_BATCH)).collect();
            let batch: Vec<_> = batch.into_par_iter().with_min_len(TASK).awake().map(&point).collect();
            points.extend(batch.into_iter().map(|p| frame.local(p)).filter(|p| in_range.contains(&p.norm_squared())));
        }
        points.truncate(most);
        let along = |axis: usize| median(points.iter().map(|p| p[axis]));
        let (x, y) = tasks::join(|| along(0), || along(1));
        let (x, y) = (x?, y?);
        let squared = |p: &Vector3<f64>| (p.x - x) * (p.x - x) + (p.y - y) * (p.y - y);
        let (z, spread) = tasks::join(|| along(2), || median(points.iter().map(squared)));
        let (middle, spread) = (Vector3::new(x, y, z?), spread?.sqrt());

        // A scan in a map's frame lies far from the origin, which is then no sensor.
        let is_amid = middle.xy().norm() <= FARTHEST_SENSOR * spread;
        let low_samples = points.iter().filter(|p| p.z < CEILING).count();
        let is_from_sensor = is_amid && LOW_ONE_IN * low_samples > points.len();
        let centre = if is_from_sensor { Vector3::zeros() } else { middle };
        frame.origin = frame.global(centre.into());
        points.iter_mut().for_each(|point| *point -= centre);
        Some(Self { spots: floor::spots(&points)?, points, frame, is_from_sensor, lift: centre.z })
    }

    fn largest_floor(&self, options: &GroundOptions<'_>) -> Option<Floor> {
        let band = if self.is_second_look() { FINE_BAND } else { BAND };
        let best = Floor::best(&self.spots, band, |floor| self.prior(floor, options))?;
        // A ceiling is open too, but no rival.
        let rivals =
            self.spots.iter().filter(|spot| spot.is_open && best.above(&spot.point) < best.height.max(CEILING));
        (floor::weight(best.spots(&self.spots)) >= MIN_SHARE * floor::weight(rivals)).then_some(best)
    }

    /// The ground's plane, and whether the sensor surely stands on it.
    fn choose_floor(
        &self,
        largest: Floor,
        options: &GroundOptions<'_>,
        doubts: &mut Vec<Doubt>,
    ) -> Option<(Floor, bool)> {
        let (spots, step) = (&self.spots[..], options.max_step);
        if options.sensor_height.is_some() || !self.is_from_sensor {
            return Some((largest, true));
        }
        let is_island = storeys::is_island(&largest, spots, step);
        if is_island || storeys::is_furniture(&largest, spots, step) {
            let floor = storeys::floor_under(&largest, spots, step);
            let is_roof = is_island && floor.is_some_and(|floor| floor.height - largest.height >= CAR_ROOF);
            if !is_roof {
                doubts.push(Doubt::Furniture { height: largest.height });
            }
            return Some((floor?, is_roof));
        }
        Some(match storeys::own_level(&largest, spots, step) {
            Own::Largest => (largest, true),
            Own::Other(other) => (other, true),
            Own::Either(other) => {
                doubts.push(Doubt::TwoLevels { heights: [largest.height, other.height] });
                (largest, false)
            }
        })
    }

    /// Whether these are the many samples that are drawn where little floor is seen.
    fn is_second_look(&self) -> bool {
        self.points.len() > SAMPLES
    }

    fn is_glimpsed(&self, floor: &Floor) -> bool {
        floor::weight(floor.spots(&self.spots)) < GLIMPSED * floor::weight(&self.spots)
    }

    /// What the spots on a plane count for.
    fn prior(&self, floor: &Floor, options: &GroundOptions<'_>) -> f32 {
        let tilt = floor.tilt();
        // A slanted plane through the sensor holds much of a ring, wherever that ring falls.
        let grazes_a_ring = self.is_from_sensor && floor.height.abs() < LOW_SENSOR && tilt > UPRIGHT;
        // Where little floor is seen, some slanted plane through the furniture is likely to hold as much.
        let usual_tilt = if self.is_second_look() { UPRIGHT } else { MAX_TILT };
        let tilt_prior = match tilt {
            _ if tilt > STEEPEST_TILT => 0.0,
            _ if grazes_a_ring => UNLIKELY,
            _ if tilt > usual_tilt => STEEP_WEIGHT,
            _ => 1.0,
        };
        tilt_prior * self.height_prior(floor.height, options)
    }

    fn height_prior(&self, height: f64, options: &GroundOptions<'_>) -> f32 {
        match options.sensor_height {
            Some(given) => f32::from((height - given - self.lift).abs() <= HEIGHT_SLACK),
            None if !self.is_from_sensor || height > -f64::from(WIDE_BAND) => 1.0,
            None if height > -CEILING => UNLIKELY,
            None => 0.0,
        }
    }
}

/// Every index once, in steps of the golden ratio, which fall in with no scan's period.
fn scattered(count: usize) -> impl Iterator<Item = usize> {
    const GOLDEN_RATIO: f64 = 0.618_034;
    let is_coprime = |&step: &usize| {
        let (mut a, mut b) = (step, count);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    let step = ((count as f64 * GOLDEN_RATIO) as usize..count).find(is_coprime).unwrap_or(1);
    (0..count).scan(0, move |index, _| {
        *index = if *index + step < count { *index + step } else { *index + step - count };
        Some(*index)
    })
}
