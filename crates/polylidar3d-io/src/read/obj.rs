//! Wavefront OBJ: vertices and faces. Groups, materials, normals and textures are passed over.

use super::faces::Faces;
use super::points::{Points, push_point};
use super::{Format, Loaded, ReadOptions, Result, Source, text};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    source.start_text()?;
    let (mut vertices, mut faces) = (Vec::new(), Faces::new(options.limits));
    let (mut line, mut continued, mut corners) = (Vec::new(), Vec::new(), Vec::new());
    while source.line(&mut line)? {
        line.truncate(memchr::memchr(b'#', &line).unwrap_or(line.len()));
        while line.pop_if(|last| *last == b'\\').is_some() && source.line(&mut continued)? {
            line.push(b' ');
            line.extend(continued.trim_ascii_end());
        }
        let number = source.line_number();
        let mut words = text::words(&line);
        match words.next() {
            Some(b"v") => push_point(&mut vertices, text::numbers(&mut words, number)?, options)?,
            Some(b"f") => {
                corners.clear();
                for word in words {
                    corners.push(vertex_index(word, vertices.len(), number)?);
                }
                if corners.len() < 3 && !source.line_ended() {
                    fail!(Truncated, "it ends inside the face on line {number}");
                }
                faces.push(&corners)?;
            }
            _ => {}
        }
    }
    if vertices.is_empty() {
        fail!(Malformed, "this is not a Wavefront OBJ mesh: it has no vertices");
    }
    let points = Points::from(vertices);
    let shape = faces.finish(&points, 1)?;
    points.finish(shape, Format::Obj)
}

/// The vertex of a corner `v/vt/vn`, counted from 1, or back from the latest if negative.
fn vertex_index(corner: &[u8], defined: usize, line: u64) -> Result<u32> {
    let vertex = corner.split(|&c| c == b'/').next().and_then(text::integer::<i64>);
    let index = vertex.map(|vertex| if vertex < 0 { defined as i64 + vertex } else { vertex - 1 });
    match index.map(u32::try_from) {
        Some(Ok(index)) => Ok(index),
        _ => fail!(Malformed, "line {line}: {} is not the number of a vertex", text::quote(corner)),
    }
}
