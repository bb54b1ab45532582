//! Height rasters: grids of heights on a map, read as organized clouds with a point in each cell's middle.

#[cfg(feature = "read-text")]
pub mod ascii;
#[cfg(feature = "read-tiff")]
pub mod tiff;

use super::points::{Points, Shape, reserve};
use super::{Format, Loaded, Result, Source, malformed, read_text};
use crate::crs::System;

/// What writers put in empty cells, often without saying so.
const USUAL_VOIDS: [f64; 4] = [-9999.0, -32767.0, -32768.0, -99999.0];
/// No height is this large, but the ends of a number type's range are.
const ABSURD: f64 = 1e9;

/// Where the cells lie on the map.
struct Placement {
    /// The middle of the first cell.
    first: [f64; 2],
    /// The step to the next column, and to the next row.
    steps: [[f64; 2]; 2],
}

/// `heights` run row by row, with NaN in the cells that the file marks as empty.
fn finish(cols: usize, heights: &[f64], placement: &Placement, system: System, format: Format) -> Result<Loaded> {
    let Placement { first, steps: [across, down] } = *placement;
    if !((across[0] * down[1] - across[1] * down[0]).is_normal() && first.iter().all(|value| value.is_finite())) {
        fail!(
            Malformed,
            "its cells have no size or no place: the first is at {first:?}, with steps of {across:?} and {down:?}"
        );
    }
    let (mut points, mut warnings) = (Vec::new(), Vec::new());
    reserve(&mut points, heights.len())?;
    for (row, heights) in heights.chunks(cols.max(1)).enumerate() {
        points.extend(heights.iter().enumerate().map(|(col, &height)| {
            let [x, y] = [0, 1].map(|axis| first[axis] + col as f64 * across[axis] + row as f64 * down[axis]);
            if height.abs() < ABSURD && !USUAL_VOIDS.contains(&height) { [x, y, height] } else { [f64::NAN; 3] }
        }));
    }
    if let Some(void) = heights.iter().find(|height| height.abs() >= ABSURD || USUAL_VOIDS.contains(height)) {
        warnings.push(format!("cells of {void:e} were taken as empty, though the file does not say so"));
    }
    let mut loaded = Points::from(points).finish(Shape::grid(heights.len() / cols.max(1), cols), format)?;
    loaded.cloud = loaded.cloud.seen_from_above();
    Ok(Loaded { system, warnings, ..loaded })
}

/// The text of the file beside the raster that has this extension, if there is one.
fn side_file(source: &Source<'_>, extension: &str) -> Result<Option<String>> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    let mut paths = source.path().into_iter().flat_map(|path| spellings.iter().map(|name| path.with_extension(name)));
    paths.find(|path| path.is_file()).map(|path| read_text(path).map_err(malformed)).transpose()
}

/// The system in the `.prj` file beside the raster.
fn side_system(source: &Source<'_>, warnings: &mut Vec<String>) -> Result<Option<System>> {
    let Some(text) = side_file(source, "prj")? else { return Ok(None) };
    let system = System::parse(&text);
    if system.is_none() {
        warnings
            .push("the .prj file beside it is not well-known text and was ignored; --crs names the system".to_owned());
    }
    Ok(system)
}
