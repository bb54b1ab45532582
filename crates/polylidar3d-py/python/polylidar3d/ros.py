"""A ROS 2 node: `python -m polylidar3d.ros --ros-args -r points:=/lidar/points`. docs/mapping.md lists its topics.

Messages stay serialized on their way in and out: the compiled half decodes frames and poses, and encodes markers.
"""

from __future__ import annotations

import array
import contextlib
import json
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _native
from ._cloud import describe
from ._config import Config
from ._extract import Extractor
from ._map import Map
from ._recording import Frame

try:
    import rclpy
    from nav_msgs.msg import OccupancyGrid, Odometry
    from rcl_interfaces.msg import ParameterDescriptor
    from rclpy.executors import ExternalShutdownException
    from rclpy.node import Node
    from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
    from rclpy.serialization import serialize_message
    from sensor_msgs.msg import CameraInfo, Image, PointCloud2
    from visualization_msgs.msg import MarkerArray
except ImportError as error:
    raise ImportError(f"{error}; source ROS 2's setup file, or install polylidar3d[ros]") from None

# The node's own parameters. Every other one is a key of the configuration.
_DEFAULTS: dict[str, Any] = {
    "preset": "auto",
    "config": "",
    "world_frame": "odom",
    "base_frame": "base_link",
    "mount": "",
    "map_period": 1.0,
}
# The seconds that a frame may wait for its pose.
_PATIENCE = 0.5


