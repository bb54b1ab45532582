//! The vehicle that carries the sensor, where the scan shows its roof.

use nalgebra::{Vector2, Vector3};
use planefit::{Moments, median, quantile};

use crate::storeys::sector;
use crate::tuning::body::*;

/// A box around the sensor whose points are no obstacles. Lengths are in metres, in the level frame.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Body {
    /// The direction of its length.
    axis: [f32; 2],
    /// Its least and greatest coordinate along that direction, and across it.
    along: [f32; 2],
    across: [f32; 2],
    top: f32,
    /// How many times as far as the roof's edge its shadow ends.
    shadow: f32,
}

impl Body {
    /// Only a roof that is seen on every side of the sensor proves a vehicle. A thing on one side may be a child.
    pub fn find(points: impl Iterator<Item = Vector3<f64>>, sensor_height: f64, step: f64) -> Option<Self> {
        let is_raised = |p: &Vector3<f64>| p.z > step && p.z < sensor_height - MOUNT.start();
        let raised: Vec<_> = points.filter(|p| p.xy().norm_squared() <= REACH * REACH).filter(is_raised).collect();
        let close = || raised.iter().filter(|p| p.xy().norm() <= ROOF_REACH && p.z > sensor_height - MOUNT.end());
        let roof_height = median(close().map(|p| p.z))?;
        let is_roof = |p: &Vector3<f64>| (p.z - roof_height).abs() <= ROOF_BAND;
        let mut is_covered = [false; SECTORS];
        close().filter(|p| is_roof(p)).for_each(|p| is_covered[sector(p, SECTORS)] = true);
        if is_covered.contains(&false) {
            return None;
        }

        let roof: Vec<_> = raised.iter().filter(|p| is_roof(p)).collect();
        let [[xx, xy, _], [_, yy, _], _] = Moments::of(roof.iter().map(|p| [p.x, p.y, 0.0])).covariance();
        let (sine, cosine) = ((2.0 * xy).atan2(xx - yy) / 2.0).sin_cos();
        let turned = |p: &Vector3<f64>| Vector2::new(cosine * p.x + sine * p.y, cosine * p.y - sine * p.x);
        let mut offsets: Vec<_> = roof.iter().map(|p| turned(p).y).collect();
        let across = [quantile(&mut offsets, STRAY)? - MARGIN, quantile(&mut offsets, 1.0 - STRAY)? + MARGIN];
        // What is neither a car nor a small robot is a desk.
        if across[1] - across[0] > if roof_height >= CAR_ROOF { CAR_WIDTH } else { ROBOT_WIDTH } {
            return None;
        }

        // The bonnet and the boot follow on from the roof, no higher than it, and on both sides of its middle.
        let parts = raised.iter().filter(|p| p.z <= roof_height + ROOF_BAND).map(turned);
        let parts: Vec<_> = parts.filter(|p| (across[0]..=across[1]).contains(&p.y)).collect();
        let (middle, flank) = (across[0].midpoint(across[1]), FLANK * (across[1] - across[0]));
        let end = |way: f64| {
            let [left, right] = [-1.0, 1.0].map(|side| {
                let on_side = parts.iter().filter(|p| side * (p.y - middle) >= flank);
                unbroken_length(on_side.map(|p| way * p.x).collect(), WIDEST_BREAK * roof_height)
            });
            way * (left.min(right) + 2.0 * MARGIN)
        };
        Some(Self {
            axis: [cosine as f32, sine as f32],
            along: [-1.0, 1.0].map(|way| end(way) as f32),
            across: across.map(|side| side as f32),
            top: (sensor_height + HEADROOM) as f32,
            shadow: (sensor_height / (sensor_height - roof_height)) as f32,
        })
    }

    /// How far from the sensor the body may hide the ground in a direction.
    pub fn hides_up_to(&self, [x, y]: [f32; 2]) -> f32 {
        let [cosine, sine] = self.axis;
        let to_side = |step: f32, [least, most]: [f32; 2]| f32::max(least / step, most / step);
        let to_edge = to_side(cosine * x + sine * y, self.along).min(to_side(cosine * y - sine * x, self.across));
        (self.shadow * to_edge).min(LONGEST_SHADOW)
    }

    #[inline(always)]
    pub fn contains(&self, [x, y, z]: [f32; 3]) -> bool {
        let [cosine, sine] = self.axis;
        let is_within = |at: f32, [least, most]: [f32; 2]| (at >= least) & (at <= most);
        is_within(cosine * x + sine * y, self.along) & is_within(cosine * y - sine * x, self.across) & (z <= self.top)
    }
}

/// How far the distances lead from zero with no break wider than `widest`.
fn unbroken_length(mut distances: Vec<f64>, widest: f64) -> f64 {
    distances.sort_unstable_by(f64::total_cmp);
    distances.into_iter().fold(0.0, |end, next| if next <= end + widest { next.max(end) } else { end })
}
