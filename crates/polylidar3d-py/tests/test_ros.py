"""The node, with the real rclpy. DDS announces itself by multicast, so it runs in a network of its own."""

import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

LOOPBACK_ONLY = ["unshare", "--net", "--map-root-user", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


def isolated(*command):
    if importlib.util.find_spec("rclpy") is None:
        pytest.skip("rclpy is not installed")
    if subprocess.run(" ".join([*LOOPBACK_ONLY[:3], "ip link set lo up"]), shell=True, capture_output=True).returncode:
        pytest.skip("no network namespace can be made here")
    environment = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}
    command = [*LOOPBACK_ONLY, sys.executable, *command]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=180)


@pytest.mark.parametrize("sensor", ["depth", "points"])
def test_frames_and_odometry_become_markers_a_map_and_a_grid(sensor, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    run = isolated(str(Path(__file__).with_name("robot.py")), sensor)
    assert run.returncode == 0, run.stderr
    seen = json.loads(run.stdout.splitlines()[-1])
    assert (seen["surfaces_frame"], seen["map_frame"], seen["grid_frame"]) == ("camera", "odom", "odom")
    assert (seen["floors"], seen["walls"]) == (1, 1)
    assert (seen["resolution"], seen["before_box"], seen["on_box"]) == (pytest.approx(0.1), 0, 100)
    assert seen["of_a_burst_of_100"] < 50
    assert seen["exit_code"] == 0


def test_a_wrong_parameter_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    run = isolated("-m", "polylidar3d.ros", "--ros-args", "-p", "segment.max_egde:=0.1")
    assert run.returncode == 1
    assert "did you mean `segment.max_edge`" in run.stderr
