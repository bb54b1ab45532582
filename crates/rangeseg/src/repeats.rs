//! Images that were enlarged by repeating rows and columns, as registration to a colour camera often does.
//!
//! Every slope in such an image is a flight of stairs, with no noise on the treads.

use planefit::median;

use crate::tuning::repeats::{MAX_ASPECT, MIN_FACTOR, MIN_LINES, REGULAR_SHARE};

/// One row and one column of each group of repeats, or `None` if the image was not enlarged.
///
/// `value` takes the index of a pixel, row by row, and gives its depth.
pub fn unrepeated<T: PartialEq>(rows: usize, cols: usize, value: impl Fn(usize) -> T) -> Option<[Vec<usize>; 2]> {
    // Lines are compared from their middle, since their ends are often blank.
    let same = |line: usize, stride: usize, len: usize, step: usize| {
        let mut pixels = (len / 2..len).chain(0..len / 2).map(|place| line * stride + place * step);
        pixels.all(|pixel| value(pixel) == value(pixel - stride))
    };
    let (down, tall) = distinct(rows, |row| same(row, cols, cols, 1))?;
    let (across, wide) = distinct(cols, |col| same(col, 1, rows, cols))?;
    (tall.max(wide) < MAX_ASPECT * tall.min(wide)).then_some([down, across])
}

/// The middle line of each group and the groups' mean size, if they are regular. `repeats` compares a line with the last.
fn distinct(len: usize, repeats: impl Fn(usize) -> bool) -> Option<(Vec<usize>, f64)> {
    let starts: Vec<_> = (0..=len).filter(|&line| line == 0 || line == len || !repeats(line)).collect();
    let groups = || starts.windows(2).map(|pair| (pair[0], pair[1] - pair[0]));
    let usual = median(groups().map(|group| group.1 as f64))? as usize;
    let regular: Vec<_> = groups().map(|group| group.1).filter(|size| size.abs_diff(usual) <= 1).collect();
    let lines = regular.iter().sum::<usize>() as f64;
    let factor = lines / regular.len() as f64;
    // A blank or featureless band is one long group, which stands for several lines.
    let middles = groups().flat_map(|(start, size)| {
        let parts = if size <= usual + 1 { 1 } else { (size as f64 / factor).round() as usize };
        (0..parts).map(move |part| start + (2 * part + 1) * size / (2 * parts))
    });
    let enlarged = regular.len() >= MIN_LINES && factor >= MIN_FACTOR && lines >= REGULAR_SHARE * len as f64;
    enlarged.then(|| (middles.collect(), factor))
}
