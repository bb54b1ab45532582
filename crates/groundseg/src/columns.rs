//! The whole grid, as bands of rows that are worked on in parallel.

use std::ops::Range;

use rayon::prelude::*;

use crate::band::{Band, Column};
use crate::limits::Limits;
use crate::options::GroundOptions;
use crate::scan::Scan;
use crate::sight::Sight;
use crate::terrain::Terrain;

#[derive(Debug, Default)]
pub(crate) struct Columns {
    bands: Vec<Band>,
    /// A word for each cell, whose meaning the bands give. Only cells with a column are not zero.
    cells: Vec<u32>,
    /// The cells along the grid's side, and the rows in a band.
    shape: [usize; 2],
    /// For each chunk of the scan and each band, how many of the band's points lie in earlier chunks.
    earlier: Vec<usize>,
}

impl Columns {
    /// Sorts the points into cells, and gives the samples of the ground.
    pub fn fill(&mut self, scan: &Scan, limits: &Limits, options: &GroundOptions<'_>, samples: &mut Vec<[f32; 3]>) {
        // Each band undoes its cells of the last scan, which is cheaper than wiping them, unless the grid has changed.
        if self.shape != [limits.side, limits.band] {
            *self = Self {
                cells: vec![0; limits.side * limits.side],
                shape: [limits.side, limits.band],
                ..Self::default()
            };
        }
        self.bands.resize_with(limits.side.div_ceil(limits.band), Band::default);
        self.bands.iter_mut().for_each(|band| band.runs.clear());
        self.earlier.clear();
        let mut counts = vec![0; self.bands.len()];
        for runs in &scan.runs {
            self.earlier.extend(&counts);
            for run in runs {
                counts[run.band] += run.points.len();
                self.bands[run.band].runs.push(run.points.clone());
            }
        }
        self.each_band(limits).enumerate().for_each(|(number, (band, cells))| {
            band.fill(number * limits.band * limits.side, cells, scan, limits, options.mask);
        });
        samples.clear();
        self.bands.iter().for_each(|band| samples.extend(&band.samples));
    }

    pub fn classify(&mut self, terrain: &Terrain, limits: &Limits, options: &GroundOptions<'_>) {
        self.each_band(limits).for_each(|(band, cells)| band.classify(cells, terrain, limits, options.mask));
    }

    /// One task a band, since the few near the sensor hold most of the points.
    fn each_band(&mut self, limits: &Limits) -> impl IndexedParallelIterator<Item = (&mut Band, &mut [u32])> {
        self.bands.par_iter_mut().zip(self.cells.par_chunks_mut(limits.band * limits.side)).with_max_len(1)
    }

    /// The ground's points, as ascending ranges that do not touch.
    pub fn ground_points(&self, scan: &Scan, limits: &Limits, options: &GroundOptions<'_>) -> Vec<Range<u32>> {
        let chunks = scan.runs.par_iter().zip(self.earlier.par_chunks(self.bands.len())).map(|(runs, earlier)| {
            let (mut next, mut spans) = (earlier.to_vec(), Vec::new());
            for run in runs {
                let flags = self.bands[run.band].ground_flags(next[run.band], limits.step);
                next[run.band] += run.points.len();
                let mut start = run.points.start;
                for (index, is_ground) in run.points.clone().zip(flags) {
                    if !(is_ground && options.allows(index)) {
                        append(&mut spans, start as u32..index as u32);
                        start = index + 1;
                    }
                }
                append(&mut spans, start as u32..run.points.end as u32);
            }
            spans
        });
        let mut all = Vec::new();
        chunks.collect::<Vec<_>>().into_iter().flatten().for_each(|span| append(&mut all, span));
        all
    }

    pub fn iter(&self) -> impl Iterator<Item = &Column> {
        self.bands.iter().flat_map(|band| &band.columns)
    }

    /// What was seen in a cell, once the columns are classified.
    #[inline]
    pub fn sight(&self, cell: usize) -> Sight {
        Sight(self.cells[cell])
    }
}

#[inline]
fn append(spans: &mut Vec<Range<u32>>, span: Range<u32>) {
    match spans.last_mut() {
        _ if span.is_empty() => {}
        Some(last) if last.end == span.start => last.end = span.end,
        _ => spans.push(span),
    }
}
