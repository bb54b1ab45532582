//! COPC's octree, which says where each chunk's points lie.

use std::collections::{HashMap, HashSet};

use super::LasChunk;
use super::header::Header;
use crate::read::Source;
use crate::read::scalar::array;

/// The bytes of a node's entry: its level and place, then the start, the bytes and the points of its chunk.
const ENTRY: usize = 32;

/// Gives all chunks their bounds, or none. A file whose octree does not fit its chunks is still a sound LAZ file.
pub fn locate(source: &mut Source<'_>, header: &Header, chunks: &mut [LasChunk]) {
    let nodes = nodes(source, header).unwrap_or_default();
    if chunks.iter().all(|chunk| nodes.contains_key(&chunk.start)) {
        chunks.iter_mut().for_each(|chunk| chunk.bounds = Some(nodes[&chunk.start]));
    }
}

/// The box of each node that has points, by the start of its chunk.
fn nodes(source: &mut Source<'_>, header: &Header) -> Option<HashMap<u64, [[f64; 3]; 2]>> {
    let info = header.records.copc.get(..56)?;
    let word = |at: usize| u64::from_le_bytes(array(info, at));
    let (centre, half) = ([0, 8, 16].map(|at| f64::from_bits(word(at))), f64::from_bits(word(24)));
    if !(half.is_normal() && half > 0.0 && centre.iter().all(|value| value.is_finite())) {
        return None;
    }
    let (mut nodes, mut pages, mut seen) = (HashMap::new(), vec![(word(40), word(48))], HashSet::new());
    let mut unread = source.len();
    while let Some((start, size)) = pages.pop().filter(|page| seen.insert(page.0)) {
        unread = unread.checked_sub(size)?;
        source.seek(start).ok()?;
        for entry in source.bytes(size, "its octree").ok()?.as_chunks::<ENTRY>().0 {
            let number = |at: usize| i32::from_le_bytes(array(entry, at));
            let (start, side) = (u64::from_le_bytes(array(entry, 16)), 2.0 * half / 2_f64.powi(number(0).clamp(0, 64)));
            // Writers put a point in its node before they round it.
            let corner = |upper: f64| {
                let step = |axis: usize| (2.0 * upper - 1.0) * header.scale[axis].abs();
                [0, 1, 2]
                    .map(|axis| centre[axis] - half + (f64::from(number(4 + 4 * axis)) + upper) * side + step(axis))
            };
            match number(28) {
                -1 => pages.push((start, u64::try_from(number(24)).ok()?)),
                0 => {}
                _ => _ = nodes.insert(start, [corner(0.0), corner(1.0)]),
            }
        }
    }
    Some(nodes)
}
