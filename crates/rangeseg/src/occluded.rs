//! Finds segments that only a thin thing in front keeps apart, as a chair's leg does with a floor.

use nalgebra::Vector3;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::field::Field;
use crate::label::{UNEXPLAINED, VACANT};
use crate::tuning::merge::{MAX_OCCLUDER, OCCLUDED_COSINE, OCCLUDER_OFF, OCCLUDER_STEP};

/// Pairs of segments with a short stretch between them that hides their planes and nowhere looks through.
pub(crate) fn occluded_pairs(field: &Field, labels: &[u32], planes: &[[f32; 3]]) -> Vec<[u32; 2]> {
    let (width, height) = (field.width, field.height);
    let max_gap = (MAX_OCCLUDER * width as f32) as usize;
    let rows = (0..height).step_by(OCCLUDER_STEP).map(|row| (row * width, 1, width));
    let cols = (0..width).step_by(OCCLUDER_STEP).map(|col| (col, width, height));
    let lines: Vec<_> = rows.chain(cols).collect();
    let normals: Vec<_> = planes.iter().map(|&plane| Vector3::from(plane).normalize()).collect();
    let alike = |a: u32, b: u32| a != b && normals[a as usize].dot(&normals[b as usize]) > OCCLUDED_COSINE;
    let pairs = lines.into_par_iter().with_max_len(16).awake().flat_map_iter(|(start, stride, len)| {
        let (mut pairs, mut changes, mut count, mut last) = (Vec::new(), vec![(0, VACANT); len], 0, VACANT);
        for place in 0..len {
            let label = labels[start + place * stride];
            changes[count] = (place, label);
            count += usize::from(label != std::mem::replace(&mut last, label));
        }
        for (index, pair) in changes[..count].windows(2).enumerate().filter(|(_, pair)| pair[0].1 < UNEXPLAINED) {
            let (label, beyond) = (pair[0].1, pair[1].0..len.min(pair[1].0 + max_gap));
            // Most stretches lead to nothing that could be joined, and their pixels need not be read.
            let mut next = changes[index + 1..count].iter().take_while(|change| change.0 < beyond.end);
            if next.any(|change| change.1 < UNEXPLAINED && alike(label, change.1)) {
                let pixels = beyond.map(|place| start + place * stride);
                pairs.extend(resumed(field, labels, pixels, label, planes[label as usize]).map(|other| [label, other]));
            }
        }
        pairs
    });
    pairs.collect()
}

/// The segment in which the plane of `label` comes out again, along the pixels `beyond` its end.
#[inline]
fn resumed(
    field: &Field,
    labels: &[u32],
    beyond: impl Iterator<Item = usize>,
    label: u32,
    [a, b, c]: [f32; 3],
) -> Option<u32> {
    let mut hidden = false;
    for pixel in beyond {
        let [x, y, z, w] = field.q[pixel];
        let behind = a * x + b * y + c * z - w;
        if behind > OCCLUDER_OFF {
            return None;
        }
        if behind < -OCCLUDER_OFF || w == 0.0 {
            hidden = true;
        } else if w > 0.0 {
            let other = labels[pixel];
            if hidden && other < UNEXPLAINED && other != label {
                return Some(other);
            }
            // An obstacle that was cut out hides the plane too.
            hidden |= other == VACANT && behind < 0.0;
        }
    }
    None
}
