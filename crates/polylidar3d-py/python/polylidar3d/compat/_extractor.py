"""The `Polylidar3D` class."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import flags, shaped
from ._mesh import Delaunator, HalfEdgeTriangulation

_UP = (0.0, 0.0, 1.0)
_NO_GROUP = 255


@dataclass(eq=False)
class Polygon:
    """A shell and its holes as point indices. Rings are open: the first point is not repeated."""

    shell: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    holes: list[NDArray[np.int64]] = field(default_factory=list)


@dataclass
class Polylidar3D:
    """Extracts planes and polygons by the paper's region growing. A length of 0 is no limit.

    Attributes:
        alpha: The largest circumradius of a triangle, for 2D points.
        lmax: The longest edge of a triangle.
        min_triangles: The fewest triangles of a plane.
        min_hole_vertices: The fewest vertices of a hole.
        z_thresh: The farthest that a point may lie from its plane.
        norm_thresh: Has no effect, as in `polylidar` 1.0.9.
        norm_thresh_min: The least cosine, of either sign, between a triangle's normal and its plane's.
        task_threads: Has no effect; see `polylidar3d.set_threads`.
    """

    alpha: float = 0.0
    lmax: float = 1.0
    min_triangles: int = 20
    min_hole_vertices: int = 3
    z_thresh: float = 0.0
    norm_thresh: float = 0.9
    norm_thresh_min: float = 0.9
    task_threads: int = 4

    def extract_planes_and_polygons(
        self,
        points: ArrayLike | HalfEdgeTriangulation | None = None,
        plane_normal: ArrayLike = _UP,
        *,
        mesh: HalfEdgeTriangulation | None = None,
        plane_normals: ArrayLike | None = None,
    ) -> tuple[Any, ...]:
        """The planes, as triangle indices, and a `Polygon` for each.

        Returns:
            For n x 2 or n x 3 points, `(mesh, planes, polygons)`. For a mesh, `(planes, polygons)`. Given
            k x 3 normals in place of one, `planes` and `polygons` each hold k lists.
        """
        source = points if mesh is None else mesh
        if isinstance(source, HalfEdgeTriangulation):
            return self.extract_planes_and_polygons_optimized(source, plane_normal, plane_normals=plane_normals)
        if source is None:
            raise TypeError("pass points or a mesh")
        made = Delaunator(source)
        made.triangulate()
        return made, *self.extract_planes_and_polygons_optimized(made, plane_normal, plane_normals=plane_normals)

    def extract_planes_and_polygons_optimized(
        self, mesh: HalfEdgeTriangulation, plane_normal: ArrayLike = _UP, *, plane_normals: ArrayLike | None = None
    ) -> tuple[list[Any], list[Any]]:
        """The same as `extract_planes_and_polygons` for a mesh."""
        normals = np.asarray(plane_normal if plane_normals is None else plane_normals)
        if normals.ndim == 1:
            planes, polygons = self._extract(mesh, normals[None])
            return planes[0], polygons[0]
        return self._extract(mesh, normals)

    def extract_planes_and_polygons_optimized_classified(
        self, mesh: HalfEdgeTriangulation, plane_normals: ArrayLike
    ) -> tuple[list[Any], list[Any]]:
        """The same for k x 3 normals, from the triangles with two or three corners marked by `set_vertex_classes`."""
        if len(mesh.vertex_classes) != len(mesh.vertices):
            raise ValueError("call mesh.set_vertex_classes first")
        return self._extract(mesh, plane_normals, flags(mesh.vertex_classes))

    def extract_tri_set(self, mesh: HalfEdgeTriangulation, plane_normals: ArrayLike) -> NDArray[np.uint8]:
        """For each triangle, the number from 1 of the normal that it belongs to, or 255."""
        groups = np.full(len(mesh.triangles), _NO_GROUP, np.uint8)
        planes, _ = replace(self, min_triangles=1, z_thresh=0.0)._extract(mesh, plane_normals)
        for number, group in enumerate(planes, 1):
            for plane in group:
                groups[plane] = number
        return groups

    def _extract(
        self, mesh: HalfEdgeTriangulation, normals: ArrayLike, mask: NDArray[np.bool_] | None = None
    ) -> tuple[list[list[NDArray[np.int64]]], list[list[Polygon]]]:
        directions = shaped(normals, "plane_normals", np.float64, "k", 3)
        planes: list[list[NDArray[np.int64]]] = [[] for _ in directions]
        polygons: list[list[Polygon]] = [[] for _ in directions]
        if len(directions):
            for direction, triangles, rings in mesh._native.segments(self, directions, mask):
                planes[direction].append(triangles)
                polygons[direction].append(Polygon(*rings))
        return planes, polygons
