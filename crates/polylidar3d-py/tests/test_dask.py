import json
import subprocess
import sys
from pathlib import Path

import laspy
import numpy as np
import pytest

SCRIPT = Path(__file__).parents[1] / "examples" / "dask_tiles.py"


def write_tile(path, west):
    """A 10 x 10 m piece of roof, and ground beside it."""
    tile = laspy.create(point_format=1, file_version="1.2")
    x, y = np.mgrid[:21, :41].reshape(2, -1) / 2
    tile.x, tile.y, tile.z = west + x, 463000 + y, np.where(y <= 10, 8.0, 0.0)
    tile.classification = np.where(y <= 10, 6, 2)
    tile.write(path)


def test_tiles_become_one_file_despite_a_bad_one(tmp_path):
    for index, name in enumerate(["a.laz", "b.laz", "c.LAZ"]):
        write_tile(tmp_path / name, 155000 + 10 * index)
    (tmp_path / "b.laz").write_bytes((tmp_path / "b.laz").read_bytes()[:-100])
    output = tmp_path / "roofs.geojson"
    options = ["--preset", "hull", "--classes", "6", "--crs", "EPSG:28992"]
    run = subprocess.run(
        [sys.executable, SCRIPT, tmp_path, output, *options], capture_output=True, text=True, timeout=600
    )
    assert run.returncode == 1
    assert "b.laz failed" in run.stderr
    assert "cut off" in run.stderr
    assert "2 surfaces from 2 of 3 tiles" in run.stdout
    features = json.loads(output.read_text())["features"]
    assert [feature["properties"]["area"] for feature in features] == pytest.approx([100, 100])
