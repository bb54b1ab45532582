//! Takes the place of `gpu` in a build without CUDA, so that callers need no `cfg` of their own.

use opc_filters::{Bilateral, Laplacian};
use opc_mesh::OrganizedCloud;

use crate::Error;

/// Has no values.
#[derive(Debug)]
pub(crate) enum Gpu {}

impl Gpu {
    pub(crate) fn open() -> Result<Self, Error> {
        Err(Error::NotBuilt)
    }

    pub(crate) fn name(&self) -> &str {
        match *self {}
    }

    pub(crate) fn run(
        &mut self,
        _: &OrganizedCloud,
        _: Option<&Laplacian>,
        _: Option<&Bilateral>,
    ) -> Result<&[f32], Error> {
        match *self {}
    }
}

#[test]
fn the_error_names_the_feature() {
    assert!(crate::CudaFilters::new().unwrap_err().to_string().contains("`cuda` feature"));
}
