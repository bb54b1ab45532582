"""The matrix wrappers. Nothing here needs them: every function takes plain arrays too."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._arrays import packed


class _Matrix:
    _dtype: ClassVar[DTypeLike]

    def __init__(self, points: ArrayLike, copy: bool = False) -> None:
        self._array = np.array(points, self._dtype, order="C") if copy else packed(np.asarray(points), self._dtype)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._array, dtype) if copy else np.asarray(self._array, dtype)

    def __len__(self) -> int:
        return len(self._array)


class MatrixDouble(_Matrix):
    """An array as float64. `numpy.asarray` gives it back."""

    _dtype = np.float64


class MatrixFloat(_Matrix):
    """An array as float32."""

    _dtype = np.float32


class MatrixInt(_Matrix):
    """An array as int32."""

    _dtype = np.int32


class MatrixUInt8(_Matrix):
    """An array as uint8."""

    _dtype = np.uint8


class MatrixULongInt(_Matrix):
    """An array as uint64."""

    _dtype = np.uint64
