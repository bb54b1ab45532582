"""Recordings and poses."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._cloud import Cloud, describe


class Topic(NamedTuple):
    """A topic's name, its messages' type and number, and whether they are point clouds or depth images."""

    name: str
    type: str
    messages: int
    has_frames: bool


class Frame(Cloud):
    """A `Cloud` from a recording, in the sensor's coordinates. `Recording.frames` makes them.

    Attributes:
        stamp: When it was measured, in seconds.
        frame_id: The name of its coordinate frame.
        pose: The 4 x 4 matrix from those coordinates to the world's, if poses were asked for.
        world: The name of the world's coordinate frame, if the pose is from tf or odometry.
    """

    def __init__(
        self, stamped: tuple[_native.Cloud, float, str], pose: list[list[float]] | None = None, world: str | None = None
    ) -> None:
        native, stamp, frame_id = stamped
        self.stamp: float = stamp
        self.frame_id: str = frame_id
        self.pose: NDArray[np.float64] | None = None if pose is None else np.array(pose)
        self.world = world
        self.path = None
        self._adopt(native)


class Recording:
    """An MCAP file, a ROS 1 bag, a ROS 2 db3 file, or the folder that `ros2 bag record` made. It needs no ROS.

        for frame in Recording("drive.mcap").frames("/points"):
            print(frame.stamp, extract(frame))

    Attributes:
        topics: What it holds.

    Raises:
        ValueError: If it is no recording.
        OSError: If a file cannot be opened.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = os.fspath(path)
        self._native = _native.Recording(path)
        self.topics = [Topic(*topic) for topic in self._native.topics()]

    def frames(
        self,
        topic: str | None = None,
        *,
        frame: str | None = None,
        poses: str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> Iterator[Frame]:
        """Yields a topic's clouds or depth images, one at a time. A file that was cut off gives a warning at the end.

        Args:
            topic: Needed only if several hold frames.
            frame: Give each its pose in this coordinate frame, from tf and odometry. "auto" is the root of the
                sensor's tree. Frames before the first pose or just after the last are left out, with a warning.
            poses: Or take the poses from this file, as `read_poses` reads it.
            options: Keywords of `Cloud`, such as `intrinsics` for images without a CameraInfo.

        Raises:
            ValueError: If the topic is not clear, a message is damaged, or a frame has no pose.
        """
        if frame is not None and poses is not None:
            raise ValueError("pass frame or poses, not both")
        replay, described = self._native.replay(topic, frame, poses), describe(**options)

        def generate() -> Iterator[Frame]:
            while (parts := replay.advance(described)) is not None:
                yield Frame(*parts)
            for message in replay.finish():
                warnings.warn(f"{self._path}: {message}", stacklevel=2)

        return generate()

    def __repr__(self) -> str:
        return f"<Recording: {', '.join(topic.name for topic in self.topics)}>"


def read_poses(path: str | os.PathLike[str], calib: str | os.PathLike[str] | None = None) -> NDArray[np.float64]:
    """Reads poses from sensor to world, as n x 4 x 4.

    Args:
        path: TUM lines, seven numbers a line, KITTI's 3 x 4 lines, Redwood's .log, or a folder of 4 x 4 files.
        calib: KITTI's calibration, which turns its camera's poses into the LiDAR's.
    """
    return np.array(_native.read_poses(path, calib))
