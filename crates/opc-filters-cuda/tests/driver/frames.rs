//! Clouds to filter.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use opc_mesh::{Camera, Intrinsics, OrganizedCloud};

pub fn from_depth(rows: usize, cols: usize, depth: &[u16], focal: f64, depth_scale: f64) -> OrganizedCloud {
    let intrinsics = Intrinsics::new(focal, focal, cols as f64 / 2.0, rows as f64 / 2.0).unwrap();
    let mut cloud = OrganizedCloud::default();
    cloud.load_depth(rows, cols, depth, &Camera::new(intrinsics, depth_scale), 1).unwrap();
    cloud
}

/// A noisy slope with depth jumps of 0.4 m and scattered invalid pixels.
pub fn synthetic(rows: usize, cols: usize) -> OrganizedCloud {
    let depth = |pixel: usize| {
        let (row, column, noise) = (pixel / cols, pixel % cols, pixel * pixel % 1009 % 13);
        if noise == 5 { 0 } else { (1000 + 2 * (column % 100) + (row + column) / 17 % 2 * 400 + noise / 2) as u16 }
    };
    from_depth(rows, cols, &(0..rows * cols).map(depth).collect::<Vec<_>>(), 100.0, 1000.0)
}

/// The frame in a 16-bit PNG, seen through a typical RGBD lens.
pub fn real(path: &Path, depth_scale: f64) -> OrganizedCloud {
    let mut reader = png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    let depth: Vec<u16> = bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
    from_depth(frame.height as usize, frame.width as usize, &depth, 0.8 * f64::from(frame.width), depth_scale)
}
