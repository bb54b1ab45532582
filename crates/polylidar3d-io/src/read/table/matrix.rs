//! A depth image as a table: a row of pixels on each line.

use super::number::Cell;
use super::plan::Plan;
use super::split;
use crate::read::points::push_point;
use crate::read::scalar::Scalar;
use crate::read::{Format, Loaded, ReadOptions, Result, Source, depth, malformed, text};

pub fn read(source: &mut Source<'_>, plan: &Plan, options: &ReadOptions) -> Result<Loaded> {
    let (mut line, mut cells, mut pixels) = (Vec::new(), Vec::new(), Vec::new());
    let (mut rows, mut width, mut skipped) = (0, None, 0);
    while split::next_row(source, &mut line)? {
        let number = source.line_number();
        if split::is_comment(&line) {
            continue;
        }
        split::split(&line, plan.separator, &mut cells);
        let texts = || cells.iter().map(|cell| &line[cell.clone()]);
        if width.is_none() {
            // pandas numbers the columns, and leaves a blank over the rows' numbers.
            let blank = usize::from(texts().next().is_some_and(<[u8]>::is_empty));
            let mut numbered = texts().skip(blank).zip(0..);
            if numbered.all(|(cell, index)| Cell::parse(cell).integer() == Some(index.into())) {
                skipped = blank;
                continue;
            }
            if texts().next().is_some_and(|first| Cell::parse(first) == Cell::Text) {
                continue;
            }
        }
        // A separator after every value, the last too, starts no further pixel.
        let ends_blank = texts().next_back().is_some_and(<[u8]>::is_empty);
        let width = *width.get_or_insert(cells.len() - usize::from(ends_blank));
        match cells.len() {
            count if count == width || count == width + 1 && ends_blank => {}
            count if count < width && !source.line_ended() => {
                fail!(Truncated, "its last line, {number}, has {count} of {width} values")
            }
            count => fail!(Malformed, "line {number} has {count} values, but the first row has {width}"),
        }
        for (column, cell) in (1..).zip(texts()).take(width).skip(skipped) {
            let explain = |fault| malformed(format!("line {number}, column {column}: {} {fault}", text::quote(cell)));
            push_point(&mut pixels, plan.notation.value(cell).map_err(explain)?, options)?;
        }
        rows += 1;
    }
    // Text has no types, so whole numbers are taken for a camera's steps.
    let seen = || pixels.iter().filter(|depth| depth.is_finite());
    let stored = match seen().all(|depth| depth.fract() == 0.0) {
        true if seen().all(|depth| (0.0..=65535.0).contains(depth)) => Scalar::U16,
        true => Scalar::I64,
        false => Scalar::F64,
    };
    depth::of_numbers(rows, pixels.len() / rows.max(1), |index| pixels[index], stored, options, Format::Text)
}
