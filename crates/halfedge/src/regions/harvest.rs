//! Collects the results of parallel tasks in a fixed order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// What growing gave.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Grown<R> {
    /// What the callback made of each region.
    pub regions: Vec<R>,
    /// The number of triangles in the largest region, even if that was too small to keep.
    pub largest: usize,
}

/// Takes results from any thread.
pub struct Harvest<R> {
    results: Mutex<Vec<(usize, R)>>,
    largest: AtomicUsize,
}

impl<R> Default for Harvest<R> {
    fn default() -> Self {
        Self { results: Mutex::default(), largest: AtomicUsize::new(0) }
    }
}

impl<R> Harvest<R> {
    pub fn note_size(&self, triangles: usize) {
        self.largest.fetch_max(triangles, Ordering::Relaxed);
    }

    pub fn largest(&self) -> usize {
        self.largest.load(Ordering::Relaxed)
    }

    /// `rank` is unique to the result and decides its place.
    pub fn push(&self, rank: usize, result: R) {
        self.results.lock().unwrap_or_else(PoisonError::into_inner).push((rank, result));
    }

    pub fn finish(self) -> Grown<R> {
        let mut results = self.results.into_inner().unwrap_or_else(PoisonError::into_inner);
        results.sort_unstable_by_key(|result| result.0);
        Grown { regions: results.into_iter().map(|result| result.1).collect(), largest: self.largest.into_inner() }
    }
}
