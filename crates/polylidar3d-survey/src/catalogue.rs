//! The list of the result's surfaces: their order, numbers, neighbours and parts. Outlines stay on the disk.

use std::collections::{BTreeMap, HashMap};

use geo::{Distance, Euclidean, Point};
use planefit::sets::Sets;
use polylidar3d::{EdgeKind, Links, Neighbour, Surface};

use crate::block::{self, Entry};
use crate::fates::{Fate, Fates, Key};
use crate::rect::Bounds;
use crate::shape::Shape;
use crate::store::{Span, Store};
use crate::tuning::ALIKE;
use crate::{Result, Stage};

#[derive(Debug)]
pub(crate) struct Catalogue {
    /// Largest first.
    pub items: Vec<Item>,
    /// Each border twice, by the first of its two surfaces and then the second.
    borders: Vec<(u32, u32, EdgeKind, f64)>,
    /// For each block's segments, and for the groups of its joining task, their number in the result or -1.
    numbers: Vec<[Vec<i32>; 2]>,
}

#[derive(Debug)]
pub(crate) struct Item {
    key: Key,
    span: Span,
    pub area: f64,
    part: Option<(u32, bool)>,
}

/// What one block says of the border of two surfaces of the result.
struct Report {
    pair: [u32; 2],
    kind: EdgeKind,
    length: f64,
    inner: f64,
    is_in_one_part: bool,
}

impl Catalogue {
    pub fn new(fates: &Fates, store: &Store) -> Result<Self> {
        let (blocks, mut items, mut boxes) = (fates.groups.len(), Vec::new(), HashMap::new());
        let mut numbers = vec![[Vec::new(), Vec::new()]; blocks];
        for (block, numbers) in numbers.iter_mut().enumerate() {
            let own = store.head::<block::Head>(Stage::Extract, block)?.surfaces;
            let own = own.into_iter().filter(|entry| fates.of(block, entry.segment) == Fate::Kept);
            let joined = store
                .head::<Vec<Entry>>(Stage::Join, block)?
                .into_iter()
                .map(|entry| (Key::Joined(block, entry.segment), entry));
            for (key, entry) in own.map(|entry| (Key::Own(block, entry.segment), entry)).chain(joined) {
                let (list, _, segment) = key.parts();
                numbers[list].resize(numbers[list].len().max(segment + 1), -1);
                if list == 1 || fates.is_on_rim(block, entry.segment) {
                    boxes.entry(key).or_insert_with(Vec::new).push((items.len(), entry.bounds));
                }
                items.push((items.len(), Item { key, span: entry.span, area: entry.area, part: None }));
            }
        }
        items.sort_by(|a, b| b.1.area.total_cmp(&a.1.area));
        let (mut ranks, mut next) = (vec![0; items.len()], 0..);
        for (rank, (found, item)) in (0..).zip(&items) {
            let (list, block, segment) = item.key.parts();
            ranks[*found] = rank;
            if numbers[block][list][segment] < 0 {
                numbers[block][list][segment] = next.next().unwrap_or_default();
            }
        }
        let mut all = Self { items: items.into_iter().map(|(_, item)| item).collect(), borders: Vec::new(), numbers };

        let (mut reports, mut found, mut grounds) = (Vec::new(), 0, vec![None; all.items.len()]);
        for block in 0..blocks {
            let entries = store.head::<block::Head>(Stage::Extract, block)?.surfaces;
            // Each surface's place in the result, and whether this block has a say in it.
            let mut places = Vec::new();
            for entry in &entries {
                let fate = fates.of(block, entry.segment);
                let rank = match fate {
                    Fate::Kept => {
                        found += 1;
                        Some(ranks[found - 1])
                    }
                    Fate::Dropped => None,
                    Fate::Piece(key) | Fate::Echo(key) => {
                        let candidates =
                            boxes.get(&key).into_iter().flatten().map(|&(found, bounds)| (ranks[found], bounds));
                        all.locate(entry, candidates, store)?
                    }
                };
                let has_say = !matches!(fate, Fate::Echo(_));
                if let Some((rank, (_, is_ground))) = rank.zip(entry.part) {
                    let vote = if has_say { entry.area } else { 0.0 };
                    *grounds[rank as usize].get_or_insert(0.0) += if is_ground { vote } else { -vote };
                }
                places.push(rank.map(|rank| (rank, has_say)));
            }
            found += store.head::<Vec<Entry>>(Stage::Join, block)?.len();
            reports.extend(report(&entries, &places));
        }
        all.link(reports, &grounds);
        Ok(all)
    }

