//! Half-edges sorted by their first vertex, so that an edge is found without a hash map.

use std::ops::Range;

use planefit::tasks::Awake;
use rayon::prelude::*;
use wide::u32x4;

use crate::mesh::Link;
use crate::{Mesh, VertexId};
use planefit::buffer::{make_room, split_by_lengths};

/// A list of up to this many half-edges is searched by vector comparisons. A longer one is
/// sorted and bisected, so that a fan around one vertex is not quadratic.
const WINDOW: usize = 12;
/// Triangles that a thread visits or skips together.
const BLOCK: usize = 1 << 10;

/// How many half-edges run from one vertex to another.
pub(super) enum Found {
    None,
    One(Link),
    Many,
}

/// A triangle's half-edges, as their two ends and their link. None if it names a vertex twice.
#[inline(always)]
pub(super) fn half_edges(triangle: usize, [a, b, c]: [VertexId; 3]) -> Option<[(VertexId, VertexId, Link); 3]> {
    let first = 4 * triangle as Link;
    (a != b && b != c && c != a).then_some([(a, b, first), (b, c, first + 1), (c, a, first + 2)])
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outgoing {
    /// Vertex `v` owns the entries `starts[v]..starts[v + 1]`.
    starts: Vec<u32>,
    /// Where each half-edge ends. Padded, so that a window never overruns.
    ends: Vec<u32>,
    links: Vec<Link>,
}

impl Outgoing {
    /// A counting sort, in which each thread takes a range of vertices. Every list comes out in the
    /// order of triangles, however the ranges fall.
    pub fn fill(&mut self, mesh: &Mesh) {
        let spans: Vec<_> = mesh.triangles.par_chunks(BLOCK).with_min_len(8).awake().map(span).collect();
        let share = mesh.vertex_count.div_ceil(rayon::current_num_threads()).max(BLOCK);
        let part = |index: usize| Part { triangles: &mesh.triangles, spans: &spans, first_vertex: index * share };
        make_room(&mut self.starts, mesh.vertex_count + 1);
        let starts = &mut self.starts[..mesh.vertex_count];

        let counts = starts.par_chunks_mut(share).enumerate().awake().map(|(index, counts)| part(index).count(counts));
        let sizes: Vec<usize> = counts.collect();
        let offsets: Vec<usize> = (0..sizes.len()).map(|index| sizes[..index].iter().sum()).collect();
        let total: usize = sizes.iter().sum();
        make_room(&mut self.ends, total + WINDOW);
        make_room(&mut self.links, total);

        let ends = split_by_lengths(&mut self.ends, sizes.iter().copied());
        let links = split_by_lengths(&mut self.links, sizes.iter().copied());
        let parts = (starts.par_chunks_mut(share), ends, links, offsets).into_par_iter().enumerate().awake();
        parts.for_each(|(index, (starts, ends, links, offset))| {
            part(index).place(starts, ends, links);
            starts.iter_mut().for_each(|start| *start += offset as u32);
        });
        self.starts[mesh.vertex_count] = total as u32;
    }

    /// Whether it was never filled.
    pub fn is_blank(&self) -> bool {
        self.starts.is_empty()
    }

    /// The sorted half-edges, borrowed so that a loop keeps the slices in registers.
    pub fn lists(&self) -> Lists<'_> {
        Lists { starts: &self.starts, ends: &self.ends, links: &self.links }
    }
}

/// The vertices that some triangles name lie within this range.
fn span(triangles: &[[VertexId; 3]]) -> Range<usize> {
    let extend = |(low, high): (u32, u32), vertex: &VertexId| (low.min(vertex.get()), high.max(vertex.get()));
    let (low, high) = triangles.as_flattened().iter().fold((u32::MAX, 0), extend);
    low as usize..high as usize + 1
}

/// One thread's share of the sort.
struct Part<'a> {
    triangles: &'a [[VertexId; 3]],
    spans: &'a [Range<usize>],
    first_vertex: usize,
}

