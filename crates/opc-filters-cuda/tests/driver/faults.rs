//! What only the stand-in driver can show: the traffic, injected failures and leaks.

// The stand-in's controls are C functions.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_long};
use std::sync::MutexGuard;

use libloading::Library;
use opc_filters::{Bilateral, Laplacian};
use opc_filters_cuda::{CudaFilters, Error};
use opc_mesh::{GridNormals, OrganizedCloud};

use crate::{frames, turn};

const OUT_OF_MEMORY: c_int = 2;
const NO_DEVICE: c_int = 100;
const INVALID_PTX: c_int = 218;
const LAUNCH_FAILED: c_int = 719;
const FROM_A_FUTURE_DRIVER: c_int = 977;

struct StandIn {
    fail: extern "C" fn(*const c_char, c_long, c_int),
    calls: extern "C" fn(*const c_char) -> c_long,
    /// How many contexts, modules, streams and allocations are held.
    live: extern "C" fn() -> c_long,
    _turn: MutexGuard<'static, ()>,
}

impl StandIn {
    /// `None` to skip the test.
    fn open() -> Option<Self> {
        let _turn = turn()?;
        if !CudaFilters::new().unwrap().device_name().starts_with("stand-in") {
            println!("skipped: a real driver cannot be made to fail");
            return None;
        }
        // SAFETY: the signatures are those of tests/stand_in/driver.cpp, which the crate keeps loaded.
        unsafe {
            let library = Library::new("libcuda.so.1").unwrap();
            let fail = *library.get(b"stand_in_fail").unwrap();
            let calls = *library.get(b"stand_in_calls").unwrap();
            Some(Self { fail, calls, live: *library.get(b"stand_in_live").unwrap(), _turn })
        }
    }

    fn fail(&self, function: &CStr, skip: c_long, code: c_int) {
        (self.fail)(function.as_ptr(), skip, code);
    }
}

fn smooth(gpu: &mut CudaFilters, cloud: &mut OrganizedCloud) -> Result<(), Error> {
    gpu.smooth(cloud, &Laplacian::default(), &Bilateral::default(), &mut GridNormals::default())
}

fn bits(cloud: &OrganizedCloud) -> Vec<u32> {
    cloud.offsets().concat().into_iter().map(f32::to_bits).collect()
}

fn failure(during: &'static str, cause: &str) -> Error {
    Error::Driver { during, cause: cause.to_owned() }
}

#[test]
fn a_frame_is_one_upload_one_wait_and_one_download() {
    let Some(driver) = StandIn::open() else { return };
    let mut gpu = CudaFilters::new().unwrap();
    smooth(&mut gpu, &mut frames::synthetic(20, 30)).unwrap();
    let expected = [
        (c"cuMemcpyHtoDAsync_v2", 1),
        (c"cuLaunchKernel", 5),
        (c"cuMemcpyDtoHAsync_v2", 1),
        (c"cuStreamSynchronize", 1),
        (c"cuMemAlloc_v2", 0),
        (c"cuMemAllocHost_v2", 0),
        (c"cuStreamCreateWithPriority", 0),
    ];
    for rows in [20, 11] {
        let before = expected.map(|(function, _)| (driver.calls)(function.as_ptr()));
        smooth(&mut gpu, &mut frames::synthetic(rows, 30)).unwrap();
        for ((function, count), before) in expected.into_iter().zip(before) {
            assert_eq!((driver.calls)(function.as_ptr()) - before, count, "{function:?}");
        }
    }
}

#[test]
fn a_failure_to_open_is_named_and_leaks_nothing() {
    let Some(driver) = StandIn::open() else { return };
    for (function, code, expected) in [
        (c"cuInit", NO_DEVICE, Error::NoDevice),
        (c"cuInit", FROM_A_FUTURE_DRIVER, failure("starting the driver", "UnknownError")),
        (c"cuDeviceGet", NO_DEVICE + 1, Error::NoDevice),
        (c"cuDevicePrimaryCtxRetain", OUT_OF_MEMORY, Error::OutOfMemory { during: "opening the GPU" }),
        (c"cuModuleLoadDataEx", INVALID_PTX, failure("loading the kernels", "InvalidPtx")),
        (c"cuStreamCreateWithPriority", OUT_OF_MEMORY, Error::OutOfMemory { during: "creating a stream" }),
    ] {
        driver.fail(function, 0, code);
        assert_eq!(CudaFilters::new().unwrap_err(), expected);
        assert_eq!((driver.live)(), 0, "{function:?}");
    }
}

#[test]
fn a_failure_at_any_step_of_a_frame_changes_nothing_and_leaks_nothing() {
    let Some(driver) = StandIn::open() else { return };
    let raw = frames::synthetic(20, 30);
    let mut smoothed = raw.clone();
    smooth(&mut CudaFilters::new().unwrap(), &mut smoothed).unwrap();

    let no_room = (OUT_OF_MEMORY, Error::OutOfMemory { during: "allocating buffers" });
    let broken = (LAUNCH_FAILED, failure("running the filters", "LaunchFailed"));
    for (function, calls, (code, expected)) in [
        (c"cuMemAlloc_v2", 3, &no_room),
        (c"cuMemAllocHost_v2", 1, &no_room),
        (c"cuMemcpyHtoDAsync_v2", 1, &broken),
        (c"cuLaunchKernel", 5, &broken),
        (c"cuMemcpyDtoHAsync_v2", 1, &broken),
        (c"cuStreamSynchronize", 1, &broken),
    ] {
        for (skip, retry) in (0..calls).flat_map(|skip| [(skip, false), (skip, true)]) {
            let (mut gpu, mut cloud) = (CudaFilters::new().unwrap(), raw.clone());
            // A smaller frame first, so that there are buffers to replace.
            smooth(&mut gpu, &mut frames::synthetic(5, 5)).unwrap();
            driver.fail(function, skip, *code);
            assert_eq!(&smooth(&mut gpu, &mut cloud).unwrap_err(), expected, "{function:?} {skip}");
            assert_eq!(bits(&cloud), bits(&raw));
            if retry {
                smooth(&mut gpu, &mut cloud).unwrap();
                assert_eq!(bits(&cloud), bits(&smoothed));
            }
            drop(gpu);
            assert_eq!((driver.live)(), 0, "{function:?} {skip}");
        }
    }
}

#[test]
fn the_filters_may_be_used_and_dropped_on_other_threads() {
    let Some(driver) = StandIn::open() else { return };
    let mut gpu = CudaFilters::new().unwrap();
    std::thread::scope(|scope| scope.spawn(|| smooth(&mut gpu, &mut frames::synthetic(9, 9))).join().unwrap()).unwrap();
    assert!((driver.live)() > 0);
    std::thread::spawn(|| drop(gpu)).join().unwrap();
    assert_eq!((driver.live)(), 0);
}
