//! The connected pieces of a label image, found by runs.

use std::ops::Range;

use planefit::buffer::split_by_lengths;
use planefit::tasks::Awake;
use rayon::prelude::*;

use crate::differences::each_difference;
use crate::label::{UNEXPLAINED, VACANT};
use crate::lanes::with_lanes;
use planefit::sets::root;

/// The rows that one task looks at. A fixed number keeps the order of all sums the same on any number of threads.
const BAND: usize = 32;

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
}

/// What some rows hold, together with the row above them.
#[derive(Debug, Default)]
pub(crate) struct Band {
    runs: Vec<Run>,
    /// How many of the runs are of the row above, and so also the last of the band before.
    shared: usize,
    /// For each run, the first that the band connects it to.
    parents: Vec<u32>,
    /// The pairs of neighbouring pixels that are of different segments.
    pub contacts: Vec<[u32; 2]>,
}

impl Band {
    /// Reads the pixels from `first` to the end of `labels`.
    fn survey(&mut self, labels: &[u32], first: usize, width: usize) {
        let Self { runs, parents, contacts, .. } = self;
        runs.clear();
        // The margin ends every run before its row does.
        let from = first.saturating_sub(width);
        let mut start = from;
        with_lanes!(|s| each_difference(s, &labels[from..], &labels[from + 1..], |last| {
            let (end, label) = (from + last + 1, labels[start]);
            if label < UNEXPLAINED {
                runs.push(Run { start: start as u32, end: end as u32, label });
            }
            start = end;
        }));
        self.shared = runs.partition_point(|run| (run.start as usize) < first);

        contacts.clear();
        let sideways = runs[self.shared..].windows(2).filter(|pair| pair[0].end == pair[1].start);
        contacts.extend(sideways.map(|pair| [pair[0].end - 1, pair[0].end]));
        parents.clear();
        parents.extend(0..runs.len() as u32);
        Pieces::each_overlap(runs, width, |upper, lower, shared| {
            if runs[upper].label == runs[lower].label {
                unite(parents, upper as u32, lower as u32);
            } else {
                shared.for_each(|pixel| contacts.push([pixel as u32, (pixel + width) as u32]));
            }
        });
        (0..runs.len()).for_each(|run| parents[run] = parents[parents[run] as usize]);
    }
}

/// The first run of a piece stays its root.
#[inline]
fn unite(parents: &mut [u32], a: u32, b: u32) {
    let (a, b) = (root(parents, a), root(parents, b));
    parents[a.max(b) as usize] = a.min(b);
}

#[derive(Debug, Default)]
pub(crate) struct Pieces {
    /// The runs of the pixels that belong to a segment, in image order.
    pub runs: Vec<Run>,
    /// As they were before the last split.
    pub bands: Vec<Band>,
    parents: Vec<u32>,
}

impl Pieces {
    /// Finds the runs, and which of them are connected.
    pub fn encode(&mut self, labels: &[u32], width: usize) {
        self.bands.resize_with(labels.len().div_ceil(BAND * width), Band::default);
        self.bands.par_iter_mut().enumerate().with_max_len(1).awake().for_each(|(index, band)| {
            let first = index * BAND * width;
            band.survey(&labels[..labels.len().min(first + BAND * width)], first, width);
        });
        self.runs.clear();
        self.parents.clear();
        for band in &self.bands {
            let offset = (self.runs.len() - band.shared) as u32;
            for (run, &parent) in (offset..).zip(&band.parents[..band.shared]) {
                unite(&mut self.parents, run, offset + parent);
            }
            self.runs.extend_from_slice(&band.runs[band.shared..]);
            self.parents.extend(band.parents[band.shared..].iter().map(|parent| offset + parent));
        }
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
        let (runs, parents) = (&mut self.runs, &mut self.parents);
        // Each piece's size and label. A run's parent comes before it, and by then has its piece's number.
        let mut pieces: Vec<(usize, u32)> = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            if parents[index] as usize == index {
                parents[index] = pieces.len() as u32;
                pieces.push((0, run.label));
            } else {
                parents[index] = parents[parents[index] as usize];
            }
            pieces[parents[index] as usize].0 += run.pixels().len();
        }
        // A segment's largest piece keeps its label, so few pixels need rewriting and summing.
        let mut largest = vec![(0, 0); count];
        for (piece, &(size, label)) in pieces.iter().enumerate() {
            largest[label as usize] = largest[label as usize].max((size, piece));
        }
        let mut old: Vec<_> = (0..count as u32).collect();
        for (piece, (size, label)) in pieces.iter_mut().enumerate() {
            if *size < min_pixels {
                *label = VACANT;
            } else if largest[*label as usize].1 != piece {
                old.push(std::mem::replace(label, old.len() as u32));
            }
        }
        rename(runs, labels, |index, _| pieces[parents[index] as usize].1);
        old
    }

    /// Gives segment `n` the label `new[n]`, or vacates it.
    pub fn relabel(&mut self, labels: &mut [u32], new: &[Option<u32>]) {
        if (0..).zip(new).any(|(old, &new)| new != Some(old)) {
            rename(&mut self.runs, labels, |_, label| new[label as usize].unwrap_or(VACANT));
        }
    }
}

