//! STL, binary or ASCII. It repeats each corner for every triangle, so equal corners are welded.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::points::{Points, Shape, push_point, reserve};
use super::scalar::{Scalar, array};
use super::{Format, Loaded, ReadOptions, Result, Source, text};

const HEADER: usize = 84;
/// A normal, three corners and two spare bytes.
const RECORD: usize = 50;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let mut mesh = Welder { options, indices: HashMap::new(), vertices: Vec::new(), triangles: Vec::new() };
    let single = !is_ascii(source)?;
    if single {
        binary(source, &mut mesh)?;
    } else {
        ascii(source, &mut mesh)?;
    }
    let mut points = Points::from(mesh.vertices);
    if single {
        points.narrow();
    }
    points.finish(Shape::Mesh(mesh.triangles), Format::Stl)
}

/// Binary files may start with "solid" too, but their triangle count has a zero byte or fits the length.
fn is_ascii(source: &mut Source<'_>) -> Result<bool> {
    let size = source.len();
    let start = source.peek()?;
    let (encoding, mark) = text::Encoding::detect(start);
    let fits_binary = start.len() >= HEADER
        && size == HEADER as u64 + RECORD as u64 * u64::from(u32::from_le_bytes(array(start, 80)));
    let start = &start[mark..];
    let start = encoding.decode(&start[..start.len().min(512) / 4 * 4])?;
    Ok(!fits_binary && !start.contains('\0') && start.trim_start().to_lowercase().starts_with("solid"))
}

fn binary(source: &mut Source<'_>, mesh: &mut Welder<'_>) -> Result<()> {
    let count = u32::from_le_bytes(array(&source.array::<HEADER>("the header")?, 80)).into();
    source.expect(count, RECORD, "triangles")?;
    if source.remaining() >= (count + 1) * RECORD as u64 && source.remaining().is_multiple_of(RECORD as u64) {
        fail!(Malformed, "it holds more than the {count} triangles that it announces");
    }
    source.records(mesh.options.limits.triangles(count)?, RECORD, "triangles", |block| {
        block.chunks_exact(RECORD).try_for_each(|record| {
            mesh.push([12, 24, 36].map(|at| [0, 4, 8].map(|axis| Scalar::F32.read(&record[at + axis..], false))))
        })
    })
}

fn ascii(source: &mut Source<'_>, mesh: &mut Welder<'_>) -> Result<()> {
    source.start_text()?;
    let (mut line, mut corners, mut closed) = (Vec::new(), Vec::new(), false);
    while source.line(&mut line)? {
        let number = source.line_number();
        line.make_ascii_lowercase();
        let mut words = text::words(&line);
        while let Some(word) = words.next() {
            match word {
                // The rest of the line is a name.
                b"solid" | b"endsolid" => {
                    closed = word == b"endsolid";
                    break;
                }
                b"end" => closed |= words.next() == Some(b"solid"),
                b"vertex" if corners.len() < 3 => corners.push(text::numbers(&mut words, number)?),
                b"vertex" | b"endfacet" => match <[_; 3]>::try_from(std::mem::take(&mut corners)) {
                    Ok(triangle) if word == b"endfacet" => mesh.push(triangle)?,
                    _ => fail!(Malformed, "line {number}: a facet must have three vertices"),
                },
                _ => {}
            }
        }
    }
    if !closed {
        fail!(Truncated, "it has no endsolid after {} triangles", mesh.triangles.len());
    }
    Ok(())
}

struct Welder<'a> {
    options: &'a ReadOptions,
    indices: HashMap<[u64; 3], u32>,
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
}

impl Welder<'_> {
    fn push(&mut self, corners: [[f64; 3]; 3]) -> Result<()> {
        self.options.limits.triangles(self.triangles.len() as u64 + 1)?;
        reserve(&mut self.triangles, 1)?;
        if self.indices.try_reserve(3).is_err() {
            fail!(TooLarge, "there is not enough memory to weld its vertices");
        }
        let mut triangle = [0; 3];
        for (index, corner) in triangle.iter_mut().zip(corners) {
            // Adding zero turns -0 into 0, so that the two weld.
            *index = match self.indices.entry(corner.map(|v| (v + 0.0).to_bits())) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    push_point(&mut self.vertices, corner, self.options)?;
                    *new.insert(self.vertices.len() as u32 - 1)
                }
            };
        }
        self.triangles.push(triangle);
        Ok(())
    }
}
