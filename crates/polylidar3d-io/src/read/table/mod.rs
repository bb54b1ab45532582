//! Tables of coordinates as people save them: XYZ, CSV, TSV and TXT.

mod matrix;
mod names;
mod number;
mod plan;
mod split;

use std::ops::Range;

use plan::Plan;

use super::points::{Layout, Points, Shape};
use super::raster::ascii;
use super::{Format, Loaded, ReadOptions, Result, Source, depth, text};
use crate::ErrorKind;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    source.start_text()?;
    if ascii::is_grid(source.peek()?) {
        return ascii::read(source, options);
    }
    let start = source.position();
    let mut plan = Plan::detect(source, options)?;
    source.restart_lines(start)?;
    if options.intrinsics.is_some() && plan.is_matrix() {
        return matrix::read(source, &plan, options);
    }
    plan.warnings.extend(depth::looks_like_image(plan.width).filter(|_| plan.is_matrix()));

    let mut points = Points::new(&plan.layout, false, 0)?;
    let (mut line, mut cells) = (Vec::new(), Vec::new());
    // The first line of words after the points, and the error that it is if more points follow.
    let mut footer: Option<(u64, ErrorKind)> = None;
    let mut summary = None;
    let mut shortest_ending = usize::MAX;
    let mut has_number = [false; 3];
    while split::next_row(source, &mut line)? {
        let number = source.line_number();
        if number < plan.first_line || split::is_comment(&line) || plan.header.as_ref() == Some(&line) {
            continue;
        }
        split::split(&line, plan.separator, &mut cells);
        let Some(first) = cells.iter().find(|cell| !cell.is_empty()) else { continue };
        if is_summary(&line[first.clone()]) {
            summary = summary.or(Some(number));
            continue;
        }
        match point(&plan, &line, &cells, source) {
            Ok(point) => {
                if let Some((_, error)) = footer {
                    return Err(error);
                }
                // A cut inside the file's last number shows only as fewer digits than any row before had.
                let ending = &line[cells[cells.len() - 1].clone()];
                let decimals = ending.iter().rev().position(|c| matches!(c, b'.' | b',')).unwrap_or(0);
                if !source.line_ended() && points.len() >= 10 && decimals < shortest_ending {
                    plan.warnings.push(format!("line {number} ends in a short number; the file may be cut off"));
                }
                shortest_ending = shortest_ending.min(decimals);
                let values = [point.x, point.y, point.z.unwrap_or(0.0)];
                has_number.iter_mut().zip(values).for_each(|(has, value)| *has |= !value.is_nan());
                options.limits.points(points.len() as u64 + 1)?;
                points.reserve(1)?;
                points.push(point);
            }
            Err(error) if is_footer(&line[first.clone()], first == &cells[0], &plan) => {
                footer = footer.or(Some((number, error)))
            }
            Err(error) => return Err(error),
        }
    }
    // Rows with no number at all are a sensor's missing returns, whereas one empty column is a faulty export.
    if let Some(axis) = has_number.iter().position(|has| !has).filter(|_| has_number[..2].contains(&true)) {
        let column = [plan.layout.x, plan.layout.y, plan.layout.z.unwrap_or(0)][axis] + 1;
        let advice = if axis == 2 { "; remove it if the points are 2D" } else { "" };
        return Err(super::malformed(format!("column {column} ({}) holds no number{advice}", ["x", "y", "z"][axis])));
    }
    if let Some(number) = summary {
        plan.warnings.push(format!("rows of totals or averages, the first on line {number}, were skipped"));
    }
    if let Some((number, _)) = footer {
        plan.warnings.push(format!("the text from line {number} on is not points and was skipped"));
    }
    Ok(Loaded { warnings: plan.warnings, system: plan.system, ..points.finish(Shape::Loose, Format::Text)? })
}

/// Whether a row's first cell labels it as a spreadsheet's summary, whose numbers would pass for a point.
fn is_summary(first: &[u8]) -> bool {
    const LABELS: [&str; 12] = [
        "total",
        "totals",
        "subtotal",
        "grand total",
        "sum",
        "summe",
        "gesamt",
        "totaal",
        "average",
        "mean",
        "minimum",
        "maximum",
    ];
    let label = first.strip_suffix(b":").unwrap_or(first);
    label.first().is_some_and(u8::is_ascii_alphabetic)
        && LABELS.iter().any(|known| label.eq_ignore_ascii_case(known.as_bytes()))
}

/// Whether a line that is no point starts as "End" or "(12 rows)" does, where points start with a number.
fn is_footer(first: &[u8], in_first_column: bool, plan: &Plan) -> bool {
    let starts_like_number = matches!(first, [b'0'..=b'9', ..] | [b'-' | b'+' | b'.', b'0'..=b'9', ..]);
    let could_be_name =
        plan.layout.x.min(plan.layout.y) > 0 && !first.contains(&b' ') && first.last().is_some_and(u8::is_ascii_digit);
    in_first_column && !starts_like_number && !could_be_name
}

fn point(plan: &Plan, line: &[u8], cells: &[Range<usize>], source: &Source<'_>) -> Result<Layout<f64>> {
    let (number, width, count) = (source.line_number(), plan.width, cells.len());
    if count < width && !source.line_ended() && !plan.ragged {
        fail!(Truncated, "its last line, {number}, has {count} of {width} values");
    }
    // With a value too many, or too few and no separator to mark the gap, the others may have shifted.
    let shifted = match plan.separator {
        b' ' => count != width,
        _ => cells.iter().skip(width).any(|cell| !cell.is_empty()),
    };
    let wrong_count = || super::malformed(format!("line {number} has {count} values, but the other rows have {width}"));
    if shifted && !plan.ragged {
        return Err(wrong_count());
    }
    let value = |column: usize| {
        let cell = &line[cells.get(column).ok_or_else(wrong_count)?.clone()];
        let explain =
            |fault| super::malformed(format!("line {number}, column {}: {} {fault}", column + 1, text::quote(cell)));
        plan.notation.value(cell).map_err(explain)
    };
    let Layout { x, y, z, field } = plan.layout;
    Ok(Layout { x: value(x)?, y: value(y)?, z: z.map(value).transpose()?, field: field.map(value).transpose()? })
}
