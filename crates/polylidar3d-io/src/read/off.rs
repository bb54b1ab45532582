//! Geomview's Object File Format, as text. Colours and normals after the coordinates are passed over.

use super::faces::Faces;
use super::points::{Points, push_point};
use super::{Format, Loaded, ReadOptions, Result, Source, text};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    source.start_text()?;
    let mut line = Vec::new();
    let [vertex_count, face_count] = header(source, &mut line)?;
    source.expect(vertex_count as u64, "0 0 0".len(), "vertices")?;
    options.limits.points(vertex_count as u64)?;
    let mut vertices = Vec::new();
    for index in 0..vertex_count {
        let number = item(source, &mut line, (index, vertex_count), "vertices")?;
        if text::words(&line).count() < 3 && !source.line_ended() {
            fail!(Truncated, "it ends inside the vertex on line {number}");
        }
        push_point(&mut vertices, text::numbers(&mut text::words(&line), number)?, options)?;
    }
    let (mut faces, mut corners) = (Faces::new(options.limits), Vec::new());
    for index in 0..face_count {
        let number = item(source, &mut line, (index, face_count), "faces")?;
        let mut values = text::words(&line).map_while(text::integer::<u32>);
        let count = values.next().map(|count| count as usize);
        corners.clear();
        corners.extend(values.take(count.unwrap_or(0)));
        match count {
            Some(count) if count == corners.len() => faces.push(&corners)?,
            _ if !source.line_ended() => fail!(Truncated, "it ends inside the face on line {number}"),
            _ => fail!(Malformed, "line {number}: {} is not a count and so many vertices", text::quote(&line)),
        }
    }
    let points = Points::from(vertices);
    let shape = faces.finish(&points, 0)?;
    points.finish(shape, Format::Off)
}

/// The numbers of vertices and faces.
fn header(source: &mut Source<'_>, line: &mut Vec<u8>) -> Result<[usize; 2]> {
    if !next_line(source, line)? {
        fail!(Truncated, "it ends before its header");
    }
    // The keyword is optional, and ModelNet's files have the counts right after it.
    if let Some(at) = memchr::memmem::find(line, b"OFF") {
        if line[..at].iter().any(|letter| b"4n".contains(letter)) || line.ends_with(b"BINARY") {
            fail!(Unsupported, "{} is not read; only OFF as text, in three dimensions, is", text::quote(&line));
        }
        line.drain(..at + 3);
        if line.trim_ascii().is_empty() && !next_line(source, line)? {
            fail!(Truncated, "it ends inside its header");
        }
    }
    let mut counts = text::words(line).map(text::integer);
    match [counts.next().flatten(), counts.next().flatten()] {
        [Some(vertices), Some(faces)] => Ok([vertices, faces]),
        _ if !source.line_ended() => fail!(Truncated, "it ends inside its header"),
        _ => fail!(Malformed, "this is not an OFF file: it does not start with the counts of vertices and faces"),
    }
}

fn item(source: &mut Source<'_>, line: &mut Vec<u8>, (index, count): (usize, usize), what: &str) -> Result<u64> {
    loop {
        let number = text::promised_line(source, line, (index, count), what)?;
        if has_content(line) {
            return Ok(number);
        }
    }
}

fn next_line(source: &mut Source<'_>, line: &mut Vec<u8>) -> Result<bool> {
    while source.line(line)? {
        if has_content(line) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Cuts off a comment, and tells whether anything is left.
fn has_content(line: &mut Vec<u8>) -> bool {
    line.truncate(memchr::memchr(b'#', line).unwrap_or(line.len()));
    !line.trim_ascii().is_empty()
}