    /// Which surface of a segment of the result a block's surface has become.
    fn locate(
        &self,
        entry: &Entry,
        candidates: impl Iterator<Item = (u32, Bounds)>,
        store: &Store,
    ) -> Result<Option<u32>> {
        let reach = ALIKE * entry.spacing;
        let meets = |[low, high]: &Bounds| {
            (0..3).all(|axis| low[axis] - reach <= entry.bounds[1][axis] && entry.bounds[0][axis] <= high[axis] + reach)
        };
        let mut near: Vec<(u32, Bounds)> = candidates.filter(|(_, bounds)| meets(bounds)).collect();
        near.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
        // The largest may be vast, so it is not read but taken if no other is.
        let largest = near.pop();
        for (rank, [low, high]) in near {
            if (0..3).all(|axis| (low[axis] - reach..=high[axis] + reach).contains(&entry.anchor[axis])) {
                let shape = self.shape(rank as usize, store)?;
                let anchor: Point = shape.frame().flatten(&entry.anchor.into());
                if Euclidean.distance(&anchor, &shape.flattened(&shape.frame())) <= reach {
                    return Ok(Some(rank));
                }
            }
        }
        Ok(largest.map(|(rank, _)| rank))
    }

    /// `grounds` has the area for and against each surface being ground, if surfaces have parts at all.
    fn link(&mut self, mut reports: Vec<Report>, grounds: &[Option<f64>]) {
        let is_ground = |rank: u32| grounds[rank as usize].is_some_and(|votes| votes > 0.0);
        let mut sets = Sets::new(self.items.len());
        reports.sort_by(|a, b| a.pair.cmp(&b.pair).then(b.length.total_cmp(&a.length)));
        for views in reports.chunk_by(|a, b| a.pair == b.pair) {
            let Report { pair: [a, b], kind, length, is_in_one_part, .. } = views[0];
            // The longest view is all of the border, unless that is longer than a window.
            let length = length.max(views.iter().map(|view| view.inner).sum());
            self.borders.extend([(a, b, kind, length), (b, a, kind, length)]);
            if is_in_one_part && is_ground(a) == is_ground(b) {
                let [a, b] = [a, b].map(|rank| sets.root(rank as usize));
                sets.attach(a.max(b), a.min(b));
            }
        }
        self.borders.sort_unstable_by_key(|border| (border.0, border.1));
        if grounds.iter().any(Option::is_some) {
            let mut next = 0..;
            // A root is the first surface of its part.
            for (rank, root) in (0..).zip(sets.roots()) {
                let part =
                    self.items[root as usize].part.map_or_else(|| next.next().unwrap_or_default(), |(part, _)| part);
                self.items[rank as usize].part = Some((part, is_ground(rank)));
            }
        }
    }

    /// A segment's number in the result, or -1 if it has no surface.
    pub fn number(&self, key: Key) -> i32 {
        let (list, block, segment) = key.parts();
        self.numbers[block][list].get(segment).copied().unwrap_or(-1)
    }

    fn shape(&self, rank: usize, store: &Store) -> Result<Shape> {
        let (list, block, _) = self.items[rank].key.parts();
        store.open([Stage::Extract, Stage::Join][list], block)?.get(self.items[rank].span)
    }

    pub fn surface(&self, rank: usize, store: &Store) -> Result<Surface> {
        let surface = self.shape(rank, store)?.into_surface(self.number(self.items[rank].key) as u32);
        let Some((part, is_ground)) = self.items[rank].part else { return Ok(surface) };
        let own = self.borders[self.borders.partition_point(|border| (border.0 as usize) < rank)..].iter();
        let own = own.take_while(|border| border.0 as usize == rank);
        let neighbours = own.map(|&(_, other, kind, length)| Neighbour::new(other as usize, kind, length));
        Ok(surface.with_links(rank, Links::new(neighbours.collect(), part, is_ground)))
    }
}

impl Key {
    /// Whether it is a block's own (0) or joined (1), the block, and the place in that list.
    fn parts(self) -> (usize, usize, usize) {
        match self {
            Self::Own(block, segment) => (0, block, segment as usize),
            Self::Joined(block, group) => (1, block, group as usize),
        }
    }
}

/// A block's borders, summed by the surfaces of the result that they lie between.
fn report(entries: &[Entry], places: &[Option<(u32, bool)>]) -> impl Iterator<Item = Report> + use<> {
    let mut reports: BTreeMap<[u32; 2], Report> = BTreeMap::new();
    for (entry, place) in entries.iter().zip(places) {
        for border in &entry.borders {
            let (Some((a, one)), Some((b, other)), Some(kind)) =
                (*place, places[border.surface], EdgeKind::named(&border.kind))
            else {
                continue;
            };
            if a != b && (one || other) {
                let (pair, is_in_one_part) = ([a.min(b), a.max(b)], entry.part == entries[border.surface].part);
                let report =
                    reports.entry(pair).or_insert(Report { pair, kind, length: 0.0, inner: 0.0, is_in_one_part });
                report.length += border.length;
                report.inner += border.inner;
            }
        }
    }
    reports.into_values()
}
