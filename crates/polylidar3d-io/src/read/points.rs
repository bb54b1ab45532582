//! Collects points in the precision that the file has, and makes them a [`Cloud`].

use polylidar3d::Cloud;

use super::scalar::{Column, Scalar, array};
use super::{Format, Loaded, ReadOptions, Result, malformed};

/// Sets memory aside, failing with an error where `Vec::reserve` would end the process.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    if items.try_reserve(more).is_err() {
        let megabytes = items.len().saturating_add(more).saturating_mul(size_of::<T>()) >> 20;
        fail!(TooLarge, "there is not enough memory for the {megabytes} MB that it unpacks to");
    }
    Ok(())
}

/// Appends a point to a list whose final length no header gives.
pub fn push_point<T>(points: &mut Vec<T>, point: T, options: &ReadOptions) -> Result<()> {
    options.limits.points(points.len() as u64 + 1)?;
    reserve(points, 1)?;
    points.push(point);
    Ok(())
}

/// Which of a record's values to read: `T` is a value's index or its [`Column`].
#[derive(Clone, Copy)]
pub struct Layout<T> {
    pub x: T,
    pub y: T,
    pub z: Option<T>,
    /// [`ReadOptions::field`].
    pub field: Option<T>,
}

impl Layout<usize> {
    /// Finds the values by their names in a header.
    pub fn find(names: &[&str], options: &ReadOptions) -> Result<Self> {
        let find = |wanted: &str| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let (Some(x), Some(y)) = (find("x"), find("y")) else {
            fail!(Malformed, "the points have no x and y, only {}", super::text::quote(names.join(" ")));
        };
        Ok(Self { x, y, z: find("z"), field: options.field.as_deref().and_then(find) })
    }
}

impl<T> Layout<T> {
    pub fn map<U>(self, to: impl Fn(T) -> U) -> Layout<U> {
        Layout { x: to(self.x), y: to(self.y), z: self.z.map(&to), field: self.field.map(&to) }
    }
}

impl Layout<Scalar> {
    pub fn fits_f32(&self) -> bool {
        [Some(self.x), Some(self.y), self.z].into_iter().flatten().all(Scalar::fits_f32)
    }
}

/// How the points hang together.
pub enum Shape {
    Loose,
    Grid { rows: usize, cols: usize },
    Mesh(Vec<[u32; 3]>),
}

impl Shape {
    /// A single row or column is a list, whatever a header calls it.
    pub fn grid(rows: usize, cols: usize) -> Self {
        if rows > 1 && cols > 1 { Self::Grid { rows, cols } } else { Self::Loose }
    }
}

enum Store {
    Single(Vec<[f32; 3]>),
    Double(Vec<[f64; 3]>),
}

pub struct Points {
    store: Store,
    has_z: bool,
    field: Option<Vec<f64>>,
}

impl From<Vec<[f64; 3]>> for Points {
    fn from(points: Vec<[f64; 3]>) -> Self {
        Self { store: Store::Double(points), has_z: true, field: None }
    }
}

impl Points {
    /// Room for `count` points with the values of `layout`, as `f32` if `single`.
    pub fn new<T>(layout: &Layout<T>, single: bool, count: usize) -> Result<Self> {
        let mut points = Self {
            store: if single { Store::Single(Vec::new()) } else { Store::Double(Vec::new()) },
            has_z: layout.z.is_some(),
            field: layout.field.as_ref().map(|_| Vec::new()),
        };
        points.reserve(count)?;
        Ok(points)
    }

    pub fn for_columns(columns: &Layout<Column>, count: usize) -> Result<Self> {
        Self::new(columns, columns.map(|column| column.scalar).fits_f32(), count)
    }

    pub fn reserve(&mut self, more: usize) -> Result<()> {
        match &mut self.store {
            Store::Single(points) => reserve(points, more)?,
            Store::Double(points) => reserve(points, more)?,
        }
        self.field.as_mut().map_or(Ok(()), |field| reserve(field, more))
    }

    pub fn len(&self) -> usize {
        match &self.store {
            Store::Single(points) => points.len(),
            Store::Double(points) => points.len(),
        }
    }

    pub fn get(&self, index: usize) -> [f64; 3] {
        match &self.store {
            Store::Single(points) => points[index].map(f64::from),
            Store::Double(points) => points[index],
        }
    }

    #[inline(always)]
    pub fn push(&mut self, values: Layout<f64>) {
        let (x, y, z) = (values.x, values.y, values.z.unwrap_or(0.0));
        match &mut self.store {
            Store::Single(points) => points.push([x as f32, y as f32, z as f32]),
            Store::Double(points) => points.push([x, y, z]),
        }
        if let (Some(field), Some(value)) = (&mut self.field, values.field) {
            field.push(value);
        }
    }

    /// Appends the first `count` records of a block.
    pub fn decode(&mut self, columns: &Layout<Column>, block: &[u8], count: usize) {
        // Nearly every file has three little-endian floats of one size, which need no choice for each value.
        if let (Some(z), None) = (columns.z, columns.field) {
            let axes = [columns.x, columns.y, z];
            let are = |scalar| axes.iter().all(|axis| axis.scalar == scalar && !axis.big_endian);
            match &mut self.store {
                Store::Single(points) if are(Scalar::F32) => {
                    return plain(points, axes, block, count, f32::from_le_bytes);
                }
                Store::Double(points) if are(Scalar::F64) => {
                    return plain(points, axes, block, count, f64::from_le_bytes);
                }
                _ => {}
            }
        }
        for record in 0..count {
            self.push(Layout {
                x: columns.x.get(block, record),
                y: columns.y.get(block, record),
                z: columns.z.map(|z| z.get(block, record)),
                field: columns.field.map(|field| field.get(block, record)),
            });
        }
    }

    /// Narrows text that was declared `f32`, unless that would round away survey coordinates,
    /// which exporters print in full under the same declaration.
    pub fn narrow(&mut self) {
        // Below this, `f32` is finer than 0.1 mm.
        const LARGEST: f64 = 1024.0;
        if let Store::Double(points) = &self.store
            && !points.as_flattened().iter().any(|v| v.is_finite() && v.abs() > LARGEST)
        {
            self.store = Store::Single(points.iter().map(|p| p.map(|v| v as f32)).collect());
        }
    }

    pub fn finish(self, shape: Shape, format: Format) -> Result<Loaded> {
        macro_rules! cloud {
            ($points:expr) => {
                match shape {
                    Shape::Mesh(triangles) => Cloud::mesh($points, triangles).map_err(malformed)?,
                    _ if !self.has_z => {
                        Cloud::points_2d($points.iter().map(|p| [p[0], p[1]].map(f64::from)).collect::<Vec<_>>())
                    }
                    Shape::Grid { rows, cols } => Cloud::organized(rows, cols, $points).map_err(malformed)?,
                    Shape::Loose => Cloud::points($points),
                }
            };
        }
        let cloud = match self.store {
            Store::Single(points) => cloud!(points),
            Store::Double(points) => cloud!(points),
        };
        Ok(Loaded { field: self.field, ..Loaded::new(cloud, format) })
    }
}

/// Appends the first `count` records of a block, all of whose coordinates `parse` reads.
fn plain<T, const N: usize>(
    points: &mut Vec<[T; 3]>,
    [x, y, z]: [Column; 3],
    block: &[u8],
    count: usize,
    parse: impl Fn([u8; N]) -> T,
) {
    let get = |column: Column, record: usize| parse(array(block, column.offset + record * column.stride));
    points.extend((0..count).map(|record| [get(x, record), get(y, record), get(z, record)]));
}
