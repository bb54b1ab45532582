"""The pipeline's stages, each by itself. Lengths are in the unit of the points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import count, shaped
from ._scene import Hull, Polygon


def dominant_normals(
    normals: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    level: int = 4,
    sample: float = 0.12,
    min_height: int = 25,
    merge_distance: float = 0.1,
    min_weight: float = 0.15,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The directions that most of the normals share, by the Fast Gaussian Accumulator.

    Args:
        normals: Unit vectors along the last axis. NaN is skipped.
        weights: One for each normal, such as its triangle's area. With weights, all normals vote.
        level: How often the icosahedron is refined.
        sample: The share of the normals that vote; at least 10,000 do.
        min_height: The least height of a peak, where the highest is 255.
        merge_distance: Peaks whose unit normals are nearer than this merge.
        min_weight: The least weight of a merged peak, where the highest single peak weighs 1.

    Returns:
        The k x 3 directions, heaviest first, and their k weights.
    """
    vectors = shaped(normals, "normals", np.float32, *["n"] * max(np.ndim(normals) - 1, 1), 3)
    votes = None if weights is None else shaped(weights, "weights", np.float32, *vectors.shape[:-1])
    limits = count(min_height, "min_height", 255), merge_distance, min_weight
    peaks = _native.dominant_normals(vectors, votes, count(level, "level"), sample, limits)
    return peaks[:, :3].copy(), peaks[:, 3].copy()


def laplacian(
    points: ArrayLike, *, iterations: int = 2, kernel: int = 3, lambda_: float = 1.0, max_distance: float | None = None
) -> NDArray[np.float64]:
    """Smooths an organized cloud by moving each point towards the weighted mean of its neighbours.

    Args:
        points: rows x cols x 3. Points that are NaN or all zero are missing, and come back as NaN.
        iterations: The number of passes.
        kernel: The window's width in pixels; odd.
        lambda_: How far a point moves in a pass, up to 1.
        max_distance: Neighbours farther than this are ignored, which keeps depth jumps sharp.
    """
    image = shaped(points, "points", None, "rows", "cols", 3)
    smoothed = _native.laplacian(image, count(iterations, "iterations"), count(kernel, "kernel"), lambda_, max_distance)
    return smoothed.reshape(image.shape)


def bilateral(
    points: ArrayLike, *, iterations: int = 2, kernel: int = 3, sigma_length: float = 0.1, sigma_angle: float = 0.15
) -> NDArray[np.float32]:
    """The triangle normals of an organized cloud, smoothed without blurring its edges.

    Args:
        points: rows x cols x 3. Points that are NaN or all zero are missing.
        iterations: The number of passes; 0 gives the plain normals.
        kernel: The window's width in cells; odd.
        sigma_length: The spread of the weight by distance between triangles.
        sigma_angle: The spread of the weight by difference of normals.

    Returns:
        (rows - 1) x (cols - 1) x 2 x 3 unit normals, of each cell's upper right and lower left triangle,
        with NaN where a corner is missing.
    """
    image = shaped(points, "points", None, "rows", "cols", 3)
    passes, width = count(iterations, "iterations"), count(kernel, "kernel")
    normals = _native.bilateral(image, passes, width, sigma_length, sigma_angle)
    return normals.reshape(*image.shape[:2], 2, 3)[:-1, :-1]


def concave_hull(
    points: ArrayLike,
    max_edge: float | None = None,
    *,
    max_circumradius: float | None = None,
    min_triangles: int = 1,
    min_hole_vertices: int = 3,
) -> list[Hull]:
    """The outline of n x 2 points with its holes, as polygons, largest first.

    Args:
        points: Points that are not finite are ignored.
        max_edge: The longest edge of a triangle inside the hull. If neither length is given, it is chosen
            from the points.
        max_circumradius: The largest circumradius of such a triangle, which gives an alpha shape.
        min_triangles: Pieces of fewer triangles are dropped.
        min_hole_vertices: Holes of fewer vertices are filled.
    """
    flat = shaped(points, "points", np.float64, "n", 2)
    limits = count(min_triangles, "min_triangles"), count(min_hole_vertices, "min_hole_vertices")
    hulls = []
    for shell, holes in _native.concave_hull(flat, max_edge, max_circumradius, *limits):
        outer, *inner = (np.append(ring, ring[0]) for ring in (shell, *holes))
        hulls.append(Hull(flat[outer], [flat[ring] for ring in inner], outer, inner))
    return hulls


def clean_polygon(
    polygon: Any,
    holes: Iterable[ArrayLike] = (),
    *,
    simplify: float = 0.0,
    grow: float = 0.0,
    shrink: float = 0.0,
    min_area: float = 0.0,
    min_hole_area: float = 0.0,
) -> list[Polygon]:
    """Repairs a 2D polygon, then simplifies, grows, shrinks and filters it, into valid polygons, largest first.

    Args:
        polygon: An n x 2 shell, or a polygon with a `__geo_interface__`, such as Shapely's or this package's.
        holes: n x 2 inner rings.
        simplify: How far the simplified outline may stray.
        grow: Moves the outline outwards by this much.
        shrink: Then moves it inwards by this much.
        min_area: Smaller pieces are dropped.
        min_hole_area: Smaller holes are filled.
    """
    geometry = getattr(polygon, "__geo_interface__", {"type": "Polygon", "coordinates": [polygon]})
    if geometry["type"] != "Polygon":
        raise ValueError(f"the geometry must be a Polygon, not a {geometry['type']}")
    rings = [shaped(ring, "a ring", np.float64, "n", 2) for ring in (*geometry["coordinates"], *holes)]
    if not rings:
        return []
    pieces = _native.clean_polygon(rings[0], rings[1:], (simplify, grow, shrink), (min_area, min_hole_area))
    return [Polygon(*piece) for piece in pieces]
