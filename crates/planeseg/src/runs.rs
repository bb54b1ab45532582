//! Region growing on a grid, a run of triangles at a time.
//!
//! A row of cells is a strip: place `2v` is cell `v`'s second triangle, which borders the row
//! below, and place `2v + 1` its first, which borders the row above. Neighbours in the strip share
//! an edge, so equal keys in a row are connected, and a region is a few runs a row.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use halfedge::TriangleId;
use opc_mesh::Grid;
use planefit::tasks::{self, Awake};
use rayon::prelude::*;

use crate::{Grown, Pool, Region};
use halfedge::regions::Harvest;
use halfedge::regions::RegionScratch;

/// The key of a triangle that joins no region.
pub(crate) const NO_KEY: u32 = u32::MAX;

/// The cells that are compared at once. A strip is padded to a multiple of it.
const BLOCK: usize = 8;
const ROWS_A_TASK: usize = 16;

/// How a key holds a group and a height.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Keys {
    /// The low bits that hold the group. The rest, signed, are the height in steps.
    pub group_bits: u32,
    pub group_count: usize,
    /// The farthest, in steps, that a run may be from its region's mean height.
    pub max_steps: i64,
}

impl Keys {
    fn group(self, key: u32) -> usize {
        (key & ((1 << self.group_bits) - 1)) as usize
    }

    fn height(self, key: u32) -> i64 {
        i64::from(key as i32 >> self.group_bits)
    }
}

#[derive(Debug)]
pub(crate) struct Run {
    start: u32,
    end: u32,
    key: u32,
    /// Only the task of the run's group touches this; it is atomic because the tasks share the rows.
    claimed: AtomicBool,
}

impl Run {
    pub fn new(places: Range<u32>, key: u32) -> Self {
        Self { start: places.start, end: places.end, key, claimed: AtomicBool::new(false) }
    }

    /// The cells whose top edge belongs to the run.
    fn top(&self) -> Range<u32> {
        self.start / 2..self.end / 2
    }

    /// The cells whose bottom edge belongs to the run.
    fn bottom(&self) -> Range<u32> {
        self.start.div_ceil(2)..self.end.div_ceil(2)
    }
}

/// A run's row and its index there.
type Place = (u32, u32);

/// The runs of every row of cells.
#[derive(Debug, Default)]
pub(crate) struct Runs {
    rows: Vec<Vec<Run>>,
    /// For each run, the first runs in the rows above and below that do not end before it.
    links: Vec<Vec<[u32; 2]>>,
    members: Vec<Vec<Place>>,
    strips: Pool<Strip>,
    regions: Pool<RegionScratch>,
}

#[derive(Debug, Default)]
struct Strip {
    first: Vec<u32>,
    second: Vec<u32>,
    /// Where the key changes, and the new key.
    changes: Vec<(u32, u32)>,
}

impl Runs {
    /// Finds the runs. `keys(row, first, second)` writes the keys of a row's cells.
    pub fn encode(&mut self, grid: Grid, keys: impl Fn(usize, &mut [u32], &mut [u32]) + Sync) {
        let cells = grid.cols().saturating_sub(1);
        self.rows.resize_with(grid.rows().saturating_sub(1), Vec::new);
        self.rows.par_chunks_mut(ROWS_A_TASK).enumerate().awake().for_each(|(task, rows)| {
            self.strips.with(|strip| {
                for half in [&mut strip.first, &mut strip.second] {
                    half.clear();
                    half.resize(cells.next_multiple_of(BLOCK), NO_KEY);
                }
                for (index, runs) in rows.iter_mut().enumerate() {
                    keys(task * ROWS_A_TASK + index, &mut strip.first[..cells], &mut strip.second[..cells]);
                    strip.encode(runs);
                }
            });
        });
        self.link();
    }

    /// Takes the runs from `runs(row, runs)`, which appends those of a row in ascending order.
    pub fn fill(&mut self, grid: Grid, runs: impl Fn(usize, &mut Vec<Run>) + Sync) {
        self.rows.resize_with(grid.rows().saturating_sub(1), Vec::new);
        self.rows.par_iter_mut().enumerate().with_min_len(ROWS_A_TASK).awake().for_each(|(index, row)| {
            row.clear();
            runs(index, row);
        });
        self.link();
    }

    fn link(&mut self) {
        let rows = &self.rows;
        self.links.resize_with(rows.len(), Vec::new);
        self.links.par_iter_mut().enumerate().with_min_len(ROWS_A_TASK).awake().for_each(|(row, links)| {
            let [above, below] = [row.wrapping_sub(1), row + 1].map(|row| rows.get(row).map_or(&[][..], Vec::as_slice));
            let (mut up, mut down) = (0, 0);
            links.clear();
            links.extend(rows[row].iter().map(|run| {
                up += above[up..].iter().take_while(|other| other.bottom().end <= run.top().start).count();
                down += below[down..].iter().take_while(|other| other.top().end <= run.bottom().start).count();
                [up as u32, down as u32]
            }));
        });
    }

