//! ASTM E57 scans, Cartesian or spherical, placed by their poses.

use e57::{CartesianCoordinate, E57Reader, PointCloud, RecordName};

use super::points::{Shape, reserve};
use super::scalar::array;
use super::scans::Scans;
use super::{Format, Loaded, ReadOptions, Result, Source, guarded};
use crate::ErrorKind;
use crate::crs::{Crs, System};

/// Indices spread over more cells a point than this do not describe a scanner's grid.
const SPARSEST_GRID: u64 = 16;

pub fn read(source: &mut Source<'_>, options: &ReadOptions) -> Result<Loaded> {
    let size = source.len();
    let header = source.array::<24>("the header")?;
    if !header.starts_with(b"ASTM-E57") {
        fail!(Malformed, "this is not an E57 file: it does not start with ASTM-E57");
    }
    let announced = u64::from_le_bytes(array(&header, 16));
    if announced > size {
        fail!(Truncated, "it has {size} of the {announced} bytes that it announces");
    }
    source.seek(0)?;
    guarded("its data", || {
        let mut file = E57Reader::new(source.stream()).map_err(explain)?;
        let mut scans = Scans::new(options);
        let listed = file.pointclouds();
        for scan in &listed {
            // A point that differs from the others takes a bit at the least.
            if scan.records / 8 > size {
                fail!(Truncated, "{size} bytes cannot hold the {} points that it announces", scan.records);
            }
            if !scans.begin(scan.records)? {
                continue;
            }
            let gridded = has_grid(scan) && (listed.len() == 1 || options.scan.is_some());
            let mut cells = Vec::new();
            reserve(&mut cells, if gridded { scan.records as usize } else { 0 })?;
            for point in file.pointcloud_simple(scan).map_err(explain)? {
                let point = point.map_err(explain)?;
                scans.points.push(match point.cartesian {
                    CartesianCoordinate::Valid { x, y, z } => [x, y, z],
                    _ => [f64::NAN; 3],
                });
                if gridded {
                    cells.push([point.row, point.column]);
                }
            }
            let shape = arrange(&mut scans.points, &cells, options)?;
            // A merged cloud has a pose too, but only a grid or angles show that a scanner stood there.
            let position = scan.transform.as_ref().map(|pose| &pose.translation).map_or([0.0; 3], |t| [t.x, t.y, t.z]);
            scans.describe(shape, (has_grid(scan) || scan.has_spherical()).then_some(position));
        }
        // The format's coordinates are metres, whatever its system's units.
        let crs = file.coordinate_metadata().and_then(System::parse).unwrap_or_default().crs;
        let system = System { crs: Crs { height_unit: None, ..crs }, ..System::default() };
        Ok(Loaded { system, ..scans.finish(Format::E57)? })
    })
}

fn has_grid(scan: &PointCloud) -> bool {
    let has = |name| scan.prototype.iter().any(|record| record.name == name);
    has(RecordName::RowIndex) && has(RecordName::ColumnIndex)
}

/// Puts each point into its cell, row by row. Of several returns in one cell the first stays.
fn arrange(points: &mut Vec<[f64; 3]>, cells: &[[i64; 2]], options: &ReadOptions) -> Result<Shape> {
    let [(top, rows), (left, cols)] = [0, 1].map(|axis| {
        let indices = cells.iter().map(|cell| cell[axis]);
        let (first, last) = (indices.clone().min().unwrap_or(0), indices.max().unwrap_or(0));
        (first, last.abs_diff(first).saturating_add(1))
    });
    let count = rows.saturating_mul(cols);
    if rows < 2 || cols < 2 || count > SPARSEST_GRID * cells.len() as u64 {
        return Ok(Shape::Loose);
    }
    let (count, mut grid) = (options.limits.points(count)?, Vec::new());
    reserve(&mut grid, count)?;
    grid.resize(count, [f64::NAN; 3]);
    for (point, [row, col]) in points.iter().zip(cells) {
        let cell = &mut grid[(row - top) as usize * cols as usize + (col - left) as usize];
        if cell[0].is_nan() {
            *cell = *point;
        }
    }
    *points = grid;
    Ok(Shape::grid(rows as usize, cols as usize))
}

fn explain(error: e57::Error) -> ErrorKind {
    match std::error::Error::source(&error) {
        Some(cause) => ErrorKind::Malformed(format!("{error}: {cause}")),
        None => super::malformed(error),
    }
}
