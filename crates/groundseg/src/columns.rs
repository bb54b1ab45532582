//! The *columns*, which are the cells that hold points: which may be ground, and in the end which are.

use std::hint::select_unpredictable;
use std::ops::Range;

use planefit::buffer::split_by_lengths;
use planefit::simd::{larger, smaller, vectorised};
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::bitmap::Bitmap;
use crate::limits::Limits;
use crate::rank::Ranks;
use crate::scan::{Lane, Scan, append};
use crate::sight::{Kind, Sight};
use crate::tally::{Tally, ground_points, height_in, merge};
use crate::terrain::Terrain;
use crate::tuning::CHUNK;
use crate::tuning::area::SHADOW_SHARE;
use crate::tuning::blind::WALL_HEIGHT;
use crate::tuning::heights::*;

/// Each list has an entry for each number in `ranks`.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub ranks: Ranks,
    /// What was seen in it, once it is classified.
    pub sights: Vec<Sight>,
    /// Its row, and its place in the row.
    places: Vec<[u16; 2]>,
    /// The height of its lowest point, and how far others rise over that within the clearance.
    bottoms: Vec<f32>,
    rises: Vec<f32>,
    /// The terrain's height at its middle.
    terrain: Vec<f32>,
    /// Points up to this height above the terrain are ground.
    tops: Vec<f32>,
    /// [`HAS_GROUND`] and [`IS_BLOCKED`].
    flags: Vec<u8>,
    /// One for each lane of the scan.
    tallies: Vec<Tally>,
}

pub(crate) const HAS_GROUND: u8 = 1;
/// It holds an obstacle or a pit.
pub(crate) const IS_BLOCKED: u8 = 2;

impl Columns {
    /// Sorts the points into columns, and gives the samples of the ground.
    pub fn fill(&mut self, scan: &mut Scan, limits: &Limits) -> Vec<[f32; 3]> {
        let Self { ranks, bottoms, rises, tallies, .. } = self;
        let count = ranks.fill(scan.lanes.iter().map(|lane| &lane.cells));
        tallies.resize_with(scan.lanes.len(), Tally::default);
        (&mut *tallies, &mut scan.lanes)
            .into_par_iter()
            .awake()
            .for_each(|(tally, lane)| tally.find_lowest(lane, ranks, count));
        bottoms.clear();
        bottoms.extend(merge(tallies, |tally| &mut tally.lowest, u64::min).iter().copied().map(height_in));
        each_lane(tallies, scan, |tally, lane, z| tally.measure_rise(lane, z, bottoms, limits.clearance));
        std::mem::swap(rises, merge(tallies, |tally| &mut tally.most, larger));
        merge(tallies, |tally| &mut tally.is_masked, |a, b| a | b);
        self.samples(scan, limits)
    }

