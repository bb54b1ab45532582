"""The results."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import count, packed

if TYPE_CHECKING:
    import shapely.geometry


@dataclass(frozen=True, eq=False, repr=False)
class Polygon:
    """A valid polygon. Rings are closed; the shell runs counter-clockwise and the holes clockwise.

    Attributes:
        shell: The outer ring, a point in each row.
        holes: The inner rings.
    """

    shell: NDArray[np.float64]
    holes: list[NDArray[np.float64]]

    def to_shapely(self) -> shapely.geometry.Polygon:
        """The same polygon for Shapely, which must be installed."""
        import shapely.geometry

        return shapely.geometry.Polygon(self.shell, self.holes)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "Polygon", "coordinates": [ring.tolist() for ring in (self.shell, *self.holes)]}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.shell) - 1} vertices, {len(self.holes)} holes>"


@dataclass(frozen=True, eq=False, repr=False)
class Hull(Polygon):
    """A piece of a concave hull, whose vertices are input points.

    Attributes:
        shell_indices: The input's rows that make the shell, closed like it.
        hole_indices: The same for each hole.
    """

    shell_indices: NDArray[np.int64]
    hole_indices: list[NDArray[np.int64]]


class Neighbour(NamedTuple):
    """A surface that borders another.

    Attributes:
        surface: Its `Surface.index`.
        kind: "ridge" or "valley" where the two meet, "step" where one only ends as the other begins.
        length: The length of their border.
    """

    surface: int
    kind: str
    length: float


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Polygon):
    """A polygon on the plane `normal @ point + offset == 0`, in the input's own coordinates and units.

    Attributes:
        shell: The outer ring, n x 3 and closed, counter-clockwise seen from the normal's side.
        holes: The inner rings.
        segment: The label of its points in `Scene.labels`. One segment may give several surfaces.
        normal: A unit vector that faces the sensor, up for unorganized points, or as a mesh's winding says.
        offset: The signed distance of the origin from the plane.
        centroid: The centre of its area.
        area: Its area within the plane, without the holes.
        rmse: The root mean square distance of the segment's points from the plane.
        index: Its place in `Scene.surfaces` as they came, by which neighbours name it.
        part: The same for all faces of one building or object. None for depth images and the other methods.
        ground: Whether that part is the ground or floor that others stand on.
        neighbours: The surfaces that border it.
    """

    segment: int
    normal: NDArray[np.float64]
    offset: float
    centroid: NDArray[np.float64]
    area: float
    rmse: float
    index: int = 0
    part: int | None = None
    ground: bool = False
    neighbours: tuple[Neighbour, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "neighbours", tuple(map(Neighbour._make, self.neighbours)))

    def to_shapely(self, in_plane: bool = False) -> shapely.geometry.Polygon:
        """The polygon for Shapely, with x, y and z as in the input.

        Shapely measures in x and y, so it sees a roof from above and a wall as a line. With `in_plane`
        the polygon is 2D in the plane's own axes around the centroid, always valid and of the true area.
        """
        return Polygon(*_native.flatten(self)).to_shapely() if in_plane else super().to_shapely()

    def __repr__(self) -> str:
        normal = ", ".join(f"{value:.3f}" for value in self.normal)
        return f"<Surface: area {self.area:.4g}, normal ({normal}), {len(self.holes)} holes>"


@dataclass(eq=False, repr=False)
class Scene:
    """The surfaces of one cloud. A notebook shows it as a picture. It pickles, without the cloud's points.

    Attributes:
        surfaces: The surfaces, largest first. `save` writes this list, also after you have filtered it.
        labels: Each point's `Surface.segment`, or -1; rows x cols for organized points and depth images.
        timings: The seconds that each stage took.
        chosen: The values that were chosen from the data, by the key that overrides each.
        why_empty: If there is no surface, what each stage lost and which key governs it.
        crs: The coordinate reference system, as "EPSG:code" or well-known text, if one is known.
        unit: Metres in one unit of the coordinates.
        path: The file that the cloud was read from, if any.
        warnings: Reasons to doubt the result, each with the key that would settle it. They are also raised as warnings.
        notes: What was mended in the input, or could not be seen in it.
        stamp: For a recording's frame, its time in seconds.
        frame_id: For a recording's frame, the name of the coordinate frame.
    """

    surfaces: list[Surface]
    labels: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    timings: dict[str, float] = field(default_factory=dict)
    chosen: dict[str, float] = field(default_factory=dict)
    why_empty: list[str] = field(default_factory=list)
    crs: str | None = None
    unit: float = 1.0
    path: Path | None = None
    _up: list[float] = field(default_factory=lambda: [0.0, 0.0, 1.0])
    _cloud: _native.Cloud | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    stamp: float | None = None
    frame_id: str | None = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the surfaces, whole or not at all, in the format that the extension names.

        The formats are the command's: .json, .geojson, .fgb, .dxf, .city.json, .ply, .obj, .glb, .svg, .png, .html
        and .mcap.

        Raises:
            ValueError: If no format has that extension, or the file is the one that was read.
            OSError: If the file cannot be written.
        """
        if self.path and self.path.exists() and os.path.exists(path) and self.path.samefile(path):
            raise ValueError(f"{os.fspath(path)} is the input, which is never overwritten")
        for message in self._export().save(path, self.path.name if self.path else "surfaces"):
            warnings.warn(message, stacklevel=2)

    def to_png(self, size: int = 800) -> bytes:
        """A picture of the points and the surfaces' outlines, `size` pixels along its longer side."""
        return self._export().picture(count(size, "size"))

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def _export(self) -> _native.Export:
        crs = None if self.crs is None else str(self.crs)
        return _native.Export(
            self.surfaces,
            packed(self.labels, np.int32),
            self._cloud,
            crs,
            self.unit,
            self._up,
            (self.stamp, self.frame_id),
        )

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The surfaces as features in the input's coordinates, as `GeoDataFrame.from_features` takes them."""
        features = [
            {
                "type": "Feature",
                "geometry": surface.__geo_interface__,
                "properties": {
                    "segment": surface.segment,
                    "normal": surface.normal.tolist(),
                    "offset": surface.offset,
                    "area": surface.area,
                    "rmse": surface.rmse,
                    **_links(surface),
                },
            }
            for surface in self.surfaces
        ]
        return {"type": "FeatureCollection", "features": features}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_cloud": None}

    def __repr__(self) -> str:
        if not self.surfaces:
            return f"<Scene: {'; '.join(['no surfaces', *self.why_empty])}>"
        return f"<Scene: {len(self.surfaces)} surfaces, total area {sum(s.area for s in self.surfaces):.4g}>"


