import json
import os
import signal
import threading
import time

import laspy
import numpy as np
import polylidar3d
import pytest
from distributed import Client, LocalCluster

# It gives blocks of about 25,000 points.
SMALL = "26MB"


@pytest.fixture(scope="module")
def tiles(tmp_path_factory):
    """Four tiles of a 60 x 60 m field, with a roof of 16 x 16 m in plan over the corner where they meet."""
    folder, random = tmp_path_factory.mktemp("tiles"), np.random.default_rng(1)
    x, y = (np.mgrid[:240, :240].reshape(2, -1) + random.uniform(0.1, 0.9, (2, 240 * 240))) / 4 - 30
    z = np.where(np.maximum(abs(x), abs(y)) < 8, 9 + 0.5 * x, 0) + random.normal(0, 0.01, len(x))
    for number, inside in enumerate([(a * x > 0) & (b * y > 0) for a in (-1, 1) for b in (-1, 1)]):
        tile = laspy.create(point_format=3, file_version="1.2")
        tile.header.scales, tile.header.offsets = [0.001] * 3, [155000 + number, 463000, 0]
        tile.add_extra_dim(laspy.ExtraBytesParams("echo", "f4"))
        tile.x, tile.y, tile.z = 155000 + x[inside], 463000 + y[inside], z[inside]
        for name in "intensity", "red", "gps_time", "echo":
            tile[name] = random.integers(0, 60000, inside.sum())
        tile.write(folder / f"{number}.laz")
    return folder


def test_tiles_are_one_cloud(tiles, tmp_path):
    result = polylidar3d.survey(tiles, memory=SMALL, crs=28992, work=tmp_path)
    assert [surface.area for surface in result.surfaces] == pytest.approx([3344, 256 * 1.25**0.5], rel=0.01)
    assert [len(surface.holes) for surface in result.surfaces] == [1, 0]
    assert (result.count, result.failures, list(tmp_path.iterdir())) == (2, {}, [])

    result.save(tmp_path / "held.json")
    streamed = polylidar3d.survey(tiles, memory=SMALL, crs=28992, output=tmp_path / "streamed.json")
    assert (streamed.count, streamed.surfaces) == (2, [])
    assert (tmp_path / "held.json").read_bytes() == (tmp_path / "streamed.json").read_bytes()


@pytest.mark.parametrize("name", ["all.laz", "all.las"])
def test_another_reader_finds_the_labels_and_all_attributes(tiles, tmp_path, name):
    polylidar3d.survey(tiles, memory=SMALL, labels=tmp_path / name, work=tmp_path)
    labelled, sources = laspy.read(tmp_path / name), [laspy.read(tile) for tile in sorted(tiles.iterdir())]
    for dimension in "x", "y", "z", "intensity", "red", "gps_time", "echo":
        expected = np.concatenate([np.asarray(source[dimension]) for source in sources])
        np.testing.assert_allclose(labelled[dimension], expected, rtol=0, atol=1e-6)
    assert np.mean(labelled["segment"] == (np.asarray(labelled.z) > 2)) > 0.999
    np.testing.assert_allclose(labelled.header.mins, labelled.xyz.min(axis=0))


def test_a_tile_is_never_overwritten(tiles, tmp_path):
    with pytest.raises(ValueError, match="is an input"):
        polylidar3d.survey(tiles, labels=tiles / "{name}.laz", work=tmp_path)


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(tiles, tmp_path):
    polylidar3d.survey(tiles, memory=SMALL, output=tmp_path / "alone.json")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim, killed = min(client.run(os.getpid).values()), []

        def kill_amid_the_blocks():
            deadline = time.monotonic() + 120
            while not killed and time.monotonic() < deadline:
                # A hidden file with the victim's number in its name is a task that it is running.
                work = tmp_path / "cluster.json.survey"
                if (work / "read-3.done").exists() and any(work.glob(f".polylidar3d-{victim}-*")):
                    os.kill(victim, signal.SIGKILL)
                    killed.append(victim)
                time.sleep(0.002)

        killer = threading.Thread(target=kill_amid_the_blocks, daemon=True)
        killer.start()
        polylidar3d.survey(tiles, client=client, memory=SMALL, output=tmp_path / "cluster.json")
        assert killed
    assert (tmp_path / "cluster.json").read_bytes() == (tmp_path / "alone.json").read_bytes()
    assert len(json.loads((tmp_path / "cluster.json").read_text())["surfaces"]) == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["alone.json", "cluster.json"]
