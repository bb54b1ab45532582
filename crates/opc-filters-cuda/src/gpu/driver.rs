//! Finds the CUDA driver at run time.
//!
//! `cust` expects to be linked to `libcuda`, which keeps a program from starting where there is no
//! driver. So the driver functions that it calls for us are defined here, and each one forwards to
//! the function of the same name in a library opened on first use.

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::sync::LazyLock;

use libloading::Library;

use crate::Error;

const NOT_INITIALIZED: c_uint = 3;
const UNKNOWN: c_uint = 999;

/// Any of the driver's handles, or a host address.
type Pointer = *mut c_void;
type DevicePointer = u64;

/// Makes sure that the driver is there and has all the functions.
pub(super) fn load() -> Result<(), Error> {
    DRIVER.as_ref().map(drop).map_err(|reason| Error::NoDriver(reason.clone()))
}

static DRIVER: LazyLock<Result<Driver, String>> = LazyLock::new(|| Driver::open().map_err(|error| error.to_string()));

/// `cust` reads a result as a Rust enum, which must not be given a code that only a newer driver knows.
fn known(code: c_uint) -> c_uint {
    match code {
        0..=4 | 34 | 100 | 101 | 200 | 201 | 209 | 214 | 218 | 221 | 222 | 304 | 400 | 500 => code,
        700..=702 | 714..=719 | 800..=804 => code,
        _ => UNKNOWN,
    }
}

macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*);)*) => {
        #[allow(non_snake_case)]
        struct Driver {
            $($name: unsafe extern "C" fn($($type),*) -> c_uint,)*
            _library: Library,
        }

        impl Driver {
            fn open() -> Result<Self, libloading::Error> {
                // SAFETY: the driver is made to be opened at run time, the signatures are those of
                // its C interface, and the library stays open for as long as the pointers exist.
                unsafe {
                    let library = Library::new("libcuda.so.1")?;
                    Ok(Self { $($name: *library.get(stringify!($name).as_bytes())?,)* _library: library })
                }
            }
        }

        $(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> c_uint {
                // SAFETY: the caller keeps the contract of the driver function that this stands for.
                DRIVER.as_ref().map_or(NOT_INITIALIZED, |driver| known(unsafe { (driver.$name)($($argument),*) }))
            }
        )*
    };
}

forward! {
    fn cuInit(flags: c_uint);
    fn cuDeviceGet(device: *mut c_int, ordinal: c_int);
    fn cuDeviceGetName(name: *mut c_char, len: c_int, device: c_int);
    fn cuDevicePrimaryCtxRetain(context: *mut Pointer, device: c_int);
    fn cuDevicePrimaryCtxRelease_v2(device: c_int);
    fn cuCtxSetCurrent(context: Pointer);
    fn cuModuleLoadDataEx(module: *mut Pointer, image: Pointer, count: c_uint, options: Pointer, values: Pointer);
    fn cuModuleGetFunction(function: *mut Pointer, module: Pointer, name: *const c_char);
    fn cuModuleUnload(module: Pointer);
    fn cuStreamCreateWithPriority(stream: *mut Pointer, flags: c_uint, priority: c_int);
    fn cuStreamSynchronize(stream: Pointer);
    fn cuStreamDestroy_v2(stream: Pointer);
    fn cuMemAlloc_v2(address: *mut DevicePointer, bytes: usize);
    fn cuMemFree_v2(address: DevicePointer);
    fn cuMemAllocHost_v2(address: *mut Pointer, bytes: usize);
    fn cuMemFreeHost(address: Pointer);
    fn cuMemcpyHtoDAsync_v2(to: DevicePointer, from: Pointer, bytes: usize, stream: Pointer);
    fn cuMemcpyDtoHAsync_v2(to: Pointer, from: DevicePointer, bytes: usize, stream: Pointer);
    fn cuLaunchKernel(
        function: Pointer, grid_x: c_uint, grid_y: c_uint, grid_z: c_uint, block_x: c_uint, block_y: c_uint,
        block_z: c_uint, shared_bytes: c_uint, stream: Pointer, arguments: *mut Pointer, extra: *mut Pointer
    );
}
