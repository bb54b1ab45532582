//! Airborne LiDAR of a town of any size: gabled, hipped and flat roofs among trees.

use rayon::prelude::*;

use super::Rng;

/// Points a square metre, as in national surveys.
const DENSITY: f64 = 10.0;
/// Each lot holds one house and one tree.
const LOT: [f64; 2] = [20.0, 15.0];
/// The south-west corner: in UTM zone 31 north, a spot in the North Sea.
pub const CORNER: [f64; 3] = [500_000.0, 6_000_000.0, 0.0];
const HEIGHT_NOISE: f64 = 0.02;

// ASPRS classes.
const GROUND: u8 = 2;
const HIGH_VEGETATION: u8 = 5;
const BUILDING: u8 = 6;

/// About `count` points, line after line, over a tile of 4 : 3, and the ASPRS class of each.
pub fn town(count: usize) -> (Vec<[f64; 3]>, Vec<u8>) {
    let lines = (count as f64 * 0.75).sqrt().round().max(1.0) as usize;
    let per_line = count.div_ceil(lines);
    (0..lines * per_line)
        .into_par_iter()
        .map(|index| town_point([index % per_line, index / per_line], index as u64))
        .unzip()
}

/// The point and the class of a pulse, by its place along its scan line and the line's number.
pub(crate) fn town_point(place: [usize; 2], seed: u64) -> ([f64; 3], u8) {
    let rng = &mut Rng::new(seed).fork();
    let [x, y] = place.map(|cell| (cell as f64 + rng.between(0.1, 0.9)) * DENSITY.sqrt().recip());
    let (height, class) = echo(x, y, rng);
    ([CORNER[0] + x, CORNER[1] + y, height + HEIGHT_NOISE * rng.normal()], class)
}

/// The height and class of what a pulse meets at a spot.
fn echo(x: f64, y: f64, rng: &mut Rng) -> (f64, u8) {
    let (column, row) = ((x / LOT[0]) as u64, (y / LOT[1]) as u64);
    let (x, y) = (x % LOT[0], y % LOT[1]);
    let lot = &mut Rng::new(column << 32 | row).fork();

    let (sin, cos) = lot.between(-0.25, 0.25).sin_cos();
    let (along, across) = (cos * (x - 7.5) + sin * (y - 7.5), cos * (y - 7.5) - sin * (x - 7.5));
    // Distances inwards from the end walls and from the side walls.
    let (from_end, from_side) = (lot.between(4.5, 5.8) - along.abs(), lot.between(3.5, 4.5) - across.abs());
    let (eaves, slope) = (lot.between(3.5, 6.5), lot.between(0.5, 0.9));
    if from_end.min(from_side) > 0.0 {
        let rise = match (column + 2 * row) % 4 {
            0 => slope * from_side,
            3 => slope * from_side.min(from_end),
            // A flat roof, with a plant room on it.
            _ if (along - 1.5).abs() < 1.0 && across.abs() < 0.8 => 1.2,
            _ => 0.0,
        };
        return (eaves + rise, BUILDING);
    }

    let (crown, trunk_y) = (lot.between(2.0, 2.8), lot.between(3.0, 12.0));
    let half_depth = (crown * crown - (x - 17.0).powi(2) - (y - trunk_y).powi(2)).sqrt();
    // Most pulses stop somewhere within the crown; the rest reach the ground.
    if half_depth > 0.0 && rng.below(5) > 0 {
        return (3.0 + crown + half_depth * rng.between(-0.3, 1.3), HIGH_VEGETATION);
    }
    (0.0, GROUND)
}
