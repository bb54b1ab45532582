//! Moves free sides out over their *fringe*: a narrow band of points that belong to no face.
//!
//! A parapet, a gutter or a rounded edge is off the plane, so a segmenter leaves it out, yet the face ends beyond it.

use nalgebra::{Point3, Vector3};
use planefit::simd::round;
use wide::f32x8;

use crate::boxes::Point;
use crate::corners::{corner, span};
use crate::flat::{Chart, Flat};
use crate::side::Side;
use crate::tuning::{FRINGE_CLEARING, FRINGE_DEPTH, FRINGE_HEIGHT, FRINGE_STRETCH};

/// The most stretches of a side that are looked at.
const STRETCHES: usize = 11;
/// The edge of a cell, in the usual spacing: about that of the box that one stretch searches.
const CELL: f64 = 8.0;
/// A face that would search more cells for one stretch is so sparse that a fringe is finer than its points.
const MOST_CELLS: f64 = 500.0;
/// Farther from the origin than this many cells, single precision is too coarse for a fringe.
const FARTHEST: f64 = 1e5;
const LANES: usize = 8;

#[inline]
fn cell(place: Vector3<f64>) -> [i32; 3] {
    [round(place.x as f32), round(place.y as f32), round(place.z as f32)]
}

/// The points of no face, in a hash table of cubic cells. The cells of one row along x follow each other in it.
pub(crate) struct Strays {
    origin: Point3<f64>,
    /// Cells in a unit of length.
    scale: f64,
    /// Where each bucket starts in `places`, and where the last one ends.
    starts: Vec<u32>,
    /// The x, y and z of each point, in cells from the origin, and then [`LANES`] of padding.
    places: [Vec<f32>; 3],
}

impl Strays {
    pub fn new(points: &[[f64; 3]], flats: &[Flat]) -> Self {
        let origin = flats.first().map_or_else(Point3::origin, |flat| flat.chart.origin);
        let scale = 1.0 / (CELL * planefit::median(flats.iter().map(|flat| flat.chart.unit)).unwrap_or(1.0));
        let starts = vec![0; (points.len() / 2).next_power_of_two() + 1];
        let mut strays = Self { origin, scale, starts, places: [(); 3].map(|()| vec![0.0; points.len() + LANES]) };
        strays.places.iter_mut().for_each(|places| places[points.len()..].fill(f32::NAN));
        let buckets: Vec<u32> =
            points.iter().map(|&point| strays.bucket(cell(strays.place(point.into()))) as u32).collect();
        buckets.iter().for_each(|&bucket| strays.starts[bucket as usize] += 1);
        let mut end = 0;
        for count in &mut strays.starts {
            end += *count;
            *count = end;
        }
        for (&point, &bucket) in points.iter().zip(&buckets) {
            strays.starts[bucket as usize] -= 1;
            let (slot, place) = (strays.starts[bucket as usize] as usize, strays.place(point.into()));
            (0..3).for_each(|axis| strays.places[axis][slot] = place[axis] as f32);
        }
        strays
    }

    #[inline]
    fn place(&self, point: Point3<f64>) -> Vector3<f64> {
        (point - self.origin) * self.scale
    }

    #[inline]
    fn bucket(&self, [x, y, z]: [i32; 3]) -> usize {
        x.wrapping_add(y.wrapping_mul(19_349_663)).wrapping_add(z.wrapping_mul(83_492_791)) as usize
            & (self.starts.len() - 2)
    }

