//! Stanford PLY clouds and meshes, ASCII or binary in either byte order.

mod header;

use header::{Element, Encoding};

use super::faces::Faces;
use super::points::{Layout, Points};
use super::scalar::{Column, Scalar};
use super::{Format, Loaded, ReadOptions, Result, Source, text};

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let (encoding, mut elements) = header::read(source)?;
    let is_needed = |element: &Element| matches!(element.name.as_str(), "vertex" | "face" | "tristrips");
    elements.truncate(elements.iter().rposition(is_needed).map_or(0, |last| last + 1));
    let (mut points, mut faces) = (None, Faces::new(options.limits));
    let mut body = Body { source, encoding, line: Vec::new(), cursor: 0 };
    for element in &elements {
        body.source.expect(
            element.count,
            element.least_size(encoding),
            &format!("{} items", text::quote(&element.name)),
        )?;
        match element.name.as_str() {
            "vertex" => points = Some(body.vertices(element, options)?),
            "face" | "tristrips" if element.count > 0 => body.faces(element, &mut faces)?,
            _ if element.properties.is_empty() => {}
            _ => body.items(element, None, |_, _| Ok(()))?,
        }
    }
    let Some(points) = points else {
        fail!(Malformed, "it has no vertex element");
    };
    let shape = faces.finish(&points, 0)?;
    points.finish(shape, Format::Ply)
}

/// The values after the header, one at a time.
struct Body<'s, 'a> {
    source: &'s mut Source<'a>,
    encoding: Encoding,
    /// The current line of an ASCII file, and how much of it has been used.
    line: Vec<u8>,
    cursor: usize,
}

impl Body<'_, '_> {
    fn vertices(&mut self, element: &Element, options: &ReadOptions) -> Result<Points> {
        let properties = &element.properties;
        let names: Vec<_> = properties.iter().map(|property| property.name.as_str()).collect();
        let layout = Layout::find(&names, options)?;
        let count = options.limits.points(element.count)?;
        let single = layout.map(|index| properties[index].scalar).fits_f32();
        let mut points = Points::new(&layout, single && self.encoding != Encoding::Ascii, count)?;
        match self.encoding {
            Encoding::Binary { big_endian } if properties.iter().all(|p| p.length.is_none()) => {
                let stride = element.least_size(self.encoding);
                let columns = layout.map(|index| {
                    let offset = properties[..index].iter().map(|p| p.scalar.size()).sum();
                    Column { scalar: properties[index].scalar, big_endian, offset, stride }
                });
                self.source.records(count, stride, "vertices", |block| {
                    points.decode(&columns, block, block.len() / stride);
                    Ok(())
                })?;
            }
            _ => self.items(element, None, |values, _| {
                points.push(layout.map(|index| values[index]));
                Ok(())
            })?,
        }
        if single {
            points.narrow();
        }
        Ok(points)
    }

    fn faces(&mut self, element: &Element, faces: &mut Faces) -> Result<()> {
        let is_corners = |p: &header::Property| p.length.is_some() && p.name.starts_with("vertex_ind");
        let Some(wanted) = element.properties.iter().position(is_corners) else {
            fail!(Malformed, "its faces have no list of vertex_indices");
        };
        let (mut corners, is_strip) = (Vec::new(), element.name == "tristrips");
        self.items(element, Some(wanted), |_, list| {
            // A strip starts afresh after each -1.
            for run in list.split(|&index| is_strip && index == -1.0) {
                corners.clear();
                for &index in run {
                    if f64::from(index as u32) != index {
                        fail!(Malformed, "a face uses vertex {index}, which cannot exist");
                    }
                    corners.push(index as u32);
                }
                if is_strip { push_strip(&corners, faces)? } else { faces.push(&corners)? }
            }
            Ok(())
        })
    }

    /// Passes each item's values (a list's is its length) and its `wanted` list to `take`.
    fn items(
        &mut self,
        element: &Element,
        wanted: Option<usize>,
        mut take: impl FnMut(&[f64], &[f64]) -> Result<()>,
    ) -> Result<()> {
        let (mut values, mut list) = (vec![0.0; element.properties.len()], Vec::new());
        for _ in 0..element.count {
            list.clear();
            for (index, property) in element.properties.iter().enumerate() {
                values[index] = self.value(property.length.unwrap_or(property.scalar))?;
                if property.length.is_none() {
                    continue;
                }
                let length = values[index];
                if f64::from(length as u32) != length {
                    fail!(Malformed, "a list of {} has the length {length}", text::quote(&property.name));
                }
                for _ in 0..length as u32 {
                    let value = self.value(property.scalar)?;
                    if wanted == Some(index) {
                        super::points::reserve(&mut list, 1)?;
                        list.push(value);
                    }
                }
            }
            // An item ends with its line. If not, the header and the data have gone out of step.
            if !self.line[self.cursor..].trim_ascii().is_empty() {
                let number = self.source.line_number();
                fail!(
                    Malformed,
                    "line {number} does not hold the values that the header gives a {}",
                    text::quote(&element.name)
                );
            }
            take(&values, &list)?;
        }
        Ok(())
    }

    #[inline]
    fn value(&mut self, scalar: Scalar) -> Result<f64> {
        let Encoding::Binary { big_endian } = self.encoding else { return self.word() };
        let (ahead, size) = (self.source.peek()?, scalar.size());
        if ahead.len() >= size {
            let value = scalar.read(ahead, big_endian);
            self.source.consume(size);
            return Ok(value);
        }
        let mut bytes = [0; 8];
        self.source.fill(&mut bytes[..size], "the data that its header announces")?;
        Ok(scalar.read(&bytes, big_endian))
    }

    fn word(&mut self) -> Result<f64> {
        loop {
            let rest = self.line[self.cursor..].trim_ascii_start();
            if let Some(word) = text::words(rest).next() {
                self.cursor = self.line.len() - rest.len() + word.len();
                return text::number(Some(word), self.source.line_number());
            }
            self.cursor = 0;
            if !self.source.line(&mut self.line)? {
                fail!(Truncated, "it ends inside the data that its header announces");
            }
        }
    }
}

/// Every second triangle of a strip runs the other way round; those with a repeated vertex are joints.
fn push_strip(strip: &[u32], faces: &mut Faces) -> Result<()> {
    for (index, window) in strip.windows(3).enumerate() {
        let (a, b, c) = (window[0], window[1], window[2]);
        if a != b && b != c && a != c {
            faces.push(&if index % 2 == 0 { [a, b, c] } else { [b, a, c] })?;
        }
    }
    Ok(())
}
