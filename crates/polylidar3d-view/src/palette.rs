//! The colours that every output shares.
//!
//! ```
//! use polylidar3d_view::palette;
//!
//! assert_ne!(palette::of_segment(0), palette::of_segment(1));
//! assert!(!palette::SEGMENTS.contains(&palette::SHELL));
//! ```

/// Red, green and blue, in sRGB.
pub type Rgb = [u8; 3];

/// Outer rings.
pub const SHELL: Rgb = [30, 235, 70];
/// Inner rings.
pub const HOLE: Rgb = [255, 150, 10];
/// Where there is nothing.
pub const BACKGROUND: Rgb = [22, 24, 30];
/// Points of no segment.
pub const UNLABELLED: Rgb = [196, 196, 196];

/// The segments' colours. Hues stay clear of green and orange, which belong to the outlines.
pub const SEGMENTS: [Rgb; 12] = [
    [96, 156, 245],
    [240, 122, 168],
    [92, 208, 224],
    [178, 132, 244],
    [236, 214, 116],
    [226, 106, 110],
    [128, 132, 236],
    [226, 142, 226],
    [150, 196, 250],
    [200, 160, 140],
    [76, 160, 184],
    [246, 178, 190],
];

/// A segment's colour. The colours repeat.
pub fn of_segment(segment: u32) -> Rgb {
    SEGMENTS[segment as usize % SEGMENTS.len()]
}
