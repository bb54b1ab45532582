//! Esri's ASCII grids: a header of keys and numbers, then the heights from the north-west corner on.

use super::{Placement, finish, side_system};
use crate::read::points::reserve;
use crate::read::{Format, Loaded, ReadOptions, Result, Source, text};

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

/// Whether a text starts as a grid does. Grids share their extensions with tables of points.
pub fn is_grid(start: &[u8]) -> bool {
    text::words(start).next().and_then(key).is_some_and(|key| key < 7)
}

fn key(word: &[u8]) -> Option<usize> {
    KEYS.iter().position(|key| word.eq_ignore_ascii_case(key.as_bytes()))
}

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    source.start_text()?;
    let (mut line, mut values) = (Vec::new(), [None; KEYS.len()]);
    while source.filled_line(&mut line)? {
        let mut words = text::words(&line);
        let Some(key) = words.next().and_then(key) else { break };
        if !source.line_ended() {
            fail!(Truncated, "it ends inside its header");
        }
        values[key] = Some(text::number(words.next(), source.line_number())?);
    }
    let [cols, rows, west, south, west_middle, south_middle, size, dx, dy, void] = values;
    let whole =
        |count: Option<f64>| count.filter(|count| *count >= 1.0 && count.fract() == 0.0).map(|count| count as u64);
    let middle =
        |middle: Option<f64>, edge: Option<f64>, size: Option<f64>| middle.or_else(|| Some(edge? + size? / 2.0));
    let (dx, dy) = (dx.or(size), dy.or(size));
    let (Some(cols), Some(rows), Some(dx), Some(dy), Some(x), Some(y)) =
        (whole(cols), whole(rows), dx, dy, middle(west_middle, west, dx), middle(south_middle, south, dy))
    else {
        if line.is_empty() {
            fail!(Truncated, "it ends inside its header");
        }
        fail!(Malformed, "a grid's header needs whole ncols and nrows, xllcorner, yllcorner and cellsize");
    };
    let count = rows.saturating_mul(cols);
    source.expect(count.saturating_sub(line.len() as u64), 1, "further heights")?;
    let count = options.limits.points(count)?;

    // The format's own default. Rows may be broken into lines in any way.
    let (void, mut heights) = (void.unwrap_or(-9999.0), Vec::new());
    reserve(&mut heights, count)?;
    loop {
        for word in text::words(&line) {
            if heights.len() == count {
                fail!(
                    Malformed,
                    "line {} goes on after the {cols}x{rows} heights that it announces",
                    source.line_number()
                );
            }
            let height = text::number(Some(word), source.line_number())?;
            heights.push(if height as f32 == void as f32 { f64::NAN } else { height });
        }
        if !source.line(&mut line)? {
            break;
        }
    }
    if heights.len() < count {
        fail!(Truncated, "it holds {} of the {count} heights that it announces", heights.len());
    }
    let placement = Placement { first: [x, y + (rows - 1) as f64 * dy], steps: [[dx, 0.0], [0.0, -dy]] };
    let mut warnings = Vec::new();
    let system = side_system(source, &mut warnings)?.unwrap_or_default();
    let mut loaded = finish(cols as usize, &heights, &placement, system, Format::AsciiGrid)?;
    loaded.warnings.extend(warnings);
    Ok(loaded)
}
