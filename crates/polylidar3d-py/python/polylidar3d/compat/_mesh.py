"""Half-edge meshes, their constructors and their filters."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._arrays import corner_indices, count, numbers, packed, shaped
from .._cloud import Cloud

_Element = TypeVar("_Element", bound=np.generic)


class HalfEdgeTriangulation:
    """A triangle mesh. The constructors of this module make one; by itself it has only vertices.

    The arrays that it gives are read-only, since a change to them would not reach the mesh.
    """

    counter_clock_wise = True

    def __init__(self, in_vertices: ArrayLike) -> None:
        points = numbers(in_vertices, "points")
        if points.ndim != 2 or points.shape[1] < 2:
            raise ValueError(f"points must have the shape n x 2 or n x 3, not {points.shape}")
        self._vertices: NDArray[np.float64] = packed(points[:, :3], np.float64)
        self._native = _native.Mesh.delaunay(self._vertices[:0])
        self._classes: NDArray[np.uint8] = np.empty((0, 1), np.uint8)
        self._triangles: NDArray[np.int64] | None = None

    def _adopt(self, native: _native.Mesh, calc_normals: bool) -> None:
        self._native, self._triangles = native, None
        if calc_normals:
            self.compute_triangle_normals()

    @property
    def vertices(self) -> NDArray[np.float64]:
        """The points, in the order they were given."""
        return _read_only(self._vertices.view())

    @property
    def triangles(self) -> NDArray[np.int64]:
        """Each triangle's three point indices, counter-clockwise seen from its normal's side."""
        if self._triangles is None:
            self._triangles = _read_only(self._native.triangles())
        return self._triangles

    @property
    def halfedges(self) -> NDArray[np.uint64]:
        """For each triangle's three edges, the opposite half-edge, or the largest uint64 on a border."""
        return _read_only(self._native.twins())

    @property
    def triangle_normals(self) -> NDArray[np.float64]:
        """Each triangle's unit normal, once they have been computed or set."""
        return _read_only(self._native.normals())

    @property
    def vertex_classes(self) -> NDArray[np.uint8]:
        """What `set_vertex_classes` was given."""
        return self._classes

    def compute_triangle_normals(self) -> None:
        """Computes the normals from the vertices."""
        self._native.compute_normals()

    def set_triangle_normals(self, triangle_normals: ArrayLike) -> None:
        """Replaces the normals, as with smoothed ones."""
        self._native.set_normals(shaped(triangle_normals, "triangle_normals", np.float32, "m", 3))

    def set_vertex_classes(self, vertex_classes: ArrayLike, copy: bool = True) -> None:
        """Marks, by a value other than 0, the points that the classified extraction may use."""
        classes = np.array(vertex_classes, np.uint8).reshape(-1, 1)
        if len(classes) != len(self._vertices):
            raise ValueError(f"there are {len(classes)} classes for {len(self._vertices)} points")
        self._classes = classes


class Delaunator(HalfEdgeTriangulation):
    """A mesh whose triangles come from `triangulate`."""

    def triangulate(self) -> None:
        """Joins the points by the Delaunay triangulation of their x and y."""
        self._adopt(_native.Mesh.delaunay(self._vertices), calc_normals=False)


def create_tri_mesh_copy(vertices: ArrayLike, triangles: ArrayLike, calc_normals: bool = True) -> HalfEdgeTriangulation:
    """A mesh of n x 3 vertices and m x 3 point indices."""
    mesh = HalfEdgeTriangulation(shaped(vertices, "vertices", np.float64, "n", 3).copy())
    mesh._adopt(_native.Mesh.of_triangles(mesh._vertices, corner_indices(triangles)), calc_normals)
    return mesh


def extract_tri_mesh_from_organized_point_cloud(
    points: ArrayLike, rows: int, cols: int, stride: int = 2, calc_normals: bool = True
) -> tuple[HalfEdgeTriangulation, NDArray[np.uint64]]:
    """The right-cut mesh of n x 3 points in rows, with NaN where there is none.

    `rows` and `cols` are those of the image from which every `stride`-th point has already been taken.

    Returns:
        The mesh, and for each triangle of the full grid its index in the mesh or the largest uint64.
    """
    height, width = (len(range(0, count(size, "rows and cols"), _step(stride))) for size in (rows, cols))
    mesh = HalfEdgeTriangulation(shaped(points, "points", np.float64, height * width, 3))
    native, kept = _native.Mesh.of_grid(mesh._vertices, height, width)
    mesh._adopt(native, calc_normals)
    return mesh, kept.reshape(height, width, 2)[:-1, :-1].ravel()


def extract_point_cloud_from_float_depth(
    image: ArrayLike, intrinsics: ArrayLike, extrinsics: ArrayLike, stride: int = 2
) -> NDArray[np.float64]:
    """x, y and z, one after the other, of every `stride`-th row and column of a depth image in metres."""
    depth = shaped(image, "image", np.float32, "rows", "cols")[:: _step(stride), ::stride]
    camera = shaped(intrinsics, "intrinsics", np.float64, 3, 3) / [[stride], [stride], [1]]
    return Cloud(depth, intrinsics=camera, depth_scale=1, pose=extrinsics).points.ravel()


def extract_tri_mesh_from_float_depth(
    image: ArrayLike, intrinsics: ArrayLike, extrinsics: ArrayLike, stride: int = 2, calc_normals: bool = True
) -> HalfEdgeTriangulation:
    """The right-cut mesh of a depth image in metres."""
    points = extract_point_cloud_from_float_depth(image, intrinsics, extrinsics, stride).reshape(-1, 3)
    rows, cols = np.asarray(image).shape
    return extract_tri_mesh_from_organized_point_cloud(points, rows, cols, stride, calc_normals)[0]


def laplacian_filter_vertices(mesh: HalfEdgeTriangulation, iterations: int, _lambda: float) -> None:
    """Smooths the mesh's vertices. The array that the mesh was made from stays as it is."""
    indices, positions = mesh._native.laplacian(count(iterations, "iterations"), _lambda)
    mesh._vertices = mesh._vertices.copy()
    mesh._vertices[indices] = positions[:, : mesh._vertices.shape[1]]


def bilateral_filter_normals(
    mesh: HalfEdgeTriangulation, iterations: int, sigma_length: float, sigma_angle: float
) -> None:
    """Smooths the mesh's triangle normals."""
    mesh._native.bilateral(count(iterations, "iterations"), sigma_length, sigma_angle)


def _read_only(array: NDArray[_Element]) -> NDArray[_Element]:
    array.flags.writeable = False
    return array


def _step(stride: int) -> int:
    if stride < 1:
        raise ValueError(f"stride must be 1 or more, not {stride}")
    return stride