    /// The lowest point of each block, of the columns from which nothing rises. It also finds the `places`.
    fn samples(&mut self, scan: &Scan, limits: &Limits) -> Vec<[f32; 3]> {
        const NONE: u64 = u64::MAX;
        let Self { ranks, places, rises, tallies, .. } = self;
        let Tally { lowest, is_masked, .. } = &tallies[0];
        let upright = (UPRIGHT * limits.step).max(DIAGONAL * limits.slope * limits.cell);
        let (width, block, blocks) = (limits.side / 64, limits.block, limits.side.div_ceil(limits.block));
        let first_in = |band: usize| ranks.first_in((band * limits.band).min(limits.side) * width);
        let sizes = (0..limits.side.div_ceil(limits.band)).map(|band| first_in(band + 1) - first_in(band));
        places.resize(rises.len(), [0; 2]);
        let bands = (split_by_lengths(&mut places[1..], sizes), ranks.cells.words().par_chunks(limits.band * width));
        let in_band = |(band, (places, words)): (usize, (&mut [[u16; 2]], &[u64]))| {
            let (mut keys, mut count, first) = (vec![NONE; blocks * limits.band / block], 0, first_in(band));
            for (row, words) in words.chunks(width).enumerate() {
                let keys = &mut keys[row / block * blocks..];
                for (index, mut word) in words.iter().copied().enumerate() {
                    while word != 0 {
                        let (col, column) = (64 * index as u32 + word.trailing_zeros(), first + count);
                        let key = &mut keys[(col / block as u32) as usize];
                        let is_open = (rises[column] <= upright) & !is_masked[column];
                        *key = select_unpredictable(is_open, lowest[column], NONE).min(*key);
                        places[count] = [(band * limits.band + row) as u16, col as u16];
                        (word, count) = (word & (word - 1), count + 1);
                    }
                }
            }
            keys.retain(|&key| key != NONE);
            // Each streak's first point is fetched before any is searched, so that the waits for memory overlap.
            let points = &scan.points.offsets;
            let mut samples: Vec<_> = keys.iter().map(|&key| points.get(key as u32 as usize)).collect();
            for (sample, key) in samples.iter_mut().zip(keys) {
                let higher = points.z[key as u32 as usize..].iter().take_while(|&&z| z > height_in(key)).count();
                *sample = points.get(key as u32 as usize + higher);
            }
            samples
        };
        bands.into_par_iter().enumerate().awake().map(in_band).collect::<Vec<_>>().concat()
    }

    /// Judges each column by its points' heights above the terrain, and gives the ground's points as ascending ranges
    /// that do not touch.
    pub fn classify(&mut self, scan: &Scan, terrain: &Terrain, limits: &Limits) -> Vec<Range<u32>> {
        self.terrain.resize(self.places.len(), 0.0);
        (self.terrain.par_chunks_mut(CHUNK), self.places.par_chunks(CHUNK)).into_par_iter().awake().for_each(
            |(heights, places)| {
                let mut heights = heights.iter_mut();
                for row in places.chunk_by(|a, b| a[0] == b[0]) {
                    let height = terrain.along_row(limits.middle(row[0][0]));
                    row.iter().zip(&mut heights).for_each(|(place, out)| *out = height(limits.middle(place[1])));
                }
            },
        );
        let tallies = &mut self.tallies[..];
        each_lane(tallies, scan, |tally, lane, z| tally.measure_heights(lane, z, &self.terrain, limits));
        merge(tallies, |tally| &mut tally.most, larger);
        merge(tallies, |tally| &mut tally.least, smaller);
        merge(tallies, |tally| &mut tally.sunken, u8::saturating_add);
        merge(tallies, |tally| &mut tally.is_masked, |a, b| a | b);
        vectorised(
            #[inline(always)]
            || self.judge(scan.has_mask, limits),
        );
        let in_lane = |lane| ground_points(lane, &scan.points.offsets.z, [&self.terrain, &self.tops], limits.step);
        let mut all = Vec::new();
        scan.lanes
            .par_iter()
            .awake()
            .map(in_lane)
            .collect::<Vec<_>>()
            .into_iter()
            .flatten()
            .for_each(|span| append(&mut all, span));
        all
    }

