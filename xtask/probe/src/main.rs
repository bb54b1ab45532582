//! `polylidar3d-probe PRESET [COLUMNS]` reads `f64` points from standard input and writes their `i32` labels.
//!
//! The command would do, but its file formats would double the time of a cross build.

use std::io::{Read, Write};

use polylidar3d::{Cloud, Config, Coordinates, Extractor, Layout};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let preset = arguments.next().ok_or("name a preset")?.parse()?;
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let layout = Layout::f64(24, [0, 8, 16]);
    let points = Coordinates::from_records(&bytes, layout)?;
    let cloud = match arguments.next().map(|text| text.parse::<std::num::NonZeroUsize>()).transpose()? {
        Some(cols) => Cloud::organized(bytes.len() / layout.stride / cols, cols.get(), points)?,
        None => Cloud::points(points),
    };
    let scene = Extractor::new(Config::preset(preset))?.extract(&cloud)?;
    let labels: Vec<u8> = scene.labels().iter().flat_map(|label| label.to_le_bytes()).collect();
    Ok(std::io::stdout().write_all(&labels)?)
}
