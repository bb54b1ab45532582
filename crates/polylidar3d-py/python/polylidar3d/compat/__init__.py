"""The interface of the authors' `polylidar` package, so that a script moves by changing its import.

    from polylidar3d.compat import MatrixDouble, Polylidar3D

Planes come back as triangle indices and polygons as point indices, with no clean-up. New code is better
served by `polylidar3d.extract`.
"""

from .. import _native
from ._extractor import Polygon, Polylidar3D
from ._matrix import MatrixDouble, MatrixFloat, MatrixInt, MatrixUInt8, MatrixULongInt
from ._mesh import (
    Delaunator,
    HalfEdgeTriangulation,
    bilateral_filter_normals,
    create_tri_mesh_copy,
    extract_point_cloud_from_float_depth,
    extract_tri_mesh_from_float_depth,
    extract_tri_mesh_from_organized_point_cloud,
    laplacian_filter_vertices,
)

__all__ = [
    "Delaunator",
    "HalfEdgeTriangulation",
    "MatrixDouble",
    "MatrixFloat",
    "MatrixInt",
    "MatrixUInt8",
    "MatrixULongInt",
    "Polygon",
    "Polylidar3D",
    "bilateral_filter_normals",
    "create_tri_mesh_copy",
    "extract_point_cloud_from_float_depth",
    "extract_tri_mesh_from_float_depth",
    "extract_tri_mesh_from_organized_point_cloud",
    "get_polylidar_version",
    "laplacian_filter_vertices",
    "robust_predicates_activated",
]


def get_polylidar_version() -> str:
    """This package's version."""
    return _native.VERSION


def robust_predicates_activated() -> bool:
    """Always true: the triangulation's tests are exact."""
    return True
