"""Recordings written by the `rosbags` package, of a camera that moves through a small room."""

from contextlib import closing

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

CAMERA = (130.0, 130.0, 79.5, 59.5)
START = 1_700_000_000
CONTAINERS = ["bag", "bag-lz4", "bag-bz2", "db3", "db3-zstd", "mcap", "mcap-zstd"]
# The camera on its carrier: 1 m up, looking along x and 30 degrees down.
MOUNT = (0.0, 0.0, 1.0, -(0.375**0.5), 0.375**0.5, -(0.125**0.5), 0.125**0.5)


def matrix(x, y, z, i, j, k, w):
    cross = np.array([[0, -k, j], [k, 0, -i], [-j, i, 0]])
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = np.eye(3) + 2 * w * cross + 2 * cross @ cross, (x, y, z)
    return pose


def carrier(time):
    """It drives along y and turns, both evenly, so that interpolation is exact."""
    return 0.0, time - 0.4, 0.0, 0.0, 0.0, np.sin(0.2 * time), np.cos(0.2 * time)


def depth_at(time):
    """Millimetres, and the camera's pose. There is a floor, a wall at x = 2.5 and a box around (1.4, 0.2)."""
    pose = matrix(*carrier(time)) @ matrix(*MOUNT)
    rows, cols = np.mgrid[:120, :160]
    rays = np.dstack([(cols - CAMERA[2]) / CAMERA[0], (rows - CAMERA[3]) / CAMERA[1], np.ones(rows.shape)])
    rays, eye = rays @ pose[:3, :3].T, pose[:3, 3]
    to_floor, to_wall = -eye[2] / rays[..., 2], (2.5 - eye[0]) / rays[..., 0]
    ends = np.array([([1.2, 0.0, 0.0] - eye) / rays, ([1.6, 0.4, 0.3] - eye) / rays])
    enter, leave = ends.min(0).max(-1), ends.max(0).min(-1)
    depth = np.minimum.reduce([np.where(to_floor > 0, to_floor, 9), to_wall, np.where(enter < leave, enter, 9)])
    return np.round(1000 * depth).astype(np.uint16), pose


TIMES = [0.05 + 0.1 * frame for frame in range(8)]


class Bag:
    """Writes messages given as nested keywords, in ROS 1's or ROS 2's types."""

    def __init__(self, folder, container):
        kind, _, packing = container.partition("-")
        self.is_ros1, self.connections = kind == "bag", {}
        self.types = get_typestore(Stores.ROS1_NOETIC if self.is_ros1 else Stores.ROS2_HUMBLE)
        self.path = folder / (f"{container}.bag" if self.is_ros1 else container)
        if self.is_ros1:
            self.types.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/TFMessage"))
            self.writer = rosbag1.Writer(self.path)
            self.writer.chunk_threshold = 50_000
            if packing:
                self.writer.set_compression(rosbag1.Writer.CompressionFormat[packing.upper()])
        else:
            plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
            self.writer = rosbag2.Writer(self.path, version=9, storage_plugin=plugin)
            if packing:
                mode = rosbag2.CompressionMode.STORAGE if kind == "mcap" else rosbag2.CompressionMode.MESSAGE
                self.writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
        self.writer.open()

    def close(self):
        self.writer.close()

    def make(self, kind, *values):
        return self.types.types[kind.replace("/", "/msg/")](*values)

    def header(self, time, frame_id):
        stamp = self.make("builtin_interfaces/Time", START + int(time), round(time % 1 * 1e9))
        return self.make("std_msgs/Header", *[0] * self.is_ros1, stamp, frame_id)

    def write(self, topic, time, kind, *values):
        message = self.make(kind, *values)
        if topic not in self.connections:
            self.connections[topic] = self.writer.add_connection(topic, message.__msgtype__, typestore=self.types)
        serialize = self.types.serialize_ros1 if self.is_ros1 else self.types.serialize_cdr
        self.writer.write(
            self.connections[topic], START * 10**9 + round(time * 1e9), serialize(message, message.__msgtype__)
        )

    def transform(self, topic, time, parent, child, pose):
        parts = self.make("geometry_msgs/Vector3", *pose[:3]), self.make("geometry_msgs/Quaternion", *pose[3:])
        link = self.header(time, parent), child, self.make("geometry_msgs/Transform", *parts)
        self.write(topic, time, "tf2_msgs/TFMessage", [self.make("geometry_msgs/TransformStamped", *link)])

    def odometry(self, time):
        pose, still = carrier(time), self.make("geometry_msgs/Vector3", 0.0, 0.0, 0.0)
        parts = self.make("geometry_msgs/Point", *pose[:3]), self.make("geometry_msgs/Quaternion", *pose[3:])
        pose = self.make("geometry_msgs/PoseWithCovariance", self.make("geometry_msgs/Pose", *parts), np.zeros(36))
        twist = self.make(
            "geometry_msgs/TwistWithCovariance", self.make("geometry_msgs/Twist", still, still), np.zeros(36)
        )
        self.write("/odom", time, "nav_msgs/Odometry", self.header(time, "odom"), "base_link", pose, twist)

    def image(self, topic, time, encoding, pixels):
        """Each row is followed by three bytes of padding."""
        data = np.pad(pixels.view(np.uint8).reshape(120, -1), [(0, 0), (0, 3)])
        values = 120, 160, encoding, int(pixels.dtype.byteorder == ">"), data.shape[1], data.ravel()
        self.write(topic, time, "sensor_msgs/Image", self.header(time, "camera"), *values)

    def camera_info(self, topic, time, scale=1):
        fx, fy, cx, cy = np.array(CAMERA) * scale + np.array([0, 0, 1, 1]) * (scale - 1) / 2
        matrices = np.zeros(5), np.array([fx, 0, cx, 0, fy, cy, 0, 0, 1]), np.eye(3).ravel(), np.zeros(12)
        rest = 0, 0, self.make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
        size = 120 * scale, 160 * scale
        self.write(
            topic, time, "sensor_msgs/CameraInfo", self.header(time, "camera"), *size, "plumb_bob", *matrices, *rest
        )


def write_walk(folder, container, odometry=False):
    """Depth with its calibration, colour with another, and poses halfway between the frames."""
    with closing(Bag(folder, container)) as bag:
        bag.transform("/tf_static", 0, "base_link", "camera", MOUNT)
        for step in range(len(TIMES) + 1):
            if odometry:
                bag.odometry(0.1 * step)
            else:
                bag.transform("/tf", 0.1 * step, "odom", "base_link", carrier(0.1 * step))
            for time in TIMES[step : step + 1]:
                bag.image("/camera/depth/image_raw", time, "16UC1", depth_at(time)[0])
                bag.camera_info("/camera/depth/camera_info", time)
                bag.image("/camera/color/image_raw", time, "mono8", np.zeros((120, 160), np.uint8))
                bag.camera_info("/camera/color/camera_info", time, scale=4)
    return bag.path