impl Part<'_> {
    /// Visits, last first, each half-edge that starts at one of this part's vertices, with that
    /// vertex's entry of `counters`. In a mesh with any order to it, most other blocks are skipped.
    #[inline(always)]
    fn for_each_edge(&self, counters: &mut [u32], mut visit: impl FnMut(&mut u32, VertexId, Link)) {
        let first = self.first_vertex;
        for (block, (triangles, span)) in self.triangles.chunks(BLOCK).zip(self.spans).enumerate().rev() {
            if span.end <= first || span.start >= first + counters.len() {
                continue;
            }
            for (index, &corners) in triangles.iter().enumerate().rev() {
                let Some(edges) = half_edges(block * BLOCK + index, corners) else {
                    continue;
                };
                for &(from, to, link) in &edges {
                    if let Some(counter) = counters.get_mut(from.index().wrapping_sub(first)) {
                        visit(counter, to, link);
                    }
                }
            }
        }
    }

    /// Counts each vertex's half-edges, and returns their sum.
    fn count(&self, counts: &mut [u32]) -> usize {
        counts.fill(0);
        self.for_each_edge(counts, |count, _, _| *count += 1);
        counts.iter().sum::<u32>() as usize
    }

    /// Writes the lists, and turns `counts` into their starts.
    fn place(&self, counts: &mut [u32], ends: &mut [u32], links: &mut [Link]) {
        let (mut total, mut crowded) = (0, Vec::new());
        for count in counts.iter_mut() {
            if *count as usize > WINDOW {
                crowded.push(total as usize..(total + *count) as usize);
            }
            total += *count;
            *count = total;
        }
        let links = &mut links[..ends.len()];
        self.for_each_edge(counts, |free, to, link| {
            let at = *free - 1;
            (*free, ends[at as usize], links[at as usize]) = (at, to.get(), link);
        });
        let mut entries = Vec::new();
        for list in crowded {
            entries.extend(list.clone().map(|at| (ends[at], links[at])));
            entries.sort_unstable();
            for (at, entry) in list.zip(entries.drain(..)) {
                (ends[at], links[at]) = entry;
            }
        }
    }
}

/// The view of [`Outgoing`] that answers questions.
#[derive(Clone, Copy)]
pub(super) struct Lists<'a> {
    starts: &'a [u32],
    ends: &'a [u32],
    links: &'a [Link],
}

impl Lists<'_> {
    #[inline(always)]
    fn list(&self, vertex: VertexId) -> Range<usize> {
        let bounds = &self.starts[vertex.index()..vertex.index() + 2];
        bounds[0] as usize..bounds[1] as usize
    }

    /// The part of a list that holds all the half-edges which end at `to`.
    fn narrowed(&self, list: Range<usize>, to: VertexId) -> Range<usize> {
        if list.len() <= WINDOW {
            return list;
        }
        let ends = &self.ends[list.clone()];
        list.start + ends.partition_point(|&end| end < to.get())
            ..list.start + ends.partition_point(|&end| end <= to.get())
    }

    /// Every half-edge from `from` to `to`, in the order of triangles.
    pub fn all(&self, from: VertexId, to: VertexId) -> impl Iterator<Item = Link> {
        self.narrowed(self.list(from), to).filter(move |&at| self.ends[at] == to.get()).map(|at| self.links[at])
    }

    #[inline(always)]
    pub fn find(&self, from: VertexId, to: VertexId) -> Found {
        let Range { start, end } = self.list(from);
        if end - start > WINDOW {
            return self.find_in_long_list(from, to);
        }
        // A bit for each match. Unlike a search that stops early, this has no branch to mispredict.
        let window = self.ends[start..start + WINDOW].as_chunks().0;
        let bits = |third: usize| u32x4::from(window[third]).simd_eq(u32x4::splat(to.get())).to_bitmask();
        match (bits(0) | bits(1) << 4 | bits(2) << 8) & ((1 << (end - start)) - 1) {
            0 => Found::None,
            one if one & (one - 1) == 0 => Found::One(self.links[start + one.trailing_zeros() as usize]),
            _ => Found::Many,
        }
    }

    #[cold]
    fn find_in_long_list(self, from: VertexId, to: VertexId) -> Found {
        match self.links[self.narrowed(self.list(from), to)] {
            [] => Found::None,
            [link] => Found::One(link),
            _ => Found::Many,
        }
    }
}
