"""The input."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import coordinates, corner_indices, count, flags, numbers, packed, shaped

# A matrix with more columns than this is an image or a transpose, not points with attributes.
_WIDEST_POINT = 16


class Cloud:
    """What surfaces are extracted from: an array or a file, with what is known about it.

    `extract` makes one from its arguments. Make it yourself to read a file once for several extractions,
    or to see its points. A float32 or float64 array in C order, or a uint16 depth image, is borrowed
    and not copied. Points that are not finite are ignored, but keep their place among the labels.

    Args:
        source: A file's path, or an array: n x 2 or n x 3 points (further columns are ignored),
            rows x cols x 3 organized points, or, with `intrinsics`, a rows x cols depth image. Channels may
            come first, and points may be records with fields x, y and z.
        triangles: m x 3 indices into the points, which make them a mesh.
        intrinsics: A depth camera's (fx, fy, cx, cy), its 3 x 3 matrix, or a calibration file.
        depth_scale: Depth units a metre: by default the calibration file's or 1000 for integers, and 1 for floats.
        pose: A depth camera's 4 x 4 camera-to-world matrix.
        sensor: Where the sensor of an organized cloud stood, if not at the origin.
        unit: Metres in one unit of the coordinates, such as 0.3048 for feet.
        mask: A flag for each point. Surfaces are limited to triangles with two or three flagged corners.
        crs: The coordinate reference system: an EPSG code, "EPSG:28992", "EPSG:2263+5703" or well-known text.
        classes: The classes to keep from a LAS or LAZ file.
        calib: A KITTI calibration; keeps the points of a scan file that camera 2 sees.
        scan: The one scan to read from an E57 or PTX file, counted from 1.
        columns: The floats of each point in a .bin file, if its values do not show that.
        max_points: The most points that a file may have.
        max_triangles: The most triangles that a file may have.

    Attributes:
        kind: "points2d", "points", "organized", "depth" or "mesh".
        shape: (rows, cols) for organized points and depth images, and otherwise (n,).
        unit: Metres in one unit of the coordinates.
        crs: The coordinate reference system, as "EPSG:code" or well-known text, if one is known.
        path: The file that was read, if any.

    Raises:
        ValueError: If the array, the file's contents or an argument is not valid.
        OSError: If a file cannot be opened.
    """

    def __init__(
        self,
        source: ArrayLike | str | os.PathLike[str],
        *,
        triangles: ArrayLike | None = None,
        intrinsics: ArrayLike | str | os.PathLike[str] | None = None,
        depth_scale: float | None = None,
        pose: ArrayLike | None = None,
        sensor: ArrayLike | None = None,
        unit: float | None = None,
        mask: ArrayLike | None = None,
        crs: str | int | None = None,
        classes: int | Iterable[int] | None = None,
        calib: str | os.PathLike[str] | None = None,
        scan: int | None = None,
        columns: int | None = None,
        max_points: int | None = None,
        max_triangles: int | None = None,
    ) -> None:
        options = describe(
            triangles=triangles,
            intrinsics=intrinsics,
            depth_scale=depth_scale,
            pose=pose,
            sensor=sensor,
            unit=unit,
            mask=mask,
            crs=crs,
            classes=classes,
            calib=calib,
            scan=scan,
            columns=columns,
            max_points=max_points,
            max_triangles=max_triangles,
        )
        self.path: Path | None = None
        if isinstance(source, (str, os.PathLike)):
            _refuse("a file", triangles=triangles)
            self.path = Path(source).absolute()
            self._adopt(_native.Cloud.of_file(source, options))
        else:
            _refuse("an array", classes=classes, calib=calib, scan=scan, columns=columns)
            if intrinsics is None:
                _refuse("points; a depth image needs intrinsics too", depth_scale=depth_scale, pose=pose)
                array = _points(numbers(_unstructured(source), "points"))
            else:
                _refuse("a depth image", triangles=triangles, sensor=sensor)
                image = numbers(source, "a depth image")
                if depth_scale is None and np.asarray(source).dtype.kind != "f":
                    options.depth_scale = options.calibration[1]
                array = _depth(image, options.depth_scale)
            self._adopt(_native.Cloud.of_array(array, options))

    def _adopt(self, native: _native.Cloud) -> None:
        self._native = native
        self.kind, length, image, self.unit = self._native.describe()
        self.shape: tuple[int, ...] = image or (length,)
        self.crs = self._native.crs()
        for message in self._native.warnings:
            warnings.warn(message, stacklevel=3)

    @property
    def points(self) -> NDArray[np.float64]:
        """A copy of the points, with x, y and z along the last axis and NaN where there is none."""
        return self._native.points().reshape(*self.shape, 3)

    @property
    def triangles(self) -> NDArray[np.uint32] | None:
        """A copy of a mesh's triangles."""
        return self._native.triangles()

    def __repr__(self) -> str:
        return f"<Cloud: {self.kind}, {' x '.join(map(str, self.shape))}>"


