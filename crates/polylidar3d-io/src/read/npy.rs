//! NumPy arrays: lists of points, organized clouds and depth images.

use super::points::{Layout, Points, Shape};
use super::scalar::{Column, Scalar};
use super::{Format, Loaded, ReadOptions, Result, Source, depth, malformed, text};

/// A matrix with more columns than this is likelier an image than points with attributes.
const WIDEST_POINT: usize = 16;
const SHAPES: &str = "n x 2, n x 3 or rows x cols x 3";

struct Header {
    scalar: Scalar,
    big_endian: bool,
    fortran: bool,
    shape: Vec<usize>,
}

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let header = Header::read(source)?;
    match header.shape[..] {
        [rows, cols] if cols > WIDEST_POINT && is_depth(&header, options) => {
            image(source, &header, rows, cols, options)
        }
        [rows, cols, 1] => image(source, &header, rows, cols, options),
        [rows @ (2 | 3), cols] if cols > WIDEST_POINT => {
            fail!(Unsupported, "its shape is {rows} x {cols}; save the transpose, with a point in each row")
        }
        [count, width @ 2..=usize::MAX] => {
            let mut loaded = points(source, &header, [count, 1, width], options)?;
            if width > WIDEST_POINT {
                loaded.warnings.push(format!(
                    "the first 3 of {width} columns were read as x, y and z; if this is a depth image, pass --intrinsics"
                ));
            }
            Ok(loaded)
        }
        [rows, cols, width @ 3..=WIDEST_POINT] => points(source, &header, [rows, cols, width], options),
        _ => fail!(Unsupported, "its shape is {:?}, but points are {SHAPES}", header.shape),
    }
}

fn is_depth(header: &Header, options: &ReadOptions) -> bool {
    options.intrinsics.is_some() || header.scalar == Scalar::U16
}

fn points(
    source: &mut Source<'_>,
    header: &Header,
    [rows, cols, width]: [usize; 3],
    options: &ReadOptions,
) -> Result<Loaded> {
    let count = options.limits.points((rows as u64).saturating_mul(cols as u64))?;
    let size = header.scalar.size();
    let record = width.saturating_mul(size);
    source.expect(count as u64, record, "points")?;
    let axes = Layout { x: 0, y: 1, z: (width > 2).then_some(2), field: None };
    let mut points = Points::new(&axes, header.scalar.fits_f32(), count)?;
    if header.fortran {
        let columns = axes.map(|axis| header.column(axis * count * size, size));
        let block = source.bytes((width.min(3) * count * size) as u64, "the points")?;
        for index in 0..count {
            points.push(columns.map(|column| column.get(&block, transposed(index, rows, cols))));
        }
    } else {
        let columns = axes.map(|axis| header.column(axis * size, record));
        source.records(count, record, "points", |block| {
            points.decode(&columns, block, block.len() / record);
            Ok(())
        })?;
    }
    let shape = if header.shape.len() == 3 && count > 0 { Shape::Grid { rows, cols } } else { Shape::Loose };
    points.finish(shape, Format::Npy)
}

/// Where the cell with this row-major index lies in column-major order.
fn transposed(index: usize, rows: usize, cols: usize) -> usize {
    index % cols * rows + index / cols
}

fn image(source: &mut Source<'_>, header: &Header, rows: usize, cols: usize, options: &ReadOptions) -> Result<Loaded> {
    let size = header.scalar.size();
    if size == 1 {
        return Err(depth::not_depth("an image of 8 bits"));
    }
    let usual_scale = if header.scalar.is_float() { 1.0 } else { depth::MILLIMETRES };
    let camera = depth::camera(options, None, usual_scale)?;
    let count = options.limits.points((rows as u64).saturating_mul(cols as u64))?;
    let block = source.bytes((count * size) as u64, "the pixels")?;
    let column = header.column(0, size);
    let pixel = |index| column.get(&block, if header.fortran { transposed(index, rows, cols) } else { index });
    if header.scalar == Scalar::U16 {
        let depths = (0..count).map(|index| pixel(index) as u16).collect();
        return depth::finish(rows, cols, depths, camera, Format::Npy);
    }

    let cloud = depth::organize(rows, cols, pixel, &camera)?;
    let warnings = depth::mismatch(rows, cols, &camera).into_iter().collect();
    Ok(Loaded { warnings, ..Loaded::new(cloud, Format::Npy) })
}

impl Header {
    fn read(source: &mut Source<'_>) -> Result<Self> {
        let length = match source.array("the header")? {
            [0x93, b'N', b'U', b'M', b'P', b'Y', 1, _] => u16::from_le_bytes(source.array("the header")?).into(),
            [0x93, b'N', b'U', b'M', b'P', b'Y', _, _] => u32::from_le_bytes(source.array("the header")?),
            [b'P', b'K', ..] => fail!(Unsupported, "this is an NPZ archive; save the one array with numpy.save"),
            _ => fail!(Malformed, "this is not an NPY file: it does not start with \\x93NUMPY"),
        };
        if length > 1 << 20 {
            fail!(Malformed, "its header claims to be {length} bytes long");
        }
        let bytes = source.bytes(length.into(), "the header")?;
        let dictionary = text::decode_narrow(&bytes).replace('"', "'").replace(' ', "");
        let entry = |key: &str| match dictionary.split_once(&format!("'{key}':")) {
            Some((_, rest)) => Ok(rest),
            None => fail!(Malformed, "its header has no {key}"),
        };

        let descr = entry("descr")?;
        let scalar = match descr.as_bytes() {
            [b'\'', _, letter @ (b'i' | b'u' | b'f'), size @ b'1'..=b'8', b'\'', ..] => {
                Scalar::new(*letter, usize::from(size - b'0'))
            }
            _ => None,
        };
        let Some(scalar) = scalar else {
            let name = descr.split(",'fortran_order").next().unwrap_or(descr);
            fail!(Unsupported, "its type is {}; save plain floats or integers, {SHAPES}", text::quote(name));
        };
        let tuple = entry("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
        // Python 2 wrote its long integers with an L.
        let shape = tuple.and_then(|(sizes, _)| {
            sizes.split_terminator(',').map(|size| size.trim_end_matches('L').parse().ok()).collect()
        });
        Ok(Self {
            scalar,
            big_endian: descr.starts_with("'>"),
            fortran: entry("fortran_order")?.starts_with("True"),
            shape: shape.ok_or_else(|| malformed("the shape in its header is not a tuple of sizes"))?,
        })
    }

    fn column(&self, offset: usize, stride: usize) -> Column {
        Column { scalar: self.scalar, big_endian: self.big_endian, offset, stride }
    }
}
