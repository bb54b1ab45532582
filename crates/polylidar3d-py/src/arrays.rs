//! NumPy arrays as slices of points, and back.

use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::error::invalid;

pub type Array<'py, T> = PyReadonlyArrayDyn<'py, T>;
pub type Vector<'py, T> = Bound<'py, PyArray1<T>>;
pub type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

/// The values in row order, without a copy.
pub fn values<'a, T: Element>(array: &'a Array<'_, T>) -> PyResult<&'a [T]> {
    // `as_slice` alone would also take a Fortran array, and give it column by column.
    if !array.is_c_contiguous() {
        return Err(invalid("the array must be contiguous in C order"));
    }
    array.as_slice().map_err(invalid)
}

/// The vectors along the last axis, without a copy.
pub fn rows<'a, T: Element, const N: usize>(array: &'a Array<'_, T>) -> PyResult<&'a [[T; N]]> {
    if array.shape().last() != Some(&N) {
        return Err(invalid(format!("an array of shape {:?} does not hold vectors of {N}", array.shape())));
    }
    Ok(values(array)?.as_chunks().0)
}

/// Hands a list of vectors to NumPy, without a copy.
pub fn matrix<T: Element, const N: usize>(py: Python<'_>, rows: Vec<[T; N]>) -> PyResult<Matrix<'_, T>> {
    let count = rows.len();
    PyArray1::from_vec(py, rows.into_flattened()).reshape([count, N])
}

/// Indices in the type that NumPy indexes with.
pub fn indices(py: Python<'_>, indices: impl IntoIterator<Item = usize>) -> Vector<'_, i64> {
    PyArray1::from_iter(py, indices.into_iter().map(|index| index as i64))
}
