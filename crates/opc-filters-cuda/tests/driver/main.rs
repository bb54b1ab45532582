//! The host code and the kernels against `opc-filters`, on whichever driver the loader finds.
//!
//! `cargo xtask cuda-check` runs these on the stand-in driver, and with `--gpu` on a real one. It
//! sets `POLYLIDAR3D_CUDA_REQUIRED`; without that they skip where there is no GPU.
#![cfg(gpu)]

mod agreement;
mod faults;
mod frames;
mod properties;

use std::sync::{Mutex, MutexGuard, PoisonError};

use opc_filters_cuda::{CudaFilters, Error};

/// The sole use of the driver, as the stand-in's counters are global; `None` to skip the test.
fn turn() -> Option<MutexGuard<'static, ()>> {
    static DRIVER: Mutex<()> = Mutex::new(());
    let turn = DRIVER.lock().unwrap_or_else(PoisonError::into_inner);
    match CudaFilters::new() {
        Ok(_) => Some(turn),
        Err(error @ (Error::NoDriver(_) | Error::NoDevice))
            if std::env::var_os("POLYLIDAR3D_CUDA_REQUIRED").is_none() =>
        {
            println!("skipped: {error}");
            None
        }
        Err(error) => panic!("{error}"),
    }
}
