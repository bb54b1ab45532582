//! Parallel steps whose threads stay awake.
//!
//! A thread of `rayon`'s that has nothing to do goes to sleep within microseconds, and on a virtual machine waking it can
//! take as long as a whole step. These wait by looking for other tasks instead.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::iter::plumbing::{Consumer, Folder, Producer, ProducerCallback, Reducer, UnindexedConsumer};
use rayon::prelude::*;

/// How many other threads stay awake between the steps. More would gain less than they burn.
const WATCHERS: usize = 3;
/// One that finds nothing to do for so long goes to sleep after all. A wake-up is small beside such a wait.
const PATIENCE: Duration = Duration::from_millis(2);
/// The pieces of a loop for each thread. The last one that ends keeps the others waiting.
const PIECES: usize = 16;

/// Runs `work` on a thread of the pool, while a few others keep looking for its tasks.
///
/// From outside the pool, each parallel step would put the caller to sleep.
pub fn run<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let is_done = AtomicBool::new(false);
    rayon::scope(|scope| {
        for _ in 0..WATCHERS.min(rayon::current_num_threads() - 1) {
            scope.spawn(|_| help_until(&is_done));
        }
        let result = work();
        is_done.store(true, Ordering::Relaxed);
        result
    })
}

/// As [`rayon::join`].
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    let is_done = AtomicBool::new(false);
    let first = || {
        let result = first();
        help_until(&is_done);
        result
    };
    rayon::join(first, || {
        let result = second();
        is_done.store(true, Ordering::Relaxed);
        result
    })
}

fn help_until(is_done: &AtomicBool) {
    let mut idle_since = None;
    while !is_done.load(Ordering::Relaxed) {
        if rayon::yield_now() == Some(rayon::Yield::Executed) {
            idle_since = None;
        } else if idle_since.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
            std::thread::yield_now();
        } else {
            break;
        }
    }
}

/// The result of `task` for each item, in their order. The largest start first, so that no thread is left with one at
/// the end.
pub fn largest_first<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    size: impl Fn(&T) -> usize,
    task: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut items = Vec::from_iter(items.into_iter().enumerate());
    let threads = rayon::current_num_threads().min(items.len());
    if threads <= 1 {
        return items.into_iter().map(|(_, item)| task(item)).collect();
    }
    let mut results = Vec::from_iter(items.iter().map(|_| None));
    items.sort_by_cached_key(|(_, item)| Reverse(size(item)));
    let queue = Mutex::new(items.into_iter());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = |_| Vec::from_iter(std::iter::from_fn(next).map(|(place, item)| (place, task(item))));
    let done: Vec<_> = (0..threads).into_par_iter().awake().map(work).collect();
    done.into_iter().flatten().for_each(|(place, result)| results[place] = Some(result));
    results.into_iter().flatten().collect()
}

/// A parallel loop that is shared out by [`join`].
pub trait Awake: IndexedParallelIterator {
    /// It has to come after any `zip` or `enumerate`, which share the loop out themselves.
    fn awake(self) -> Loop<Self> {
        Loop(self)
    }
}

impl<I: IndexedParallelIterator> Awake for I {}

/// What [`Awake::awake`] gives.
#[derive(Debug)]
pub struct Loop<I>(I);

impl<I: IndexedParallelIterator> ParallelIterator for Loop<I> {
    type Item = I::Item;

    fn drive_unindexed<C: UnindexedConsumer<I::Item>>(self, consumer: C) -> C::Result {
        self.drive(consumer)
    }

    fn opt_len(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

impl<I: IndexedParallelIterator> IndexedParallelIterator for Loop<I> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn drive<C: Consumer<I::Item>>(self, consumer: C) -> C::Result {
        let len = self.0.len();
        self.0.with_producer(Halving { len, consumer })
    }

    fn with_producer<B: ProducerCallback<I::Item>>(self, callback: B) -> B::Output {
        self.0.with_producer(callback)
    }
}

struct Halving<C> {
    len: usize,
    consumer: C,
}

impl<T, C: Consumer<T>> ProducerCallback<T> for Halving<C> {
    type Output = C::Result;

    fn callback<P: Producer<Item = T>>(self, producer: P) -> C::Result {
        let longest = match rayon::current_num_threads() {
            1 => self.len,
            threads => self.len.div_ceil(PIECES * threads).min(producer.max_len()),
        };
        halve(self.len, longest.max(producer.min_len().max(1).saturating_mul(2) - 1), producer, self.consumer)
    }
}

fn halve<P: Producer, C: Consumer<P::Item>>(len: usize, longest: usize, producer: P, consumer: C) -> C::Result {
    if len <= longest {
        return producer.fold_with(consumer.into_folder()).complete();
    }
    let ((first, second), (left, right, reducer)) = (producer.split_at(len / 2), consumer.split_at(len / 2));
    let (left, right) = join(|| halve(len / 2, longest, first, left), || halve(len - len / 2, longest, second, right));
    reducer.reduce(left, right)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pools() -> impl Iterator<Item = rayon::ThreadPool> {
        [1, 2, 5].into_iter().map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
    }

    #[test]
    fn results_are_those_of_a_plain_loop() {
        for (found, len) in pools().flat_map(|pool| [0, 1, 2, 37, 5000].map(|len| (pool.install(|| all(len)), len))) {
            let squares = Vec::from_iter((0..len).map(|at| at * at));
            assert_eq!(found, [squares.clone(), squares.clone(), squares]);
        }

        fn all(len: usize) -> [Vec<usize>; 3] {
            [
                (0..len).into_par_iter().awake().map(|at| at * at).collect(),
                (0..2 * len).into_par_iter().with_min_len(9).awake().filter(|at| *at < len).map(|at| at * at).collect(),
                largest_first(0..len, |at| at * 7 % 11, |at| at * at),
            ]
        }
    }

    #[test]
    fn runs_that_share_a_pool_all_end() {
        for pool in pools() {
            let sum = |end: u32| run(|| (0..end).into_par_iter().awake().sum::<u32>());
            let sums = pool.install(|| largest_first(1..50, |_| 0, |end| sum(100 * end)));
            assert!(sums.into_iter().eq((1..50).map(|end| 50 * end * (100 * end - 1))));
        }
    }

    #[test]
    fn a_panic_reaches_the_caller() {
        let fail = || -> u8 { panic!("on purpose") };
        for pool in pools() {
            assert!(pool.install(|| std::panic::catch_unwind(|| run(fail))).is_err());
            assert!(pool.install(|| std::panic::catch_unwind(|| join(|| 0, fail))).is_err());
            assert!(pool.install(|| std::panic::catch_unwind(|| join(fail, || 0))).is_err());
        }
    }
}
