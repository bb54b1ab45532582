//! Running an extraction on the thread pool without the cost of waking its threads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How many other threads stay awake. More would gain less than they burn.
const WATCHERS: usize = 3;
/// One that finds nothing to do for so long goes to sleep after all. A wake-up is small beside such a wait.
const PATIENCE: Duration = Duration::from_millis(2);

/// Runs `work` on a thread of the pool. From outside, each parallel step would put the caller to sleep.
///
/// The pool's other threads sleep a few microseconds into each serial step, and on a virtual machine waking one can
/// take as long as a whole step. So a few keep looking for tasks until `work` is done.
pub(super) fn run_awake<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let is_done = AtomicBool::new(false);
    rayon::scope(|scope| {
        for _ in 0..WATCHERS.min(rayon::current_num_threads() - 1) {
            scope.spawn(|_| watch(&is_done));
        }
        let result = work();
        is_done.store(true, Ordering::Relaxed);
        result
    })
}

fn watch(is_done: &AtomicBool) {
    let mut last_task = Instant::now();
    while !is_done.load(Ordering::Relaxed) && last_task.elapsed() < PATIENCE {
        match rayon::yield_now() {
            Some(rayon::Yield::Executed) => last_task = Instant::now(),
            _ => std::thread::yield_now(),
        }
    }
}

#[test]
fn extractions_that_share_a_pool_all_end() {
    use rayon::prelude::*;

    for threads in [1, 2, 5] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let sum = |end: u64| run_awake(|| (0..end).into_par_iter().sum::<u64>());
        let sums: Vec<_> = pool.install(|| (1..50).into_par_iter().map(|end| sum(100 * end)).collect());
        assert!(sums.into_iter().eq((1..50).map(|end| 50 * end * (100 * end - 1))));
        assert!(pool.install(|| std::panic::catch_unwind(|| run_awake(|| -> u8 { panic!("on purpose") }))).is_err());
    }
}