def describe(
    *,
    triangles: ArrayLike | None = None,
    intrinsics: ArrayLike | str | os.PathLike[str] | None = None,
    depth_scale: float | None = None,
    pose: ArrayLike | None = None,
    sensor: ArrayLike | None = None,
    unit: float | None = None,
    mask: ArrayLike | None = None,
    crs: str | int | None = None,
    classes: int | Iterable[int] | None = None,
    calib: str | os.PathLike[str] | None = None,
    scan: int | None = None,
    columns: int | None = None,
    max_points: int | None = None,
    max_triangles: int | None = None,
) -> SimpleNamespace:
    """The keywords of `Cloud` in the types that the compiled half takes."""
    kept = [] if classes is None else classes if isinstance(classes, Iterable) else [classes]
    camera, calibration = (None, (None, None)) if intrinsics is None else _camera(intrinsics)
    return SimpleNamespace(
        triangles=None if triangles is None else corner_indices(triangles),
        intrinsics=camera,
        calibration=calibration,
        depth_scale=depth_scale,
        pose=None if pose is None else shaped(pose, "pose", float, 4, 4).tolist(),
        sensor=None if sensor is None else shaped(sensor, "sensor", float, 3).tolist(),
        unit=unit,
        mask=None if mask is None else flags(mask),
        crs=None if crs is None else str(crs),
        classes=[count(value, "a class", 255) for value in kept],
        calib=calib,
        scan=None if scan is None else count(scan, "scan"),
        columns=None if columns is None else count(columns, "columns"),
        max_points=None if max_points is None else count(max_points, "max_points", 2**63),
        max_triangles=None if max_triangles is None else count(max_triangles, "max_triangles", 2**63),
    )


def _refuse(source: str, **given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise ValueError(f"`{name}` does not apply to {source}")


def _camera(given: ArrayLike | str | os.PathLike[str]) -> tuple[list[float], tuple[list[int] | None, float | None]]:
    """The intrinsics, and the image size and depth scale that a file states."""
    if isinstance(given, (str, os.PathLike)):
        return _native.parse_camera(str(os.fspath(given)))
    values: list[float] = numbers(given, "intrinsics").astype(float).ravel().tolist()
    return (values, (None, None)) if len(values) == 4 else _native.parse_camera(" ".join(map(repr, values)) + " ")


def _unstructured(source: ArrayLike) -> ArrayLike:
    """Records with fields x, y and perhaps z as plain numbers, and anything else as it is."""
    if not isinstance(source, np.ndarray) or source.dtype.names is None:
        return source
    names = {name.lower(): name for name in source.dtype.names}
    if not {"x", "y"} <= names.keys():
        raise ValueError(f"the points have no fields x and y, only {source.dtype.names}")
    return np.stack([source[names[axis]] for axis in "xyz" if axis in names], axis=-1)


def _unbatched(array: NDArray[Any]) -> NDArray[Any]:
    """Without the axes for the batch and for a single channel that neural networks put in front."""
    while array.ndim > 2 and len(array) == 1 and (array.ndim > 3 or array.shape[-1] > _WIDEST_POINT):
        array = array[0]
    return array


def _points(array: NDArray[Any]) -> NDArray[Any]:
    array = _unbatched(array)
    if array.ndim == 3 and 3 <= len(array) <= _WIDEST_POINT < array.shape[-1]:
        array = np.moveaxis(array, 0, -1)
    if array.ndim == 2 and array.shape[1] == 2:
        return packed(array, np.float64)
    if array.ndim in (2, 3) and 3 <= array.shape[-1] <= _WIDEST_POINT:
        return coordinates(array[..., :3])
    raise ValueError(
        f"points must have the shape n x 2, n x 3 or rows x cols x 3, not {array.shape}; "
        "a depth image needs intrinsics=(fx, fy, cx, cy)"
    )


def _depth(array: NDArray[Any], scale: float | None) -> NDArray[Any]:
    """uint16 for whole depth units, whatever type holds them, and otherwise float32."""
    array = _unbatched(array)
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    if array.ndim != 2:
        raise ValueError(f"a depth image must have the shape rows x cols, not {array.shape}")
    if array.dtype.itemsize == 1 and scale is None:
        raise ValueError("an 8-bit image holds no distances; load the 16-bit depth image unchanged")
    if array.dtype == np.uint16:
        return packed(array, np.uint16)
    if array.dtype.kind == "f" and scale is None:
        if np.count_nonzero((array > 200) & np.isfinite(array)) > np.count_nonzero((array > 0) & (array <= 200)):
            raise ValueError("most of these depths are over 200: pass depth_scale=1000 for millimetres, 1 for metres")
        return packed(array, np.float32)
    seen = np.where((array > 0) & np.isfinite(array), array, 0)
    with np.errstate(invalid="ignore"):
        steps = seen.astype(np.uint16, order="C")
    if np.array_equal(steps, seen):
        return steps
    return packed(seen / 1000 if scale is None else seen, np.float32)
