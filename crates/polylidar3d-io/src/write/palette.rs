//! The colours that every output shares.

pub(super) type Rgb = [u8; 3];

pub(super) const SHELL: Rgb = [30, 235, 70];
pub(super) const HOLE: Rgb = [255, 150, 10];
pub(super) const BACKGROUND: Rgb = [22, 24, 30];
/// Points of no segment.
pub(super) const UNLABELLED: Rgb = [196, 196, 196];

/// Hues stay clear of green and orange, which belong to the outlines.
pub(super) const SEGMENTS: [Rgb; 12] = [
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

pub(super) fn of_segment(segment: u32) -> Rgb {
    SEGMENTS[segment as usize % SEGMENTS.len()]
}
