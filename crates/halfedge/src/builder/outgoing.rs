//! Half-edges sorted by their first vertex, so that an edge is found without a hash map.

use std::ops::Range;

use crate::buffer::make_room;
use crate::mesh::Link;
use crate::{Mesh, VertexId};

/// A list of up to this many half-edges is searched by one vector comparison. A longer one is
/// sorted and bisected, so that a fan around one vertex is not quadratic.
const WINDOW: usize = 8;

/// How many half-edges run from one vertex to another.
pub(super) enum Found {
    None,
    One(Link),
    Many,
}

/// A triangle's half-edges, as their two ends and their link. None if it names a vertex twice.
#[inline(always)]
pub(super) fn half_edges(
    triangle: usize,
    [a, b, c]: [VertexId; 3],
) -> Option<[(VertexId, VertexId, Link); 3]> {
    let first = 4 * triangle as Link;
    (a != b && b != c && c != a).then_some([(a, b, first), (b, c, first + 1), (c, a, first + 2)])
}

#[derive(Clone, Debug, Default)]
pub(super) struct Outgoing {
    /// Vertex `v` owns the entries `starts[v]..starts[v + 1]`.
    starts: Vec<u32>,
    /// Where each half-edge ends. Padded, so that a window never overruns.
    ends: Vec<VertexId>,
    links: Vec<Link>,
}

impl Outgoing {
    /// A counting sort.
    pub fn fill(&mut self, mesh: &Mesh) {
        self.starts.clear();
        self.starts.resize(mesh.vertex_count + 1, 0);
        let starts = self.starts.as_mut_slice();
        let triangles = || {
            mesh.triangles
                .iter()
                .enumerate()
                .filter_map(|(index, &corners)| half_edges(index, corners))
        };
        for edges in triangles() {
            for (from, ..) in edges {
                starts[from.index()] += 1;
            }
        }
        let (mut total, mut crowded) = (0, Vec::new());
        for start in starts.iter_mut() {
            if *start as usize > WINDOW {
                crowded.push(total as usize..(total + *start) as usize);
            }
            total += *start;
            *start = total;
        }
        make_room(&mut self.ends, total as usize + WINDOW);
        make_room(&mut self.links, total as usize);
        let (ends, links) = (
            &mut self.ends[..total as usize],
            &mut self.links[..total as usize],
        );
        // Filling each list from its end keeps the order of triangles and leaves its start behind.
        for edges in triangles().rev() {
            for (from, to, link) in edges {
                let at = starts[from.index()] - 1;
                starts[from.index()] = at;
                (ends[at as usize], links[at as usize]) = (to, link);
            }
        }
        self.sort_lists(crowded);
    }

    fn sort_lists(&mut self, lists: Vec<Range<usize>>) {
        let mut entries = Vec::new();
        for list in lists {
            entries.extend(list.clone().map(|at| (self.ends[at], self.links[at])));
            entries.sort_unstable();
            for (at, entry) in list.zip(entries.drain(..)) {
                (self.ends[at], self.links[at]) = entry;
            }
        }
    }

    #[inline(always)]
    fn list(&self, vertex: VertexId) -> Range<usize> {
        self.starts[vertex.index()] as usize..self.starts[vertex.index() + 1] as usize
    }

    /// The part of a list that holds all the half-edges which end at `to`.
    fn narrowed(&self, list: Range<usize>, to: VertexId) -> Range<usize> {
        if list.len() <= WINDOW {
            return list;
        }
        let ends = &self.ends[list.clone()];
        list.start + ends.partition_point(|&end| end < to)
            ..list.start + ends.partition_point(|&end| end <= to)
    }

    /// Every half-edge from `from` to `to`, in the order of triangles.
    pub fn all(&self, from: VertexId, to: VertexId) -> impl Iterator<Item = Link> {
        self.narrowed(self.list(from), to)
            .filter(move |&at| self.ends[at] == to)
            .map(|at| self.links[at])
    }

    #[inline(always)]
    pub fn find(&self, from: VertexId, to: VertexId) -> Found {
        let mut list = self.list(from);
        if list.end - list.start > WINDOW {
            list = self.narrowed(list, to);
            if list.len() > 1 {
                return Found::Many;
            }
        }
        // A bit for each match. Unlike a search that stops early, this has no branch to mispredict.
        let window = self.ends[list.start..][..WINDOW].iter().enumerate();
        let matches = window.fold(0_u32, |matches, (bit, &end)| {
            matches | u32::from(end == to) << bit
        });
        match matches & ((1 << (list.end - list.start)) - 1) {
            0 => Found::None,
            one if one & (one - 1) == 0 => {
                Found::One(self.links[list.start + one.trailing_zeros() as usize])
            }
            _ => Found::Many,
        }
    }
}