    /// How far along the second axis of a box its farthest point lies, or -1 if it has none. The box is the cube
    /// from -1 to 1 in its `axes`, and reaches `half` from its `centre`; all are in cells.
    fn farthest(&self, centre: Vector3<f64>, half: Vector3<f64>, axes: &[[f32x8; 3]; 3]) -> f32 {
        let (low, high, mut farthest) = (cell(centre - half), cell(centre + half), f32x8::splat(-1.0));
        let centre = [0, 1, 2].map(|axis| f32x8::splat(centre[axis] as f32));
        let mut search = |first: usize, last: usize| {
            // The points read past the end are real ones, or padding.
            for slot in (self.starts[first] as usize..self.starts[last + 1] as usize).step_by(LANES) {
                let arm = |axis: usize| f32x8::from(&self.places[axis][slot..slot + LANES]) - centre[axis];
                let arm = [arm(0), arm(1), arm(2)];
                let along = |axis: &[f32x8; 3]| arm[0] * axis[0] + arm[1] * axis[1] + arm[2] * axis[2];
                let (depth, one) = (along(&axes[1]), f32x8::splat(1.0));
                let is_in =
                    along(&axes[0]).abs().simd_le(one) & depth.simd_le(one) & along(&axes[2]).abs().simd_le(one);
                farthest = is_in.select(depth.fast_max(farthest), farthest);
            }
        };
        for (y, z) in (low[2]..=high[2]).flat_map(|z| (low[1]..=high[1]).map(move |y| (y, z))) {
            match [low[0], high[0]].map(|x| self.bucket([x, y, z])) {
                [first, last] if last.wrapping_sub(first) == high[0].wrapping_sub(low[0]) as usize => {
                    search(first, last)
                }
                _ => (low[0]..=high[0]).map(|x| self.bucket([x, y, z])).for_each(|bucket| search(bucket, bucket)),
            }
        }
        farthest.to_array().into_iter().fold(-1.0, f32::max)
    }

    /// Moves the free sides of a closed ring, unless that would crowd a side out.
    pub fn widen(&self, chart: &Chart, sides: &mut [Side]) {
        if self.places[0].len() == LANES {
            return;
        }
        let is_traced = |index: &usize| sides[*index].partner().is_none() && !sides[*index].edges.is_empty();
        let fringe =
            |index| Some((index, self.fringe(chart, &sides[index], corner(sides, index), span(sides, index))?));
        for (index, depth) in (0..sides.len()).filter(is_traced).filter_map(fringe).collect::<Vec<_>>() {
            let (count, offset) = (sides.len(), sides[index].line.offset);
            let spans = |sides: &[Side]| [count - 1, 0, 1].map(|step| span(sides, (index + step) % count));
            let before = spans(sides);
            sides[index].line.offset += depth;
            // A corner slides far along a side that is nearly in line.
            let is_sound = |(new, old): (f64, f64)| new > 0.0 && (new - old).abs() <= 4.0 * depth;
            if !spans(sides).into_iter().zip(before).all(is_sound) {
                sides[index].line.offset = offset;
            }
        }
    }

    /// The depth of a side's fringe, if half its stretches have one and few lead on into clutter.
    fn fringe(&self, chart: &Chart, side: &Side, start: Point, length: f64) -> Option<f64> {
        let count = Some(((length / FRINGE_STRETCH).round() as usize).min(STRETCHES)).filter(|&count| count >= 2)?;
        let (along, outwards) = (side.line.direction(), side.line.normal);
        let axes = [chart.vector(along), chart.vector(outwards), chart.normal];
        let reach = [FRINGE_STRETCH / 2.0, (FRINGE_DEPTH + FRINGE_CLEARING) / 2.0, FRINGE_HEIGHT];
        let reach_in_cells = reach.map(|reach| reach * chart.unit * self.scale);
        let half: Vector3<f64> = (0..3).map(|axis| axes[axis].abs() * reach_in_cells[axis]).sum();
        if (half * 2.0).add_scalar(1.0).product() > MOST_CELLS {
            return None;
        }
        let axes =
            [0, 1, 2].map(|axis| [0, 1, 2].map(|part| f32x8::splat((axes[axis][part] / reach_in_cells[axis]) as f32)));

        let (mut depths, mut found, mut cluttered) = ([0.0; STRETCHES], 0, 0);
        for (stretch, depth) in depths[..count].iter_mut().enumerate() {
            let middle = start + along * (length * (stretch as f64 + 0.5) / count as f64) + outwards * reach[1];
            let centre = Some(self.place(chart.lift(middle))).filter(|centre| centre.amax() < FARTHEST)?;
            let outermost = (1.0 + f64::from(self.farthest(centre, half, &axes))) * reach[1];
            if outermost > FRINGE_DEPTH {
                cluttered += 1;
            } else if outermost > 0.0 {
                // The median gap between an edge and the outermost of random points along it.
                *depth = outermost + std::f64::consts::LN_2 / FRINGE_STRETCH;
                found += 1;
            }
            if 2 * (stretch + 1 - found) > count || 3 * cluttered > found + count - stretch - 1 {
                return None;
            }
        }
        // One stray is no fringe, so both stretches of a short side must have it.
        planefit::quantile(&mut depths[..count], if count == 2 { 0.0 } else { 0.5 }).filter(|&depth| depth > 0.0)
    }
}