    /// Joins the runs into regions, the groups in parallel.
    pub fn grow<R: Send>(
        &mut self,
        grid: Grid,
        keys: Keys,
        min_triangles: usize,
        finish: impl Fn(Region<'_>) -> R + Sync,
    ) -> Grown<R> {
        self.members.iter_mut().for_each(Vec::clear);
        self.members.resize_with(keys.group_count.max(self.members.len()), Vec::new);
        for (row, runs) in self.rows.iter().enumerate() {
            for (index, run) in runs.iter().enumerate() {
                self.members[keys.group(run.key)].push((row as u32, index as u32));
            }
        }

        let (this, harvest) = (&*self, Harvest::default());
        let deliver = |group: usize, places: Vec<Place>, triangles: usize| {
            let rank = places[0].0 as usize * 2 * grid.cols() + this.run(places[0]).start as usize;
            this.regions
                .with(|scratch| harvest.push(rank, finish(this.region(grid, scratch, &places, group, triangles))));
        };
        let groups = this.members.iter().enumerate().filter(|(_, members)| !members.is_empty());
        let regions = |(group, members): (usize, &Vec<Place>)| {
            let (mut regions, mut places, mut largest) = (Vec::new(), Vec::new(), 0);
            for &seed in members.iter().filter(|&&seed| !this.run(seed).claimed.load(Relaxed)) {
                let triangles = this.spread(seed, keys, &mut places);
                largest = largest.max(triangles);
                regions.extend((triangles >= min_triangles).then(|| (std::mem::take(&mut places), triangles)));
            }
            harvest.note_size(largest);
            tasks::largest_first(
                regions,
                |region| region.0.len(),
                |(places, triangles)| deliver(group, places, triangles),
            );
        };
        tasks::largest_first(groups, |(_, members)| members.len(), regions);
        harvest.finish()
    }

    fn run(&self, (row, index): Place) -> &Run {
        &self.rows[row as usize][index as usize]
    }

    /// Grows one region breadth first into `places`, and counts its triangles.
    fn spread(&self, seed: Place, keys: Keys, places: &mut Vec<Place>) -> usize {
        let group = keys.group(self.run(seed).key);
        let (mut triangles, mut heights) = (0, 0);
        let mut offer = |place: Place, run: &Run, places: &mut Vec<Place>| {
            let height = keys.height(run.key);
            let near = (height * triangles - heights).abs() <= keys.max_steps * triangles;
            if keys.group(run.key) == group && near && !run.claimed.load(Relaxed) {
                run.claimed.store(true, Relaxed);
                let length = i64::from(run.end - run.start);
                triangles += length;
                heights += height * length;
                places.push(place);
            }
        };
        places.clear();
        offer(seed, self.run(seed), places);
        let mut next = 0;
        while let Some(&(row, index)) = places.get(next) {
            next += 1;
            let (runs, run) = (&self.rows[row as usize], self.run((row, index)));
            for beside in [index.wrapping_sub(1), index + 1] {
                if let Some(other) =
                    runs.get(beside as usize).filter(|other| other.end == run.start || other.start == run.end)
                {
                    offer((row, beside), other, places);
                }
            }
            let [above, below] = self.links[row as usize][index as usize];
            self.overlapping((row.wrapping_sub(1), above), run.top(), Run::bottom, |place, other| {
                offer(place, other, places)
            });
            self.overlapping((row + 1, below), run.bottom(), Run::top, |place, other| offer(place, other, places));
        }
        triangles as usize
    }

    /// Visits the runs of a row, from `first` on, whose `side` shares a cell with `cells`.
    #[inline]
    fn overlapping(
        &self,
        (row, first): Place,
        cells: Range<u32>,
        side: impl Fn(&Run) -> Range<u32>,
        mut visit: impl FnMut(Place, &Run),
    ) {
        let Some(runs) = self.rows.get(row as usize).filter(|_| !cells.is_empty()) else {
            return;
        };
        for (index, run) in (first..).zip(&runs[first as usize..]).take_while(|(_, run)| side(run).start < cells.end) {
            if !side(run).is_empty() {
                visit((row, index), run);
            }
        }
    }

    fn region<'a>(
        &self,
        grid: Grid,
        scratch: &'a mut RegionScratch,
        places: &[Place],
        group: usize,
        triangles: usize,
    ) -> Region<'a> {
        scratch.reset(&grid);
        let cols = grid.cols();
        for &place in places {
            let (run, above) = (self.run(place), place.0 as usize * cols);
            scratch.triangles.insert_range(2 * above + run.start as usize..2 * above + run.end as usize);
            for (first, cells) in [(above, run.top()), (above + cols, run.bottom())] {
                scratch.vertices.insert_range(first + cells.start as usize..first + cells.end as usize + 1);
            }
        }
        // Every loop has an edge that crosses a row from the top down, and that is where a run starts.
        let left_edges = places.iter().map(|&place| {
            let start = self.run(place).start;
            let triangle = TriangleId::new((2 * place.0 * cols as u32 + start) ^ 1);
            triangle.edges()[if start.is_multiple_of(2) { 0 } else { 2 }]
        });
        scratch.region(&grid, left_edges, group, triangles, 1)
    }
}

impl Strip {
    fn encode(&mut self, runs: &mut Vec<Run>) {
        let places = 2 * self.first.len();
        self.changes.resize(places + 1, (0, 0));
        let (changes, mut count, mut current) = (&mut self.changes[..], 0, NO_KEY);
        for (block, (first, second)) in
            self.first.as_chunks::<BLOCK>().0.iter().zip(self.second.as_chunks::<BLOCK>().0).enumerate()
        {
            // Most blocks lie inside a run, and this test vectorises.
            if first.iter().zip(second).fold(0, |differs, (a, b)| differs | (a ^ current) | (b ^ current)) == 0 {
                continue;
            }
            for (cell, (&first, &second)) in (BLOCK * block..).zip(first.iter().zip(second)) {
                for (place, key) in [(2 * cell, second), (2 * cell + 1, first)] {
                    // Always writing, and only sometimes advancing, avoids a branch that noise makes unpredictable.
                    changes[count] = (place as u32, key);
                    count += usize::from(key != current);
                    current = key;
                }
            }
        }
        self.changes[count] = (places as u32, NO_KEY);
        runs.clear();
        let keyed = self.changes[..=count].windows(2).filter(|pair| pair[0].1 != NO_KEY);
        runs.extend(keyed.map(|pair| Run::new(pair[0].0..pair[1].0, pair[0].1)));
    }
}
