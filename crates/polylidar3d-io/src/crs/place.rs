//! Gives a cloud one unit on all axes, and a metric where its coordinates are not true lengths.

use polylidar3d::nalgebra::Point3;
use polylidar3d::{Cloud, Kind};

use super::{Crs, System};

/// Points enough to tell where a cloud lies.
const SAMPLE: usize = 1000;
/// From the Earth's centre to the deepest and the highest ground, in metres.
const EARTH_RADII: std::ops::Range<f64> = 6_340_000.0..6_400_000.0;

pub(crate) struct Placed<'a> {
    pub cloud: Cloud<'a>,
    pub crs: Option<Crs>,
    pub warnings: Vec<String>,
}

/// What the user gives, a system or the metres in a unit, overrides what the file has `stated`.
pub(crate) fn place<'a>(mut cloud: Cloud<'a>, stated: System, given: Option<&Crs>, unit: Option<f64>) -> Placed<'a> {
    let mut system = match given {
        Some(given) => overridden(stated, System::of(given)),
        None => stated,
    };
    let mut warnings = Vec::new();
    let height_unit = system.crs.height_unit.take();
    // Planes and slopes need one unit on all axes.
    if let Some((to, from)) = system.unit.zip(height_unit).filter(|(to, from)| (from / to - 1.0).abs() > 1e-4) {
        cloud = cloud.map_points(|[x, y, z]| [x, y, z * (from / to)]);
        warnings.push(format!("heights were converted from their unit of {from:.4} m to that of x and y, {to:.4} m"));
    }
    if let Some(unit) = unit.or(system.unit).or(height_unit) {
        cloud = cloud.with_unit(unit);
    }

    let mut sample = sample(&cloud);
    if system.geographic && !sample.iter().all(could_be_degrees) {
        warnings.push("x and y are said to be degrees but are too large for that; --crs names their system".to_owned());
    } else if system.geographic && system.crs == Crs::default() {
        system.crs.epsg = Some(4326);
        warnings.push("x and y are degrees on an unknown datum, taken as WGS 84; --crs names another".to_owned());
    }
    if system.geographic && straddles_antimeridian(&sample) {
        cloud = cloud.map_points(|[x, y, z]| [x.rem_euclid(360.0), y, z]);
        sample = self::sample(&cloud);
    }
    let crs = Some(system.crs).filter(|crs| *crs != Crs::default());
    match &crs {
        #[cfg(feature = "crs")]
        Some(crs) if !sample.is_empty() => cloud = levelled(cloud, crs, &mut sample, &mut warnings),
        None => warnings.extend(suspicion(&sample)),
        _ => {}
    }
    Placed { cloud, crs, warnings }
}

fn overridden(stated: System, mut given: System) -> System {
    // A file whose units agree has said only that its axes are alike.
    let own_heights = stated.crs.height_unit.filter(|&height_unit| Some(height_unit) != stated.unit);
    given.crs.height_unit = given.crs.height_unit.or(own_heights);
    given.unit = given.unit.or(stated.unit).filter(|_| !given.geographic);
    given
}

fn sample(cloud: &Cloud<'_>) -> Vec<Point3<f64>> {
    if cloud.kind() == Kind::Depth {
        return Vec::new();
    }
    // The first valid point of each stretch, since a few classes of a tile may be all that is left.
    let (len, step) = (cloud.len(), cloud.len().div_ceil(SAMPLE).max(1));
    let valid = |index| Some(cloud.point(index)).filter(|point| point.iter().all(|value| value.is_finite()));
    (0..len)
        .step_by(step)
        .filter_map(|start| (start..len.min(start + step)).find_map(valid))
        .map(Point3::from)
        .collect()
}

fn could_be_degrees(point: &Point3<f64>) -> bool {
    point.x.abs() <= 400.0 && point.y.abs() <= 100.0
}

fn straddles_antimeridian(sample: &[Point3<f64>]) -> bool {
    let at_either_end = sample.iter().all(|point| point.x.abs() > 90.0 && could_be_degrees(point));
    at_either_end && sample.iter().any(|point| point.x < 0.0) && sample.iter().any(|point| point.x > 0.0)
}

#[cfg(feature = "crs")]
fn levelled<'a>(cloud: Cloud<'a>, crs: &Crs, sample: &mut [Point3<f64>], warnings: &mut Vec<String>) -> Cloud<'a> {
    use super::projection::{Projection, misleads};

    let middle = Point3::from(
        [0, 1, 2]
            .map(|axis| sample.select_nth_unstable_by(sample.len() / 2, |a, b| a[axis].total_cmp(&b[axis])).1[axis]),
    );
    let Some(metric) = Projection::new(crs).ok().and_then(|system| system.distortion(&middle, cloud.unit())) else {
        return cloud;
    };
    if misleads(&metric) {
        warnings.push(
            "x and y are not true lengths, so surfaces are found in a local frame; in JSON, `area` and `normal` \
             go with the input's coordinates, and `true_area` is in square metres"
                .to_owned(),
        );
    }
    cloud.with_metric(metric.transpose().into())
}

/// Tells of coordinates in no stated system that are plainly not level lengths.
fn suspicion(sample: &[Point3<f64>]) -> Option<String> {
    let extent = |axis: usize| {
        let values = || sample.iter().map(|point| point[axis]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let first = sample.first()?;
    // Map coordinates can be as far from their origin, but no height is this great.
    if first.z.abs() > 20_000.0 && sample.iter().all(|point| EARTH_RADII.contains(&point.coords.norm())) {
        return Some("the coordinates look Earth-centred, where z is not up; if so, pass --crs EPSG:4978".to_owned());
    }
    let across = extent(0).max(extent(1));
    (across > 0.0 && extent(2) > 200.0 * across && sample.iter().all(could_be_degrees) && sample.len() > 100)
        .then(|| "x and y look like degrees; if so, pass --crs EPSG:4326".to_owned())
}