/// `new` is given a run's place and its label.
fn rename(runs: &mut Vec<Run>, labels: &mut [u32], new: impl Fn(usize, u32) -> u32 + Sync) {
    const TASK: usize = 1024;
    let starts = Vec::from_iter(runs.iter().step_by(TASK).map(|run| run.start as usize).chain([labels.len()]));
    let shares = split_by_lengths(&mut labels[starts[0]..], starts.windows(2).map(|ends| ends[1] - ends[0]));
    let in_task = |(task, (runs, labels)): (usize, (&mut [Run], &mut [u32]))| {
        let mut kept = 0;
        for at in 0..runs.len() {
            let (run, label) = (runs[at], new(task * TASK + at, runs[at].label));
            if label != run.label {
                labels[run.start as usize - starts[task]..][..run.pixels().len()].fill(label);
            }
            runs[kept] = Run { label, ..run };
            kept += usize::from(label != VACANT);
        }
        task * TASK..task * TASK + kept
    };
    let mut count = 0;
    for kept in runs.par_chunks_mut(TASK).zip(shares).enumerate().awake().map(in_task).collect::<Vec<_>>() {
        runs.copy_within(kept.clone(), count);
        count += kept.len();
    }
    runs.truncate(count);
}

#[cfg(test)]
mod tests {
    use planefit::sets::Sets;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn pieces_and_contacts_are_those_of_neighbouring_pixels() {
        let (mut rng, width, height) = (rand::rngs::StdRng::seed_from_u64(5), 21, 3 * BAND + 5);
        let inside =
            |pixel: usize| (1..height - 1).contains(&(pixel / width)) && (1..width - 1).contains(&(pixel % width));
        let mut label =
            |pixel| if inside(pixel) { [0, 0, 0, 0, 1, 1, UNEXPLAINED][rng.random_range(0..7)] } else { VACANT };
        let old = Vec::from_iter((0..width * height).map(&mut label));
        let (mut sets, mut contacts) = (Sets::new(old.len()), Vec::new());
        for [a, b] in (0..old.len() - width).flat_map(|pixel| [[pixel, pixel + 1], [pixel, pixel + width]]) {
            if old[a] == old[b] {
                let (a, b) = (sets.root(a), sets.root(b));
                sets.attach(a, b);
            } else if old[a].max(old[b]) < UNEXPLAINED {
                contacts.push([a as u32, b as u32]);
            }
        }
        let (roots, mut pieces, mut labels) = (sets.roots(), Pieces::default(), old.clone());
        let origins = pieces.split(&mut labels, width, 2, 3);
        for pixel in (0..old.len()).filter(|&pixel| old[pixel] < UNEXPLAINED) {
            let like = |image: &[u32]| Vec::from_iter((0..old.len()).filter(|&other| image[other] == image[pixel]));
            match like(&roots) {
                piece if piece.len() < 3 => assert_eq!(labels[pixel], VACANT),
                piece => assert_eq!((like(&labels), origins[labels[pixel] as usize]), (piece, old[pixel])),
            }
        }
        let mut found = Vec::from_iter(pieces.bands.iter().flat_map(|band| band.contacts.clone()));
        found.sort_unstable();
        assert_eq!(found, contacts);
    }
}
