//! The edge-connected sets of triangles of one group, found in parallel.
//!
//! Each block of consecutive triangles is flooded by itself, within the cache, and falls into *parts*. The parts that
//! meet across blocks are then united. In a mesh with any order to it, those meetings are few.

use std::hint::select_unpredictable;
use std::ops::Range;

use planefit::buffer::make_room;
use planefit::sets::Sets;
use planefit::tasks::Awake;
use rayon::prelude::*;
use wide::u16x8;

use crate::{Topology, TriangleId};

const BLOCK: usize = 1 << 12;
/// The part of a triangle that none has reached yet, and of one with no group.
const FREE: u16 = u16::MAX;
const NO_PART: u16 = BLOCK as u16;

/// The number of a triangle's group, in as few bytes as will do.
pub trait Group: Copy + Eq + Into<u32> + Sync {}

impl Group for u8 {}
impl Group for u32 {}

#[derive(Debug, Default)]
pub(super) struct Components {
    /// The triangles of each block, part after part.
    order: Vec<TriangleId>,
    /// Each triangle's part, counted within its block.
    part_of: Vec<u16>,
    blocks: Vec<Block>,
}

#[derive(Debug, Default)]
struct Block {
    /// The parts' places in `order`, by their least triangles. Each is in ascending order.
    parts: Vec<Range<u32>>,
    /// Its triangles that have a neighbour of their group in an earlier block, each with that neighbour.
    meetings: Vec<[u32; 2]>,
}

/// A connected set, as the parts that it is made of.
pub(super) struct Component<'a> {
    pub size: usize,
    /// The first begins with the least triangle.
    pub parts: Vec<&'a [TriangleId]>,
}

impl Components {
    /// Floods the triangles of the groups `0..group_count`.
    pub fn find(&mut self, mesh: &impl Topology, groups: &[impl Group], group_count: usize) {
        make_room(&mut self.order, groups.len());
        make_room(&mut self.part_of, groups.len());
        self.blocks.resize_with(groups.len().div_ceil(BLOCK), Block::default);
        let blocks = (&mut self.blocks, self.order.par_chunks_mut(BLOCK), self.part_of.par_chunks_mut(BLOCK));
        blocks.into_par_iter().with_max_len(4).enumerate().awake().for_each(|(index, (block, order, part_of))| {
            let (first, mut links) = (index * BLOCK, [[0; 3]; BLOCK]);
            for (part, &group) in part_of.iter_mut().zip(&groups[first..]) {
                *part = if (group.into() as usize) < group_count { FREE } else { NO_PART };
            }
            link(mesh, groups, first, &mut links[..order.len()], &mut block.meetings);
            block.meetings.retain(|&[own, _]| part_of[own as usize - first] == FREE);
            flood(&links, first, part_of, &mut block.parts);
            sort_by_part(part_of, first, &block.parts, order);
        });
    }

    /// The components whose number of triangles is among `sizes`, largest first.
    pub fn list(&self, sizes: Range<usize>) -> Vec<Component<'_>> {
        let count_on = |count: &mut usize, block: &Block| Some(std::mem::replace(count, *count + block.parts.len()));
        let firsts: Vec<usize> = self.blocks.iter().scan(0, count_on).collect();
        let parts = || self.blocks.iter().flat_map(|block| &block.parts);
        let mut size_of: Vec<u32> = parts().map(|part| part.end - part.start).collect();
        let mut sets = Sets::new(size_of.len());
        let part = |triangle: u32| firsts[triangle as usize / BLOCK] + usize::from(self.part_of[triangle as usize]);
        for block in &self.blocks {
            for &[own, other] in &block.meetings {
                let (a, b) = (sets.root(part(own)), sets.root(part(other)));
                if a != b {
                    sets.attach(a.max(b), a.min(b));
                    size_of[a.min(b)] += size_of[a.max(b)];
                }
            }
        }
        let (mut components, mut place_of) = (Vec::<Component<'_>>::new(), vec![0; size_of.len()]);
        for (index, part) in parts().enumerate() {
            let root = sets.root(index);
            let size = size_of[root] as usize;
            if sizes.contains(&size) {
                if root == index {
                    place_of[root] = components.len() as u32;
                    components.push(Component { size, parts: Vec::new() });
                }
                components[place_of[root] as usize].parts.push(&self.order[part.start as usize..part.end as usize]);
            }
        }
        components.sort_by_key(|component| std::cmp::Reverse(component.size));
        components
    }
}

