//! Leica PTS: blocks of points, each after a line with their count.

use super::points::{Points, Shape, reserve};
use super::{Format, Loaded, ReadOptions, Result, Source, table, text};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    source.start_text()?;
    let (start, mut line) = (source.position(), Vec::new());
    if !source.filled_line(&mut line)? || text::integer::<u64>(&line).is_none() {
        // Several programs put a plain table under this extension.
        source.restart_lines(start)?;
        return Ok(Loaded { format: Format::Pts, ..table::read(source, options)? });
    }
    let mut points = Vec::new();
    loop {
        let Some(count) = text::integer::<u64>(&line) else {
            fail!(
                Malformed,
                "line {}: there are more points than the {} announced",
                source.line_number(),
                points.len()
            );
        };
        source.expect(count, "0 0 0".len(), "points")?;
        options.limits.points(count + points.len() as u64)?;
        let count = count as usize;
        reserve(&mut points, count)?;
        for index in 0..count {
            let number = text::promised_line(source, &mut line, (index, count), "points")?;
            if line.contains(&b'.') {
                // With decimal points in use, commas separate.
                line.iter_mut().filter(|c| **c == b',').for_each(|c| *c = b' ');
            }
            points.push(text::numbers(&mut text::words(&line), number)?);
        }
        if !source.filled_line(&mut line)? {
            return Points::from(points).finish(Shape::Loose, Format::Pts);
        }
    }
}
