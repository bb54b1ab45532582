//! Headerless `f32` scans: KITTI's x, y, z and reflectance, and those of other sets with more or fewer columns.

use std::ops::RangeInclusive;

use polylidar3d::nalgebra::Vector3;

use super::points::{Layout, Points, Shape};
use super::scalar::{Column, Scalar};
use super::{Format, Loaded, ReadOptions, Result, Source};

const KITTI: usize = 4;
/// The numbers of columns that are told from the data.
const WIDTHS: RangeInclusive<usize> = 3..=12;
/// The sample: so many stretches of the file, of so many values.
const SAMPLE: (u64, u64) = (16, 512);
/// Values are sorted by size into this many classes.
const CLASSES: usize = 16;
/// The cosine of 2°, within which three quarters of successive points lie if they are one firing.
const ONE_AZIMUTH: f64 = 0.9994;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let size = source.len();
    let width = match options.columns {
        Some(width @ 3..=1024) => width,
        Some(width) => fail!(Options, "a point has from 3 to 1024 columns (--columns), not {width}"),
        None => detect(source)?,
    };
    let stride = 4 * width;
    if !size.is_multiple_of(stride as u64) {
        fail!(Truncated, "{size} bytes are not a whole number of points of {width} floats (--columns sets that)");
    }
    let count = options.limits.points(size / stride as u64)?;
    let field = (width > 3 && (options.wants_field("intensity") || options.wants_field("reflectance"))).then_some(12);
    let columns = Layout { x: 0, y: 4, z: Some(8), field }.map(|offset| Column {
        scalar: Scalar::F32,
        big_endian: false,
        offset,
        stride,
    });
    let mut points = Points::for_columns(&columns, count)?;
    source.seek(0)?;
    source.records(count, stride, "points", |block| {
        points.decode(&columns, block, block.len() / stride);
        Ok(())
    })?;
    let mut loaded = points.finish(Shape::Loose, Format::Kitti)?;
    loaded.cloud = loaded.cloud.with_sensor([0.0; 3]);
    Ok(loaded)
}

/// The number of columns. At the right width each column has values of its own kind, and at a wrong
/// one each is the same mixture, whatever the points' order. Multiples of the right width do as well.
fn detect(source: &mut Source<'_>) -> Result<usize> {
    let sample = sample(source)?;
    let mut sorted: Vec<f32> = sample.iter().map(|entry| entry.1).collect();
    sorted.sort_unstable_by(f32::total_cmp);
    let cuts: Vec<f32> = (1..CLASSES).filter_map(|cut| sorted.get(cut * sorted.len() / CLASSES).copied()).collect();
    let classes: Vec<_> = sample.iter().map(|&(at, value)| (at, cuts.partition_point(|&cut| cut < value))).collect();
    let scores: Vec<_> = WIDTHS.map(|width| (width, distinctness(&classes, width))).collect();
    let best = scores.iter().map(|score| score.1).fold(0.0, f64::max);
    // A divisor of the right width mixes columns in pairs, which leaves under half of the score.
    let plain = scores.iter().find(|score| best > 0.0 && score.1 > 0.6 * best).map(|score| score.0);
    let plain = plain.map(|width| if holds_two_points(&sample, width) { width / 2 } else { width });
    // A few points, or points that are all alike, show nothing either way.
    let could_be_kitti = || {
        let mut reflectances = sample.iter().filter(|entry| entry.0 % KITTI == 3);
        // Some converters write -1 for "no reflectance".
        reflectances.all(|entry| entry.1 >= 0.0 || entry.1 == -1.0)
    };
    let too_little = sorted.len() < SAMPLE.1 as usize || sorted.first() == sorted.last();
    let Some(width) = plain.or((too_little && could_be_kitti()).then_some(KITTI)) else {
        fail!(Options, "its values do not show how many floats a point has; pass --columns, which is 4 for KITTI");
    };
    let absurd = sample.iter().filter(|&&(at, value)| at % width < 3 && value.abs() > 1e9).count();
    if absurd * 50 > sample.len() {
        fail!(
            Malformed,
            "this is not a KITTI scan or its like, whose points are 32-bit floats: x, y, z and any others"
        );
    }
    Ok(width)
}

/// Whether a record's halves are two points at one azimuth. A scanner that fires its high and low lasers
/// in turn makes every second point one of another kind.
fn holds_two_points(sample: &[(usize, f32)], width: usize) -> bool {
    let half = width / 2;
    if !width.is_multiple_of(2) || !WIDTHS.contains(&half) {
        return false;
    }
    let records =
        sample.windows(width).filter(|record| record[0].0 % width == 0 && record[width - 1].0 % width == width - 1);
    let agreements = records.filter_map(|record| {
        let [a, b] = [0, half].map(|start| Vector3::from_fn(|axis, _| f64::from(record[start + axis].1)));
        // Grey lies at the azimuth of points that are far along both axes, and a ball's normals at its points'.
        let a = Some(a).filter(|a| a.x < 0.0 || a.y < 0.0)?;
        let is_normal = (b.norm() - 1.0).abs() < 1e-3;
        Some(a.xy().try_normalize(0.0)?.dot(&b.xy().try_normalize(0.0)?) > ONE_AZIMUTH && !is_normal)
    });
    agreements.map(|agrees| if agrees { 1 } else { -3 }).sum::<i32>() > 0
}

/// Finite values from all over the file, each with its place in it.
fn sample(source: &mut Source<'_>) -> Result<Vec<(usize, f32)>> {
    let (count, mut sample) = (source.len() / 4, Vec::new());
    for start in (0..count).step_by((count / SAMPLE.0).max(SAMPLE.1) as usize) {
        source.seek(4 * start)?;
        let bytes = source.bytes(4 * SAMPLE.1.min(count - start), "the points")?;
        let values = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        sample.extend((start as usize..).zip(values).filter(|entry| entry.1.is_finite()));
    }
    Ok(sample)
}

/// Pearson's χ² of the values' classes against their columns, less what chance gives; 0 if chance may explain it.
fn distinctness(classes: &[(usize, usize)], width: usize) -> f64 {
    let (mut table, mut totals) = (vec![[0.0; CLASSES]; width], [0.0; CLASSES]);
    for &(at, class) in classes {
        table[at % width][class] += 1.0;
        totals[class] += 1.0;
    }
    let cells = table.iter().flat_map(|column| {
        let share = column.iter().sum::<f64>() / classes.len() as f64;
        column.iter().zip(&totals).map(move |(seen, total)| (seen, share * total))
    });
    let sum: f64 = cells.filter(|cell| cell.1 > 0.0).map(|(seen, expected)| (seen - expected).powi(2) / expected).sum();
    let freedom = ((width - 1) * totals.iter().filter(|&&total| total > 0.0).count().saturating_sub(1)) as f64;
    // Six standard deviations.
    if sum > freedom + 6.0 * (2.0 * freedom).sqrt() { sum - freedom } else { 0.0 }
}