/// Gives each triangle of a block its neighbours of the same group, by their places in the block, or else itself.
///
/// This loop and the flood's always write and only sometimes advance, so they have no branch to mispredict.
fn link(
    mesh: &impl Topology,
    groups: &[impl Group],
    first: usize,
    links: &mut [[u16; 3]],
    meetings: &mut Vec<[u32; 2]>,
) {
    const RUN: usize = 64;
    let mut met = [[0; 2]; 4 * RUN];
    meetings.clear();
    for (links, start) in links.chunks_mut(RUN).zip((first as u32..).step_by(RUN)) {
        let mut count = 0_u8;
        for (links, own) in links.iter_mut().zip(start..) {
            let (neighbours, group) = (mesh.neighbours(TriangleId::new(own)), groups[own as usize]);
            for edge in 0..3 {
                let other = neighbours[edge].map_or(own, TriangleId::get);
                let other = select_unpredictable(groups[other as usize] == group, other, own);
                let is_inside = other as usize / BLOCK == first / BLOCK;
                links[edge] = select_unpredictable(is_inside, other, own) as u16 % BLOCK as u16;
                met[usize::from(count)] = [own, other];
                count += u8::from(other < first as u32);
            }
        }
        meetings.extend_from_slice(&met[..count.into()]);
    }
}

/// Gives each free triangle of a block its part.
fn flood(links: &[[u16; 3]; BLOCK], first: usize, part_of: &mut [u16], parts: &mut Vec<Range<u32>>) {
    parts.clear();
    let (mut queue, mut end, mut seed) = ([0; BLOCK + 1], 0, 0);
    while let Some(skipped) = first_free(&part_of[seed..]) {
        seed += skipped;
        let (part, start) = (parts.len() as u16, end);
        (part_of[seed], queue[end]) = (part, seed as u16);
        end += 1;
        let mut next = start;
        while next < end {
            for &other in &links[usize::from(queue[next]) % BLOCK] {
                queue[end] = other;
                end += usize::from(std::mem::replace(&mut part_of[usize::from(other)], part) == FREE);
            }
            next += 1;
        }
        parts.push((first + start) as u32..(first + end) as u32);
    }
}

/// Looks at several entries at a time, since where the search ends cannot be predicted.
#[inline]
fn first_free(part_of: &[u16]) -> Option<usize> {
    let (runs, rest) = part_of.as_chunks();
    let in_run = |(index, run): (usize, &[u16; 8])| {
        let bits = u16x8::from(*run).simd_eq(u16x8::splat(FREE)).to_bitmask();
        (bits != 0).then(|| 8 * index + bits.trailing_zeros() as usize)
    };
    let in_rest = || rest.iter().position(|&part| part == FREE).map(|at| 8 * runs.len() + at);
    runs.iter().enumerate().find_map(in_run).or_else(in_rest)
}

/// In the order of their numbers, a part's triangles are later read from memory as a stream.
fn sort_by_part(part_of: &[u16], first: usize, parts: &[Range<u32>], order: &mut [TriangleId]) {
    let mut next = [0; BLOCK + 1];
    next.iter_mut().zip(parts).for_each(|(next, part)| *next = (part.start as usize - first) as u16);
    next[usize::from(NO_PART)] = parts.last().map_or(0, |part| part.end as usize - first) as u16;
    for (&part, triangle) in part_of.iter().zip(first as u32..) {
        let next = &mut next[usize::from(part)];
        order[usize::from(*next)] = TriangleId::new(triangle);
        *next += 1;
    }
}