class SurfaceNode(Node):  # type: ignore[misc]
    """Publishes each frame's surfaces, and once there are poses the map and its occupancy grid."""

    def __init__(self, **options: Any) -> None:
        super().__init__("polylidar3d", automatically_declare_parameters_from_overrides=True, **options)
        self._own, config = self._read_parameters()
        self._extractor, self._map, self._tree = Extractor(config), Map(config), _native.TransformTree()
        self._camera_info: bytes | None = None
        self._waiting: Frame | None = None
        self._is_stale = False

        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._surfaces = self.create_publisher(MarkerArray, "~/surfaces", 1)
        self._map_markers = self.create_publisher(MarkerArray, "~/map", latched)
        self._grid = self.create_publisher(OccupancyGrid, "~/occupancy", latched)
        self.create_timer(float(self._own["map_period"]), partial(self._guarded, self._publish_map))

        # With a queue of one, frames that come during an extraction are dropped.
        newest, all_of = (QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT) for depth in (1, 200))
        self._listen(PointCloud2, "points", newest, self._on_frame)
        self._listen(Image, "depth", newest, self._on_frame)
        self._listen(CameraInfo, "camera_info", newest, self._on_camera_info)
        self._listen(Odometry, "odom", all_of, self._on_pose)
        with contextlib.suppress(ImportError):
            from tf2_msgs.msg import TFMessage

            self._listen(TFMessage, "/tf", all_of, self._on_pose)
            static = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            self._listen(TFMessage, "/tf_static", static, self._on_pose)

    def _read_parameters(self) -> tuple[dict[str, Any], Config]:
        """Reads those that were given, and declares the rest with the values in use."""
        given = {name: parameter.value for name, parameter in self.get_parameters_by_prefix("").items()}
        own = {name: given.get(name, default) for name, default in _DEFAULTS.items()}
        keys = {name: value for name, value in given.items() if name not in own and not _is_of_ros(name)}
        config = Config(own["preset"], file=own["config"] or None, **keys)
        if len(own["mount"]) not in (0, 7):
            raise ValueError("mount must be seven numbers: x, y, z, qx, qy, qz and qw")
        values = dict(own)
        for name, value in config.to_dict().items():
            values |= (
                {f"{name}.{key}": part for key, part in value.items()} if isinstance(value, dict) else {name: value}
            )
        for name, value in values.items():
            # They are read once, so a later change is refused rather than ignored.
            fixed = ParameterDescriptor(read_only=True, dynamic_typing=True)
            if name in given:
                self.set_descriptor(name, fixed)
            else:
                # ROS has no lists of lists, so those are text.
                self.declare_parameter(name, json.dumps(value) if name == "normals.fixed" else value, fixed)
        return own, config

    def _listen(self, kind: Any, topic: str, qos: QoSProfile, take: Callable[[str, str, bytes], None]) -> None:
        name = f"{kind.__module__.split('.')[0]}/{kind.__name__}"
        resolved = self.resolve_topic_name(topic)
        self.create_subscription(
            kind, topic, lambda message: self._guarded(take, resolved, name, message), qos, raw=True
        )

    def _guarded(self, task: Callable[..., None], *arguments: Any) -> None:
        """A bad message costs a line in the log, not the node."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                task(*arguments)
            except ValueError as error:
                self.get_logger().error(str(error), throttle_duration_sec=5.0)
        if caught:
            self.get_logger().warning("; ".join(str(entry.message) for entry in caught), throttle_duration_sec=30.0)

    def _on_camera_info(self, _topic: str, _kind: str, message: bytes) -> None:
        self._camera_info = message

    def _on_pose(self, topic: str, kind: str, message: bytes) -> None:
        self._tree.add(topic, kind, message)
        self._work()

    def _on_frame(self, topic: str, kind: str, message: bytes) -> None:
        if kind == "sensor_msgs/Image" and self._camera_info is None:
            raise ValueError(
                f"{topic} needs a CameraInfo, and none has come on {self.resolve_topic_name('camera_info')}"
            )
        frame = Frame(_native.decode(topic, kind, message, self._camera_info, describe()))
        if self._own["mount"]:
            self._mount(frame.frame_id)
        # If each frame took the place of the one before, poses that lag by a frame would never be used.
        if self._waiting is None or not 0 <= frame.stamp - self._waiting.stamp < _PATIENCE:
            self._waiting = frame
            self._work()

    def _mount(self, frame_id: str) -> None:
        link = Odometry(child_frame_id=frame_id)
        link.header.frame_id = self._own["base_frame"]
        at, turn = link.pose.pose.position, link.pose.pose.orientation
        at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w = map(float, self._own["mount"])
        self._tree.add("tf_static", "nav_msgs/Odometry", serialize_message(link))

    def _work(self) -> None:
        frame, world = self._waiting, self._own["world_frame"]
        if frame is None:
            return
        try:
            pose = self._tree.at(frame.frame_id, world, frame.stamp) if world else None
            if pose is None and world:
                return
        except ValueError as error:
            self.get_logger().warning(f"no map: {error}", throttle_duration_sec=30.0)
            pose = None
        self._waiting, frame.world = None, world
        if pose is None:
            scene = self._extractor.extract(frame)
        else:
            frame.pose = np.array(pose)
            scene, self._is_stale = self._map.update(frame), True
        self._surfaces.publish(scene._export().markers())

    def _publish_map(self) -> None:
        if not self._is_stale:
            return
        scene, self._is_stale = self._map.scene(), False
        self._map_markers.publish(scene._export().markers())
        grid, message = self._map.occupancy(), OccupancyGrid()
        if grid.axes[2] != [0.0, 0.0, 1.0]:
            raise ValueError(f"no occupancy grid: the floor does not face z in {scene.frame_id}")
        message.header.frame_id = scene.frame_id
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(round((scene.stamp or 0) * 1e9), 10**9)
        message.info.resolution = grid.resolution
        message.info.height, message.info.width = grid.cells.shape
        corner = message.info.origin.position
        corner.x, corner.y, corner.z = grid.origin
        message.data = array.array("b", grid.cells.tobytes())
        self._grid.publish(message)


def _is_of_ros(name: str) -> bool:
    return name in ("use_sim_time", "start_type_description_service") or name.startswith("qos_overrides")


def main() -> None:
    """Runs the node until it is interrupted."""
    rclpy.init()
    try:
        rclpy.spin(SurfaceNode())
    except (ValueError, OSError) as error:
        raise SystemExit(f"error: {error}") from None
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
