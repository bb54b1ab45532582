"""One map from many frames."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import shaped
from ._config import Config
from ._extract import Source, as_cloud, configured, scene_of
from ._recording import Frame
from ._scene import Scene


@dataclass(frozen=True, eq=False)
class Occupancy:
    """The floor as a planner's grid, with the values of ROS's OccupancyGrid.

    Attributes:
        cells: Rows along y, columns along x: 0 is free, 100 occupied and -1 unknown.
        resolution: A cell's side in metres.
        origin: The outer corner of `cells[0, 0]` and the floor's height, along `axes`.
        axes: The grid's x, y and z in the world. They are the world's own if the floor faces z.
    """

    cells: NDArray[np.int8]
    resolution: float
    origin: tuple[float, float, float]
    axes: list[list[float]]


class Map:
    """Fuses the frames of a moving sensor. Each real surface comes out once, with an id that lasts.

        world = Map()
        world.extend(Recording("walk.mcap").frames(frame="odom"))
        world.save("room.glb")
        world.save("floor.yaml")

    The arguments are those of `Extractor`. The configuration's section `map` governs the fusion.
    """

    def __init__(
        self,
        preset: str | Config = "auto",
        *,
        config: Config | str | os.PathLike[str] | None = None,
        device: str = "cpu",
        **overrides: Any,
    ) -> None:
        self._native = _native.Map(configured(preset, config, overrides)._native, device)
        # What the map's scene takes over from the last frame.
        self._facts: dict[str, Any] = {}

    def update(self, source: Source, pose: ArrayLike | None = None, **options: Any) -> Scene:
        """Adds a frame, and returns that frame's own surfaces in the sensor's coordinates.

        Args:
            source: An array, a file's path, a `Cloud` or a recording's `Frame`.
            pose: The 4 x 4 matrix from the source's coordinates to the world's. A `Frame` may bring its own.
            options: Keywords of `Cloud`.

        Raises:
            ValueError: If there is no pose or it is no rigid motion. The map is then as it was.
        """
        cloud, world = as_cloud(source, options), None
        if pose is None and isinstance(cloud, Frame):
            pose, world = cloud.pose, cloud.world
        if pose is None:
            raise ValueError("a frame needs a pose; for a recording, pass frame= or poses= to Recording.frames")
        moves = isinstance(cloud, Frame) and world != cloud.frame_id
        found = self._native.update(cloud._native, shaped(pose, "pose", float, 4, 4).tolist(), world if moves else None)
        scene = scene_of(found, cloud)
        self._facts = {"crs": scene.crs, "unit": scene.unit, "stamp": scene.stamp, "frame_id": world}
        return scene

    def extend(self, frames: Iterable[Source], poses: Iterable[ArrayLike] | None = None, **options: Any) -> None:
        """Adds each frame, with its own pose or the one at its place in `poses`.

        Raises:
            ValueError: As `update`, or once the counts of frames and poses turn out to differ.
        """
        remaining = iter(() if poses is None else poses)
        for index, frame in enumerate(frames):
            pose = next(remaining, None)
            if poses is not None and pose is None:
                raise ValueError(f"there are more frames than the {index} poses")
            self.update(frame, pose, **options)
        if next(remaining, None) is not None:
            raise ValueError("there are more poses than frames")

    def scene(self) -> Scene:
        """The surfaces in the world's coordinates. `Surface.segment` is the lasting id. There are no labels."""
        scene = scene_of(self._native.scene(), None)
        vars(scene).update(self._facts)
        return scene

    def occupancy(self) -> Occupancy:
        """Where the floor is free, where something is in the way, and what was not seen.

        Raises:
            ValueError: If no surface faces up.
        """
        return Occupancy(**self._native.occupancy())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the map as `Scene.save` does, or for .pgm or .yaml both files of a grid that Nav2 loads."""
        messages = self._native.save_occupancy(path)
        if messages is None:
            self.scene().save(path)
        for message in messages or []:
            warnings.warn(message, stacklevel=2)
