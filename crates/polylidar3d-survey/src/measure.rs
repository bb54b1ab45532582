//! The second stage: the noise of the whole survey, so that all blocks use the one that a single extraction would.

use std::collections::HashMap;

use cloudseg::whole::{code_in, measure, nearest, probes};
use planefit::Whole;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::gather::Request;
use crate::rect::{Bounds, Rect};
use crate::store::{Store, Writer};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub bounds: Bounds,
    /// The blocks or patches to measure in, each with its core.
    pub blocks: Vec<(Rect, Request)>,
}

/// The fields of a [`Whole`], if there was anything to measure.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Head(Option<([f64; 3], f64, [f64; 2], bool)>);

impl Head {
    pub fn whole(&self) -> Option<Whole> {
        self.0.map(|(low, extent, noise, is_doubtful)| Whole { low, extent, noise, is_doubtful })
    }
}

impl Job {
    /// Reads the blocks twice: to rank their points, and to find those around the probes.
    pub fn run(&self, store: &Store, out: Writer) -> Result<()> {
        let [low, high] = self.bounds;
        let extent = (0..3).map(|axis| high[axis] - low[axis]).fold(0.0, f64::max);
        let (mut whole, mut codes) = (Whole { low, extent, ..Whole::default() }, Vec::new());
        for (core, request) in &self.blocks {
            let points = request.gather(store)?.points;
            codes.reserve_exact(points.len());
            codes.extend(points.iter().filter(|point| core.holds(point)).map(|&point| code_in(&whole, point)));
        }
        codes.par_sort_unstable();
        codes.dedup();
        let mut wanted: HashMap<u64, Vec<(usize, usize)>> = HashMap::new();
        for (probe, (rank, count)) in probes(codes.len()).into_iter().enumerate() {
            wanted.entry(codes[rank]).or_default().push((probe, count));
        }
        drop(codes);

        // Few points pass this test, which is cheaper than a look-up.
        let mut may_be_wanted = vec![false; 1 << 16];
        wanted.keys().for_each(|&code| may_be_wanted[usize::from(code as u16)] = true);
        let mut around = vec![Vec::new(); wanted.values().map(Vec::len).sum()];
        for (core, request) in &self.blocks {
            let (points, mut found) = (request.gather(store)?.points, Vec::new());
            for (index, &point) in points.iter().enumerate().filter(|(_, point)| core.holds(point)) {
                let code = Some(code_in(&whole, point)).filter(|&code| may_be_wanted[usize::from(code as u16)]);
                if let Some(probes) = code.and_then(|code| wanted.remove(&code)) {
                    found.extend(probes.into_iter().map(|(probe, count)| (probe, (index, count))));
                }
            }
            let (probes, places): (Vec<usize>, Vec<_>) = found.into_iter().unzip();
            probes.into_iter().zip(nearest(&points, &places)).for_each(|(probe, points)| around[probe] = points);
        }
        measure(&mut whole, &around);
        out.finish(&Head((!around.is_empty()).then_some((low, extent, whole.noise, whole.is_doubtful))))
    }
}
