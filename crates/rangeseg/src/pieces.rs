//! The connected pieces of a label image, found by runs.

use std::ops::Range;

use rayon::prelude::*;

use crate::field::{CELL, Field};
use crate::label::{UNEXPLAINED, VACANT};
use crate::sums::Sums;
use planefit::sets::root;
use planefit::simd::vectorised;

/// Neighbouring pixels of one row and one label.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Run {
    pub start: u32,
    pub end: u32,
    pub label: u32,
}

impl Run {
    pub fn pixels(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    #[inline]
    fn rename(&mut self, label: u32, labels: &mut [u32]) {
        if label != self.label {
            self.label = label;
            labels[self.pixels()].fill(label);
        }
    }
}

/// The runs of the pixels that belong to a segment, in image order.
#[derive(Debug, Default)]
pub(crate) struct Pieces {
    pub runs: Vec<Run>,
    bands: Vec<Vec<Run>>,
    parents: Vec<u32>,
}

impl Pieces {
    pub fn encode(&mut self, labels: &[u32], width: usize) {
        let band_len = 32 * width;
        self.bands.resize_with(labels.len().div_ceil(band_len), Vec::new);
        self.bands.par_iter_mut().zip(labels.par_chunks(band_len)).enumerate().for_each(|(band, (runs, labels))| {
            runs.clear();
            // The margin ends every run before its row does.
            let (mut at, first) = (0, band * band_len);
            while let Some(&label) = labels.get(at) {
                let end = at + run_length(&labels[at..]);
                if label < UNEXPLAINED {
                    runs.push(Run { start: (first + at) as u32, end: (first + end) as u32, label });
                }
                at = end;
            }
        });
        self.runs.clear();
        self.bands.iter().for_each(|band| self.runs.extend_from_slice(band));
    }

    /// Visits each pair of runs in consecutive rows that share a column, with the upper one's shared pixels.
    pub fn each_overlap(runs: &[Run], width: usize, mut visit: impl FnMut(usize, usize, Range<usize>)) {
        let (mut upper, mut lower) = (0, 0);
        while let (Some(above), Some(below)) = (runs.get(upper), runs.get(lower)) {
            let lifted = below.start as usize - width..below.end as usize - width;
            let shared = lifted.start.max(above.start as usize)..lifted.end.min(above.end as usize);
            if !shared.is_empty() {
                visit(upper, lower, shared);
            }
            let upper_ends_first = (above.end as usize) < lifted.end;
            upper += usize::from(upper_ends_first);
            lower += usize::from(!upper_ends_first);
        }
    }

    /// Makes each piece of `min_pixels` a segment of its own and vacates the rest. Returns each
    /// segment's old label, of which there were `count`. Some segments may be left empty.
    pub fn split(&mut self, labels: &mut [u32], width: usize, count: usize, min_pixels: usize) -> Vec<u32> {
        self.encode(labels, width);
        let (runs, parents) = (&self.runs, &mut self.parents);
        parents.clear();
        parents.extend(0..runs.len() as u32);
        Self::each_overlap(runs, width, |upper, lower, _| {
            if runs[upper].label == runs[lower].label {
                let (a, b) = (root(parents, upper as u32), root(parents, lower as u32));
                parents[a.max(b) as usize] = a.min(b);
            }
        });
        let mut sizes = vec![0; runs.len()];
        for (index, run) in runs.iter().enumerate() {
            parents[index] = parents[parents[index] as usize];
            sizes[parents[index] as usize] += run.pixels().len();
        }
        // A segment's first piece keeps its label, so few pixels need rewriting.
        let mut old: Vec<_> = (0..count as u32).collect();
        let mut used = vec![false; count];
        for (index, &size) in sizes.iter().enumerate() {
            let (first, label) = (self.parents[index] as usize, self.runs[index].label);
            let new = if first < index {
                self.runs[first].label
            } else if size < min_pixels {
                VACANT
            } else if std::mem::replace(&mut used[label as usize], true) {
                old.push(label);
                old.len() as u32 - 1
            } else {
                label
            };
            self.runs[index].rename(new, labels);
        }
        self.runs.retain(|run| run.label != VACANT);
        old
    }

    /// Gives segment `n` the label `new[n]`, or vacates it.
    pub fn relabel(&mut self, labels: &mut [u32], new: &[Option<u32>]) {
        self.runs.retain_mut(|run| {
            run.rename(new[run.label as usize].unwrap_or(VACANT), labels);
            run.label != VACANT
        });
    }
}

/// How many labels at the start equal the first.
#[inline]
fn run_length(labels: &[u32]) -> usize {
    const BLOCK: usize = 8;
    let first = labels[0];
    let same = |block: &&[u32; BLOCK]| block.iter().fold(0, |differs, label| differs | (label ^ first)) == 0;
    let whole = BLOCK * labels.as_chunks::<BLOCK>().0.iter().take_while(same).count();
    whole + labels[whole..].iter().take_while(|&&label| label == first).count()
}

/// The sums of each of `count` segments. Only cells that hold a border are read pixel by pixel.
pub(crate) fn segment_sums(field: &Field, labels: &[u32], count: usize) -> Vec<Sums> {
    // A fixed number of parts keeps the order of addition the same on any number of threads.
    const PARTS: usize = 8;
    let (width, across) = (field.width, field.width / CELL);
    let rows = (field.height / CELL).div_ceil(PARTS);
    let parts = field.cells.par_chunks(rows * across).enumerate().map(|(part, cells)| {
        let mut sums = vec![Sums::default(); count];
        vectorised(
            #[inline(always)]
            || {
                for (row, cells) in (part * rows..).zip(cells.chunks(across)) {
                    let first = row * CELL * width;
                    let line = |line: usize| labels[first + line * width..][..width].as_chunks::<CELL>().0;
                    for (col, ((a, b), (c, d))) in
                        line(0).iter().zip(line(1)).zip(line(2).iter().zip(line(3))).enumerate()
                    {
                        if (0..CELL).fold(0, |differs, i| {
                            differs | (a[i] ^ a[0]) | (b[i] ^ a[0]) | (c[i] ^ a[0]) | (d[i] ^ a[0])
                        }) == 0
                        {
                            if let Some(sums) = sums.get_mut(a[0] as usize) {
                                *sums += cells[col];
                            }
                            continue;
                        }
                        for (line, labels) in [a, b, c, d].into_iter().enumerate() {
                            for (pixel, &label) in (first + line * width + col * CELL..).zip(labels) {
                                if let Some(sums) = sums.get_mut(label as usize) {
                                    sums.push(field.pixel(pixel));
                                }
                            }
                        }
                    }
                }
            },
        );
        sums
    });
    let parts: Vec<_> = parts.collect();
    (0..count).map(|segment| parts.iter().map(|part| part[segment]).sum()).collect()
}
