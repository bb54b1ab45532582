"""Turns point clouds, depth images and meshes into planes, as valid concave polygons with holes.

Start with `extract`. `polylidar3d.compat` has the interface of the authors' `polylidar` package.
"""

from . import _native
from ._cloud import Cloud
from ._config import Config
from ._extract import Extractor, extract, set_threads
from ._map import Map, Occupancy
from ._recording import Frame, Recording, Topic, read_poses
from ._scene import Hull, Neighbour, Polygon, Scene, Surface, merge
from ._stages import bilateral, clean_polygon, concave_hull, dominant_normals, laplacian
from ._survey import Survey, survey

__version__ = _native.VERSION
PRESETS = tuple(_native.PRESETS)

__all__ = [
    "PRESETS",
    "Cloud",
    "Config",
    "Extractor",
    "Frame",
    "Hull",
    "Map",
    "Neighbour",
    "Occupancy",
    "Polygon",
    "Recording",
    "Scene",
    "Surface",
    "Survey",
    "Topic",
    "bilateral",
    "clean_polygon",
    "concave_hull",
    "dominant_normals",
    "extract",
    "laplacian",
    "merge",
    "read_poses",
    "set_threads",
    "survey",
]
