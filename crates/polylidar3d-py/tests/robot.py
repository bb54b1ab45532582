"""Plays a robot to the node, and prints what came back. test_ros.py runs it, in a network with only loopback."""

import array
import json
import signal
import socket
import subprocess
import sys
import time
from functools import partial

import numpy as np
import polylidar3d as pl
import rclpy
from bags import CAMERA, MOUNT, TIMES, carrier, depth_at
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, PointCloud2, PointField
from visualization_msgs.msg import Marker, MarkerArray


def stamped(message, seconds, frame_id):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(round((100 + seconds) * 1e9), 10**9)
    message.header.frame_id = frame_id
    return message


def odometry(seconds):
    message = Odometry(child_frame_id="base_link")
    at, turn = message.pose.pose.position, message.pose.pose.orientation
    at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w = map(float, carrier(seconds))
    return stamped(message, seconds, "odom")


def frame(sensor, seconds):
    depth = depth_at(seconds)[0]
    if sensor == "depth":
        message = Image(height=120, width=160, encoding="16UC1", step=320, data=array.array("B", depth.tobytes()))
    else:
        data = array.array("B", pl.Cloud(depth, intrinsics=CAMERA).points.astype("<f4").tobytes())
        fields = [PointField(name=axis, offset=4 * place, datatype=7, count=1) for place, axis in enumerate("xyz")]
        message = PointCloud2(height=120, width=160, fields=fields, point_step=12, row_step=1920, data=data)
    return stamped(message, seconds, "camera")


def play(sensor, node):
    rclpy.init()
    robot, got = rclpy.create_node("robot"), {"surfaces": [], "map": [], "occupancy": []}
    for name, kind in ("surfaces", MarkerArray), ("map", MarkerArray), ("occupancy", OccupancyGrid):
        robot.create_subscription(kind, f"/polylidar3d/{name}", partial(list.append, got[name]), 200)
    frames = robot.create_publisher(Image if sensor == "depth" else PointCloud2, "/sensor", qos_profile_sensor_data)
    cameras, poses = (
        robot.create_publisher(CameraInfo, "/camera_info", 1),
        robot.create_publisher(Odometry, "/odom", 10),
    )
    camera = CameraInfo(height=120, width=160, k=[CAMERA[0], 0.0, CAMERA[2], 0.0, CAMERA[1], CAMERA[3], 0.0, 0.0, 1.0])

    def until(is_done, *sends):
        """Sends again and again, since best effort may lose a message."""
        deadline = time.monotonic() + 60
        while not is_done():
            assert node.poll() is None, "the node has ended"
            assert time.monotonic() < deadline, {name: len(messages) for name, messages in got.items()}
            for publisher, message in sends:
                publisher.publish(message)
            rclpy.spin_once(robot, timeout_sec=0.2)

    def has(name, seconds):
        headers = [message.header if name == "occupancy" else message.markers[0].header for message in got[name]]
        return any(abs(header.stamp.sec + header.stamp.nanosec / 1e9 - 100 - seconds) < 1e-4 for header in headers)

    # Before any pose there are markers and no map. A damaged frame does not end the node.
    damaged = frame(sensor, -0.5)
    damaged.height += 1
    until(partial(has, "surfaces", -0.5), (cameras, camera), (frames, frame(sensor, -0.5)))
    frames.publish(damaged)
    assert not got["map"]
    for seconds in TIMES:
        sends = (poses, odometry(seconds - 0.05)), (frames, frame(sensor, seconds)), (poses, odometry(seconds + 0.05))
        until(partial(has, "surfaces", seconds), *sends)
    until(lambda: has("map", TIMES[-1]) and has("occupancy", TIMES[-1]), *sends)

    faces = [marker for marker in got["map"][-1].markers if marker.type == Marker.TRIANGLE_LIST and marker.points]
    centres = np.array([np.mean([(point.x, point.y, point.z) for point in face.points], axis=0) for face in faces])
    grid = got["occupancy"][-1]
    cells, corner = np.reshape(grid.data, (grid.info.height, grid.info.width)), grid.info.origin.position
    row = cells[int((0.2 - corner.y) / grid.info.resolution)]

    before, burst = len(got["surfaces"]), frame(sensor, 0.79)
    node.send_signal(signal.SIGSTOP)
    for _ in range(100):
        frames.publish(burst)
    node.send_signal(signal.SIGCONT)
    until(partial(has, "surfaces", 0.795), (frames, frame(sensor, 0.795)))
    return {
        "surfaces_frame": got["surfaces"][-1].markers[1].header.frame_id,
        "map_frame": faces[0].header.frame_id,
        "grid_frame": grid.header.frame_id,
        "floors": int(np.sum(np.abs(centres[:, 2]) < 0.02)),
        "walls": int(np.sum(centres[:, 0] > 2.4)),
        "resolution": grid.info.resolution,
        "before_box": int(row[int((0.95 - corner.x) / grid.info.resolution)]),
        "on_box": int(row[int((1.4 - corner.x) / grid.info.resolution)]),
        "of_a_burst_of_100": len(got["surfaces"]) - before,
    }


if __name__ == "__main__":
    assert [name for _, name in socket.if_nameindex() if name != "lo"] == [], "this must run in its own network"
    settings = [f"mount:={list(MOUNT)}", "map.occupancy_cell_size:=0.1", "map_period:=0.2"]
    arguments = ["--ros-args", "-r", f"{sys.argv[1]}:=/sensor", *[part for one in settings for part in ("-p", one)]]
    node = subprocess.Popen([sys.executable, "-m", "polylidar3d.ros", *arguments])
    try:
        seen = play(sys.argv[1], node)
        node.send_signal(signal.SIGINT)
        print(json.dumps(seen | {"exit_code": node.wait(30)}))
    finally:
        node.kill()
