//! An occupancy grid as ROS's map server loads it: a grey image, and a YAML file that places it.

use std::path::{Path, PathBuf};

use polylidar3d::Occupancy;

use super::{AtomicFile, WriteError};

/// The image and the YAML file that a name ending in `.pgm`, `.yaml` or `.yml` stands for; `None` for any other.
pub fn occupancy_files(path: impl AsRef<Path>) -> Option<[PathBuf; 2]> {
    let path = path.as_ref();
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "pgm" => Some([path.to_owned(), path.with_extension("yaml")]),
        "yaml" | "yml" => Some([path.with_extension("pgm"), path.to_owned()]),
        _ => None,
    }
}

/// Writes both [`occupancy_files`]. Returns a warning if the grid's axes are not the world's.
pub fn write_occupancy(path: impl AsRef<Path>, grid: &Occupancy) -> Result<Option<String>, WriteError> {
    let path = path.as_ref();
    let [image, description] =
        occupancy_files(path).ok_or_else(|| WriteError::UnknownFormat { path: path.to_owned() })?;
    let grey = |cell: &i8| match *cell {
        Occupancy::FREE => 254,
        Occupancy::OCCUPIED => 0,
        _ => 205,
    };
    // An image's first row is its top one.
    let pixels = grid.cells.chunks(grid.cols.max(1)).rev().flatten().map(grey);
    let pgm: Vec<u8> = format!("P5\n{} {}\n255\n", grid.cols, grid.rows).bytes().chain(pixels).collect();

    let warning = (!grid.is_upright()).then(|| {
        format!("the floor does not face z, so the grid's x and y are {:.4?} and {:.4?}", grid.axes[0], grid.axes[1])
    });
    // The grey of unknown cells counts as 50/255 occupied, so the threshold of free ones must stay under that.
    let yaml = format!(
        "{}image: {}\nmode: trinary\nresolution: {:?}\norigin: [{:.6}, {:.6}, 0.0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n",
        warning.as_ref().map_or(String::new(), |warning| format!("# Note: {warning}.\n")),
        serde_json::Value::from(image.file_name().unwrap_or_default().to_string_lossy()),
        grid.resolution,
        grid.origin[0],
        grid.origin[1],
    );
    let mut files = [AtomicFile::create(&image)?, AtomicFile::create(&description)?];
    files.iter_mut().zip([&pgm, yaml.as_bytes()]).try_for_each(|(file, bytes)| file.append(bytes))?;
    files.into_iter().try_for_each(AtomicFile::finish)?;
    Ok(warning)
}
