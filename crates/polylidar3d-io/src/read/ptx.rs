//! Leica PTX: scans as grids of points in the scanner's frame, each with its pose.

use super::points::Shape;
use super::scans::Scans;
use super::{Format, Loaded, ReadOptions, Result, Source, text};

/// "0 0 0" and its line ending.
const SHORTEST_POINT: usize = 5;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    source.start_text()?;
    let (mut scans, mut line) = (Scans::new(options), Vec::new());
    while source.filled_line(&mut line)? {
        // The file goes column by column. Each becomes a row here, so that points keep their order.
        let rows = size(&line, source)?;
        text::promised_line(source, &mut line, (1, 10), "header lines")?;
        let cols = size(&line, source)?;
        let [.., x_axis, y_axis, z_axis, origin] = pose_lines(source, &mut line)?;
        let count = u64::from(rows) * u64::from(cols);
        source.expect(count, SHORTEST_POINT, "points")?;
        let wanted = scans.begin(count)?;
        for index in 0..count as usize {
            let number = text::promised_line(source, &mut line, (index, count as usize), "points")?;
            if wanted {
                scans.points.push(match text::numbers(&mut text::words(&line), number)? {
                    // A beam that did not return.
                    [0.0, 0.0, 0.0] => [f64::NAN; 3],
                    [x, y, z] => [0, 1, 2].map(|i| x * x_axis[i] + y * y_axis[i] + z * z_axis[i] + origin[i]),
                });
            }
        }
        if wanted {
            scans.describe(Shape::grid(rows as usize, cols as usize), Some(origin));
        }
    }
    scans.finish(Format::Ptx)
}

fn size(line: &[u8], source: &Source<'_>) -> Result<u32> {
    match text::integer(line) {
        Some(size) => Ok(size),
        None => fail!(
            Malformed,
            "line {}: a scan starts with its columns and rows, not {}",
            source.line_number(),
            text::quote(line)
        ),
    }
}

/// The scanner's position and axes, then the transposed 4x4 matrix that places its points.
fn pose_lines(source: &mut Source<'_>, line: &mut Vec<u8>) -> Result<[[f64; 3]; 8]> {
    let mut rows = [[0.0; 3]; 8];
    for (row, index) in rows.iter_mut().zip(2..) {
        let number = text::promised_line(source, line, (index, 10), "header lines")?;
        *row = text::numbers(&mut text::words(line), number)?;
    }
    Ok(rows)
}
