//! Patched in for the crate with which the build scripts of `cust` look for a CUDA toolkit.
//!
//! `opc-filters-cuda` finds the driver at run time, so there is nothing to look for or to link.

/// Called by the build scripts of `cust` and `cust_raw`.
pub fn include_cuda() {
    println!("cargo:rerun-if-changed=build.rs");
}
