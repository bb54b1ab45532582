//! Where the work runs: off the interpreter's lock, on a pool that survives `fork`.
//!
//! A forked child, as `multiprocessing` makes, inherits rayon's global pool without its threads and
//! would wait on it for ever. So the pool is ours, and each process starts its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::invalid;

struct Workers {
    /// 0 leaves the choice to rayon.
    count: usize,
    /// The pool, and the process that started it.
    pool: Option<(Arc<ThreadPool>, u32)>,
}

static WORKERS: Mutex<Workers> = Mutex::new(Workers { count: 0, pool: None });

/// Locks a value whose state a panic cannot spoil.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn workers() -> MutexGuard<'static, Workers> {
    let mut workers = lock(&WORKERS);
    // Dropping the parent's pool would signal threads that do not exist here.
    std::mem::forget(workers.pool.take_if(|(_, owner)| *owner != std::process::id()));
    workers
}

#[pyfunction]
pub fn set_threads(count: i64) -> PyResult<()> {
    if !(0..=1024).contains(&count) {
        return Err(invalid(format!("the number of threads must be from 0 to 1024, not {count}")));
    }
    *workers() = Workers { count: count as usize, pool: None };
    Ok(())
}

fn pool() -> PyResult<Arc<ThreadPool>> {
    let mut workers = workers();
    if let Some((pool, _)) = &workers.pool {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().num_threads(workers.count).build().map_err(std::io::Error::other)?;
    Ok(workers.pool.insert((Arc::new(pool), std::process::id())).0.clone())
}

/// Runs `work` on the pool while other Python threads go on.
pub fn run<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    run_locked(py, &Mutex::new(()), |()| work())
}

/// As [`run`], with a value to itself. The lock is taken outside the pool: a worker that holds it may
/// pick up another caller's job, which must then not wait for it.
pub fn run_locked<S: Send, T: Send>(
    py: Python<'_>,
    state: &Mutex<S>,
    work: impl FnOnce(&mut S) -> PyResult<T> + Send,
) -> PyResult<T> {
    let pool = pool()?;
    py.detach(|| {
        let mut guard = lock(state);
        let state = &mut *guard;
        // PyO3's own exception for a panic slips past `except Exception`, and would end a whole batch.
        catch_unwind(AssertUnwindSafe(|| pool.install(|| work(state))))
            .unwrap_or_else(|_| Err(PyRuntimeError::new_err("polylidar3d failed internally; please report this input")))
    })
}