def _links(surface: Surface) -> dict[str, Any]:
    if surface.part is None:
        return {}
    neighbours = [neighbour._asdict() for neighbour in surface.neighbours]
    return {"surface": surface.index, "part": surface.part, "ground": surface.ground, "neighbours": neighbours}


def merge(scenes: Iterable[Scene]) -> Scene:
    """One scene with the surfaces of several, such as a survey's tiles, to save as one file.

    Segments and parts are renumbered to stay distinct. Surfaces are not joined, and labels are left out.

    Raises:
        ValueError: If the scenes differ in coordinate reference system or unit.
    """
    merged, first_segment, first_part = Scene([]), 0, 0
    found: list[tuple[int, Surface]] = []
    for index, scene in enumerate(scenes):
        if index == 0:
            merged.crs, merged.unit, merged._up = scene.crs, scene.unit, scene._up
        if (scene.crs, scene.unit) != (merged.crs, merged.unit):
            name = scene.path or f"scene {index}"
            raise ValueError(f"{name} has another coordinate reference system or unit than the first scene")
        for surface in scene.surfaces:
            part = None if surface.part is None else first_part + surface.part
            found.append((index, replace(surface, segment=first_segment + surface.segment, part=part)))
        first_segment += max((surface.segment + 1 for surface in scene.surfaces), default=0)
        first_part += max((surface.part + 1 for surface in scene.surfaces if surface.part is not None), default=0)
    found.sort(key=lambda entry: -entry[1].area)
    places = {(source, surface.index): place for place, (source, surface) in enumerate(found)}
    for place, (source, surface) in enumerate(found):
        kept = (other for other in surface.neighbours if (source, other.surface) in places)
        neighbours = tuple(other._replace(surface=places[source, other.surface]) for other in kept)
        merged.surfaces.append(replace(surface, index=place, neighbours=neighbours))
    return merged
