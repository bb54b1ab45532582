//! NumPy arrays: lists of points, organized clouds and depth images.

mod header;

use header::{Element, Header};

use super::depth::WIDEST_POINT;
use super::points::{Layout, Points, Shape};
use super::scalar::{Column, Scalar};
use super::{Format, Loaded, ReadOptions, Result, Source, depth};

/// How the points lie in the array.
#[derive(Clone, Copy)]
struct Grid {
    rows: usize,
    /// None for a list.
    cols: Option<usize>,
    fortran: bool,
}

impl Grid {
    fn count(self) -> u64 {
        (self.rows as u64).saturating_mul(self.cols.unwrap_or(1) as u64)
    }

    /// Where in the file the cell with this row-major index lies.
    fn place(self, index: usize) -> usize {
        self.cols.filter(|_| self.fortran).map_or(index, |cols| index % cols * self.rows + index / cols)
    }
}

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let Header { element, fortran, shape } = Header::read(source)?;
    let (list, grid) =
        (|rows| Grid { rows, cols: None, fortran }, |rows, cols| Grid { rows, cols: Some(cols), fortran });
    // Neural networks put axes for the batch and the channel in front.
    let mut axes = &shape[..];
    while let [1, rest @ ..] = axes
        && (rest.len() > 2 || matches!(rest, [_, cols] if *cols > WIDEST_POINT))
    {
        axes = rest;
    }
    let number = match element {
        Element::Number(number) => number,
        Element::Record(fields) => {
            let names: Vec<_> = fields.iter().map(|field| &field.0[..]).collect();
            let columns = Layout::find(&names, options)?.map(|field| fields[field].1);
            return match *axes {
                [count] => points(source, list(count), columns, columns.x.stride, options),
                [rows, cols] => points(source, grid(rows, cols), columns, columns.x.stride, options),
                _ => fail!(Unsupported, "its shape is {shape:?}, but records come as a list or as rows and columns"),
            };
        }
    };
    let mut coordinates = |grid: Grid, width: usize, planar: bool| {
        let (size, record) = (number.stride, width.saturating_mul(number.stride));
        source.expect(grid.count(), record, "points")?;
        let (step, stride) = if planar { (grid.count() as usize * size, size) } else { (size, record) };
        let axes = Layout { x: 0, y: 1, z: (width > 2).then_some(2), field: None };
        points(source, grid, axes.map(|axis| Column { offset: axis * step, stride, ..number }), record, options)
    };
    match *axes {
        [rows, cols] if cols > WIDEST_POINT && (options.intrinsics.is_some() || number.scalar == Scalar::U16) => {
            image(source, grid(rows, cols), number, options)
        }
        [rows, cols, 1] => image(source, grid(rows, cols), number, options),
        // With an axis for the channel, it can only be an image.
        [rows, cols] if axes.len() < shape.len() && rows > 3 && cols > WIDEST_POINT => {
            image(source, grid(rows, cols), number, options)
        }
        [rows @ (2 | 3), cols] if cols > WIDEST_POINT => {
            fail!(Unsupported, "its shape is {rows} x {cols}; save the transpose, with a point in each row")
        }
        [count, width @ 2..=usize::MAX] => {
            let mut loaded = coordinates(list(count), width, fortran)?;
            loaded.warnings.extend(depth::looks_like_image(width));
            Ok(loaded)
        }
        [rows, cols, width @ 3..=WIDEST_POINT] => coordinates(grid(rows, cols), width, fortran),
        [width @ 3..=WIDEST_POINT, rows, cols] if cols > WIDEST_POINT => {
            if number.scalar.size() == 1 {
                return Err(depth::not_depth("a colour image"));
            }
            coordinates(grid(rows, cols), width, !fortran)
        }
        _ => fail!(
            Unsupported,
            "its shape is {shape:?}, but points are n x 2, n x 3, rows x cols x 3 or 3 x rows x cols"
        ),
    }
}

/// A point takes `size` bytes in all, which need not lie together.
fn points(
    source: &mut Source<'_>,
    grid: Grid,
    columns: Layout<Column>,
    size: usize,
    options: &ReadOptions,
) -> Result<Loaded> {
    source.expect(grid.count(), size, "points")?;
    let count = options.limits.points(grid.count())?;
    let mut points = Points::for_columns(&columns, count)?;
    if grid.fortran || columns.x.stride != size {
        let block = source.bytes((count * size) as u64, "the points")?;
        (0..count).for_each(|index| points.push(columns.map(|column| column.get(&block, grid.place(index)))));
    } else {
        source.records(count, size, "points", |block| {
            points.decode(&columns, block, block.len() / size);
            Ok(())
        })?;
    }
    let shape = grid.cols.filter(|_| count > 0).map_or(Shape::Loose, |cols| Shape::Grid { rows: grid.rows, cols });
    points.finish(shape, Format::Npy)
}

fn image(source: &mut Source<'_>, grid: Grid, number: Column, options: &ReadOptions) -> Result<Loaded> {
    let count = options.limits.points(grid.count())?;
    let block = source.bytes((count * number.stride) as u64, "the pixels")?;
    let pixel = |index| number.get(&block, grid.place(index));
    depth::of_numbers(grid.rows, grid.cols.unwrap_or(1), pixel, number.scalar, options, Format::Npy)
}
