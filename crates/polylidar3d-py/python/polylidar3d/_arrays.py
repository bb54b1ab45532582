"""Brings arguments into the types and layout that the compiled module borrows."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray


def numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    """The values as an array of real numbers, with NaN for masked ones."""
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be an array of floats or integers, not of {array.dtype}")
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, array)
    return array


def packed(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """The array itself if it is aligned, in C order and of this type, and otherwise such a copy."""
    return np.require(array, dtype, ["C", "A"])


def coordinates(array: NDArray[Any]) -> NDArray[Any]:
    """Packed floats: single precision stays so, and everything else becomes double."""
    return packed(array, np.float32 if array.dtype.kind == "f" and array.dtype.itemsize <= 4 else np.float64)


def shaped(values: ArrayLike, name: str, dtype: DTypeLike | None, *shape: int | str) -> NDArray[Any]:
    """A packed array of the given shape, in which a word stands for any length. No dtype keeps the precision."""
    array = numbers(values, name)
    if array.ndim != len(shape) or any(isinstance(n, int) and n != size for n, size in zip(shape, array.shape)):
        raise ValueError(f"{name} must have the shape {' x '.join(map(str, shape))}, not {array.shape}")
    return coordinates(array) if dtype is None else packed(array, dtype)


def corner_indices(triangles: ArrayLike) -> NDArray[np.uint32]:
    """A mesh's triangles, refusing what a cast would silently turn into another index."""
    array = numbers(triangles, "triangles")
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"triangles must have the shape m x 3, not {array.shape}")
    if array.dtype != np.uint32:
        with np.errstate(invalid="ignore"):
            cast = array.astype(np.uint32, order="C")
        wrong = np.flatnonzero(cast != array)
        if len(wrong):
            raise ValueError(f"triangle {wrong[0] // 3} names vertex {array.flat[wrong[0]]}, which cannot exist")
        return cast
    return packed(array, np.uint32)


def flags(values: ArrayLike) -> NDArray[np.bool_]:
    """One flag for each value, in row order."""
    return np.not_equal(values, 0).ravel()


def count(value: int, name: str, largest: int = 2**32 - 1) -> int:
    """A whole number that the compiled module can take."""
    if not 0 <= operator.index(value) <= largest:
        raise ValueError(f"{name} must be from 0 to {largest}, not {value}")
    return operator.index(value)
