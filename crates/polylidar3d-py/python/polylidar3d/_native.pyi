import os
from collections.abc import Sequence
from typing import Any, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypeAlias

from ._scene import Surface

_Path: TypeAlias = str | os.PathLike[str]
_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.int64]

__all__ = [
    "PRESETS",
    "VERSION",
    "Cloud",
    "Config",
    "Export",
    "Extractor",
    "Mesh",
    "bilateral",
    "clean_polygon",
    "concave_hull",
    "dominant_normals",
    "flatten",
    "laplacian",
    "parse_intrinsics",
    "set_threads",
]

VERSION: str
PRESETS: list[str]

@final
class Config:
    def __new__(cls, preset: str) -> Config: ...
    def with_toml(self, text: str) -> Config: ...
    def with_file(self, path: _Path) -> Config: ...
    def with_values(self, values: list[tuple[str, str]]) -> Config: ...
    def to_toml(self) -> str: ...
    def to_json(self) -> str: ...

@final
class Cloud:
    @staticmethod
    def of_array(array: NDArray[Any], options: object) -> Cloud: ...
    @staticmethod
    def of_file(path: _Path, options: object) -> Cloud: ...
    @property
    def warnings(self) -> list[str]: ...
    def describe(self) -> tuple[str, int, tuple[int, int] | None, float]: ...
    def crs(self) -> str | None: ...
    def points(self) -> _Floats: ...
    def triangles(self) -> NDArray[np.uint32] | None: ...

@type_check_only
class _Found(TypedDict):
    surfaces: list[dict[str, Any]]
    labels: NDArray[np.int32]
    timings: dict[str, float]
    chosen: dict[str, float]
    why_empty: list[str]
    warnings: list[str]
    notes: list[str]
    up: list[float]

@final
class Extractor:
    def __new__(cls, config: Config, device: str) -> Extractor: ...
    def extract(self, cloud: Cloud, continued: bool) -> _Found: ...

@final
class Export:
    def __new__(
        cls,
        surfaces: Sequence[Surface],
        labels: NDArray[np.int32],
        cloud: Cloud | None,
        crs: str | None,
        unit: float,
        up: Sequence[float],
    ) -> Export: ...
    def save(self, path: _Path, name: str) -> list[str]: ...
    def picture(self, size: int) -> bytes: ...

@final
class Mesh:
    @staticmethod
    def delaunay(points: _Floats) -> Mesh: ...
    @staticmethod
    def of_triangles(points: _Floats, triangles: NDArray[np.uint32]) -> Mesh: ...
    @staticmethod
    def of_grid(points: _Floats, height: int, width: int) -> tuple[Mesh, NDArray[np.uint64]]: ...
    def triangles(self) -> _Indices: ...
    def twins(self) -> NDArray[np.uint64]: ...
    def normals(self) -> _Floats: ...
    def set_normals(self, normals: NDArray[np.float32]) -> None: ...
    def compute_normals(self) -> None: ...
    def laplacian(self, iterations: int, lambda_: float) -> tuple[_Indices, _Floats]: ...
    def bilateral(self, iterations: int, sigma_length: float, sigma_angle: float) -> None: ...
    def segments(
        self, parameters: object, directions: _Floats, mask: NDArray[np.bool_] | None
    ) -> list[tuple[int, _Indices, tuple[_Indices, list[_Indices]]]]: ...

def parse_intrinsics(text: str) -> list[float]: ...
def set_threads(count: int) -> None: ...
def flatten(surface: Surface) -> tuple[_Floats, list[_Floats]]: ...
def dominant_normals(
    normals: NDArray[np.float32],
    weights: NDArray[np.float32] | None,
    level: int,
    sample: float,
    peaks: tuple[int, float, float],
) -> _Floats: ...
def laplacian(
    points: NDArray[Any], iterations: int, kernel: int, lambda_: float, max_distance: float | None
) -> _Floats: ...
def bilateral(
    points: NDArray[Any], iterations: int, kernel: int, sigma_length: float, sigma_angle: float
) -> NDArray[np.float32]: ...
def concave_hull(
    points: _Floats, max_edge: float | None, max_circumradius: float | None, min_triangles: int, min_hole_vertices: int
) -> list[tuple[_Indices, list[_Indices]]]: ...
def clean_polygon(
    shell: _Floats, holes: list[_Floats], distances: tuple[float, float, float], areas: tuple[float, float]
) -> list[tuple[_Floats, list[_Floats]]]: ...