    /// Noise decides most of these comparisons, so the loop has no branch.
    #[inline(always)]
    fn judge(&mut self, has_mask: bool, limits: &Limits) {
        let Limits { step, clearance, eye, .. } = *limits;
        let highest_rise = step + limits.slope * limits.cell;
        // From this height on, an obstacle's shadow is as long as the obstacle may reach back.
        let tall = (SHADOW_SHARE / (1.0 + SHADOW_SHARE) * eye).max(step);
        let wall = (WALL_HEIGHT * eye.min(clearance)).max(step);
        let (count, tally) = (self.places.len(), &self.tallies[0]);
        self.sights.resize(count, Sight::default());
        self.tops.resize(count, 0.0);
        self.flags.resize(count, 0);
        let (sights, tops, flags) = (&mut self.sights[..count], &mut self.tops[..count], &mut self.flags[..count]);
        let (bottoms, rises, terrain) = (&self.bottoms[..count], &self.rises[..count], &self.terrain[..count]);
        let (most, least) = (&tally.most[..count], &tally.least[..count]);
        let (sunken, is_masked) = (&tally.sunken[..count], &tally.is_masked[..count]);
        for at in 0..count {
            let (bottom, rise, terrain, most, least) = (bottoms[at], rises[at], terrain[at], most[at], least[at]);
            let is_sunken = bottom - terrain <= BOTTOM * step;
            let stands_out = (most > step) | is_masked[at];
            let top = if stands_out { FOOT * step } else { TOP * step };
            let has_ground = least < top;
            // Its own points may span more than a step. The terrain is smooth, and may run through such a face.
            let has_step = !has_mask & !is_sunken & (rise > highest_rise) & (bottom - terrain + rise < clearance);
            let has_obstacle = stands_out | has_step;
            // One low point among ground points is a reflection; more, or no ground, is a hole.
            let is_pit = sunken[at] > u8::from(has_ground);
            let is_drop = is_pit | (!has_ground & is_sunken);
            let kind = select_unpredictable(has_obstacle, Kind::Obstacle, Kind::Ground);
            let kind = select_unpredictable(is_drop, Kind::Drop, kind);
            let z = if is_drop | has_obstacle { bottom } else { terrain + least };
            sights[at] = Sight::new(kind, z, most > tall, most > wall).only_if(is_drop | has_obstacle | has_ground);
            tops[at] = top;
            flags[at] = (u8::from(has_ground) * HAS_GROUND) | (u8::from(has_obstacle | is_pit) * IS_BLOCKED);
        }
        sights[0] = Sight::default();
    }

    /// Adds the cells of the classified columns that have a flag.
    pub fn mark(&self, flag: u8, side: usize, cells: &mut Bitmap) {
        for (&[row, col], flags) in self.places.iter().zip(&self.flags).skip(1) {
            cells.insert_if(flags & flag != 0, usize::from(row) * side + usize::from(col));
        }
    }
}

/// Calls `task` in parallel with each lane, its tally and all points' heights.
fn each_lane(tallies: &mut [Tally], scan: &Scan, task: impl Fn(&mut Tally, &Lane, &[f32]) + Sync) {
    (tallies, &scan.lanes).into_par_iter().awake().for_each(|(tally, lane)| task(tally, lane, &scan.points.offsets.z));
}

#[test]
fn every_instruction_level_gives_the_same_verdicts() {
    const COUNT: usize = 1001;
    let noise = |pace: f32, size: f32| Vec::from_iter((0..COUNT).map(|at| size * (pace * at as f32).sin()));
    let (step, slope, clearance, gap, range, eye, cell) = (0.2, 0.27, 2.0, 1.5, 9.0, 1.7, 0.2);
    let limits = Limits { step, slope, clearance, gap, range, eye, body: None, cell, side: 896, block: 4, band: 16 };
    let verdicts = |level: Option<usize>| {
        let sunken = (0..COUNT).map(|at| (at % 9 / 4) as u8).collect();
        let is_masked = (0..COUNT).map(|at| at % 11 == 0).collect();
        let tallies =
            vec![Tally { most: noise(1.0, 2.0), least: noise(1.7, 0.3), sunken, is_masked, lowest: Vec::new() }];
        let (places, bottoms, rises, terrain) =
            (vec![[0; 2]; COUNT], noise(2.3, 0.5), noise(0.6, 0.4), noise(3.7, 0.1));
        let mut columns = Columns { places, bottoms, rises, terrain, tallies, ..Columns::default() };
        match level {
            None => columns.judge(false, &limits),
            Some(level) => planefit::simd::levels()[level].dispatch(
                #[inline(always)]
                || columns.judge(false, &limits),
            ),
        }
        (columns.sights, columns.tops, columns.flags)
    };
    let plain = verdicts(None);
    assert!([Kind::Ground, Kind::Obstacle, Kind::Drop].iter().all(|&kind| plain.0.iter().any(|sight| sight.is(kind))));
    assert!((0..planefit::simd::levels().len()).all(|level| verdicts(Some(level)) == plain));
}
