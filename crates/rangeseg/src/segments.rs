//! The result, and the choice of the segments that are in it.

use std::ops::Range;

use nalgebra::{Point3, Vector3};

use crate::Plane;
use crate::field::Field;
use crate::noise::{Noise, RangeScale};
use crate::pieces::{Pieces, Run};
use crate::smear::has_sharp_edges;
use crate::sums::Sums;
use crate::tuning::{self, LASER, keep};

/// Pixels on one plane. They are connected, except behind thin things in a depth camera's image.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RangeSegment {
    /// The plane. Its normal faces the sensor.
    pub plane: Plane,
    /// The pixels, as ascending ranges of their indices. No range spans two rows.
    pub pixels: Vec<Range<u32>>,
    /// The pixels with no reading that the segment runs across, in gaps one or two pixels wide. Ascending.
    pub bridged: Vec<u32>,
}

/// The planes of one range image.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RangeSegments {
    /// The segments.
    pub segments: Vec<RangeSegment>,
    /// What was measured of the sensor.
    pub scale: RangeScale,
    /// The fewest pixels that a segment needed.
    pub min_pixels: usize,
    /// How many segments were dropped as too small, too thin or seen edge-on.
    pub slight: usize,
    /// How many were dropped as parts of curved surfaces.
    pub curved: usize,
    /// All segments' pixels, bridged ones too, in the image's order and with the segment's index.
    #[doc(hidden)]
    pub spans: Vec<(Range<u32>, u32)>,
    noise: Noise,
    /// The lowest step, in deviations of that noise.
    pub(crate) step: f64,
}

impl RangeSegments {
    /// A result with no segments yet.
    pub(crate) fn empty(noise: Noise, min_pixels: usize) -> Self {
        let step = tuning::assign::LOWEST_STEP;
        Self {
            segments: Vec::new(),
            scale: noise.scale,
            min_pixels,
            slight: 0,
            curved: 0,
            spans: Vec::new(),
            noise,
            step,
        }
    }

    /// The lowest step that shows on a typical surface which faces the sensor at this range.
    ///
    /// A lower one may be taken for part of the surface around it. On a floor that is seen at a slant, lower
    /// steps show too; on a surface that is noisier than most, only higher ones do.
    ///
    /// ```
    /// let wall: Vec<u16> = (0..120 * 160_u32).map(|pixel| 1990 + (pixel.pow(2) % 1013 % 21) as u16).collect();
    /// let found = rangeseg::segment_depth(&wall, 160, [200.0, 200.0, 80.0, 60.0], 1000.0)?;
    /// assert!((0.01..0.03).contains(&found.lowest_step(2.0)));
    /// # Ok::<(), rangeseg::ImageError>(())
    /// ```
    pub fn lowest_step(&self, range: f64) -> f64 {
        self.step * f64::from(self.noise.relative_variance(range as f32)).sqrt() * range
    }
}

/// The fewest pixels of a segment, unless the caller says otherwise.
pub(crate) fn usual_min_pixels(noise: &Noise, image_pixels: usize) -> usize {
    let share = match (noise.scale.correlated, noise.uneven) {
        (true, _) => keep::CAMERA_SHARE,
        (false, true) => keep::CLUTTERED_SHARE,
        (false, false) => 0.0,
    };
    keep::MIN_PIXELS.max((share * image_pixels as f64) as usize)
}

/// Whether each segment is large and wide enough, and faces the sensor enough, to be believed.
pub(crate) fn substantial(
    field: &Field,
    labels: &[u32],
    runs: &[Run],
    segments: &[Sums],
    found: &RangeSegments,
    usual: usize,
    smear: f64,
) -> Vec<bool> {
    let profile = found.scale.profile();
    let (widths, ramp_width) = match profile.warps {
        true => (widths(runs, field.width, segments.len()), tuning::smear::RAMP_WIDTH * smear),
        false => (vec![f64::INFINITY; segments.len()], 0.0),
    };
    let judge = |(label, (sums, width)): (u32, (&Sums, f64))| {
        let facing = Vector3::from(sums.fit().0).normalize().dot(&Vector3::from(sums.centre()).normalize());
        // A large floor may well be seen at a grazing angle.
        let large = sums.count() >= keep::GRAZING_SIZE * usual as f64;
        let edge_on = facing <= if large { LASER.min_facing } else { profile.min_facing };
        let steep_and_narrow = facing < tuning::smear::RAMP_FACING && width < ramp_width;
        let is_ramp =
            || steep_and_narrow && !has_sharp_edges(field, labels, runs, label, sums.fit().0.map(|a| a as f32));
        sums.count() >= found.min_pixels as f64 && width >= keep::CAMERA_WIDTH && !edge_on && !is_ramp()
    };
    (0..).zip(segments.iter().zip(widths)).map(judge).collect()
}

/// Each segment's mean width in pixels: twice its area over the length of its border.
fn widths(runs: &[Run], width: usize, count: usize) -> Vec<f64> {
    let (mut areas, mut half_borders) = (vec![0; count], vec![0; count]);
    for run in runs {
        areas[run.label as usize] += run.pixels().len();
        half_borders[run.label as usize] += run.pixels().len() + 1;
    }
    Pieces::each_overlap(runs, width, |upper, lower, shared| {
        if runs[upper].label == runs[lower].label {
            half_borders[runs[upper].label as usize] -= shared.len();
        }
    });
    areas.into_iter().zip(half_borders).map(|(area, half)| area as f64 / half as f64).collect()
}

/// The segments that have sums, and their [spans](RangeSegments::spans), in the image's own pixels. `gaps` are the field's bridged pixels, in order.
pub(crate) fn export<'a>(
    field: &Field,
    runs: &[Run],
    gaps: &[u32],
    segments: impl Iterator<Item = Option<&'a Sums>>,
    sensor: Point3<f64>,
) -> (Vec<RangeSegment>, Vec<(Range<u32>, u32)>) {
    let segment = |sums: &Sums| {
        let (plane, centre) = (Vector3::from(sums.fit().0), Vector3::from(sums.centre()));
        let plane = Plane { point: sensor + centre / plane.dot(&centre), normal: -plane.normalize() };
        RangeSegment { plane, pixels: Vec::new(), bridged: Vec::new() }
    };
    let mut segments: Vec<_> = segments.map(|sums| sums.map(segment)).collect();
    let (mut gaps, mut spans) = (gaps.iter().copied().peekable(), Vec::<(Range<u32>, u32)>::with_capacity(runs.len()));
    for run in runs {
        let Some(segment) = &mut segments[run.label as usize] else { continue };
        let first = field.in_image(run.start);
        let (mut start, end) = (first, first + (run.end - run.start));
        spans.push((start..end, run.label));
        while let Some(gap) = gaps.next_if(|&gap| gap < run.end) {
            let Some(gap) = gap.checked_sub(run.start).map(|along| first + along) else { continue };
            segment.pixels.extend((start < gap).then_some(start..gap));
            segment.bridged.push(gap);
            start = gap + 1;
        }
        segment.pixels.extend((start < end).then_some(start..end));
    }
    let mut kept = Vec::new();
    let mut keep = |segment: Option<RangeSegment>| {
        kept.push(segment.filter(|segment| !segment.pixels.is_empty())?);
        Some(kept.len() as u32 - 1)
    };
    let indices: Vec<_> = segments.into_iter().map(&mut keep).collect();
    spans.retain_mut(|(_, label)| indices[*label as usize].inspect(|&index| *label = index).is_some());
    (kept, spans)
}
