import json
import multiprocessing
import pickle
import re
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import polylidar3d
import pytest
import shapely.geometry
from polylidar3d import Cloud, Config, Extractor, extract

FRAME_AREA = 40 * 40 - (10 * 10 - 4 * 0.5)


def summary(scene):
    return scene.__geo_interface__, scene.labels.tolist()


def test_the_readme_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme = (Path(__file__).parents[1] / "README.md").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1], names)
    assert names["roof"].area == pytest.approx(184, rel=0.03)
    assert len(names["roof"].holes) == 1
    assert (tmp_path / "roof.html").is_file()


@pytest.mark.parametrize(("columns", "height"), [(2, 0), (3, 7)])
def test_a_surface_has_its_plane_rings_and_labels(frame, plain, columns, height):
    scene = extract(frame[:, :columns], **plain)
    (surface,) = scene.surfaces
    assert (surface.area, surface.offset, surface.rmse) == pytest.approx((FRAME_AREA, -height, 0))
    assert [*surface.normal, *surface.centroid] == pytest.approx([0, 0, 1, 20, 20, height])
    assert surface.to_shapely().bounds == pytest.approx((0, 0, 40, 40))
    assert shapely.geometry.shape(surface).area == pytest.approx(FRAME_AREA)
    assert scene.labels.tolist() == [surface.segment] * len(frame)
    assert scene.timings["extract"] > 0


def test_a_wall_has_its_area_in_its_own_plane(plain):
    vertices = [[0, 0, 0], [1, 0, 0], [1, 0, 1], [0, 0, 1]]
    (wall,) = extract(vertices, triangles=[[0, 1, 2], [0, 2, 3]], min_triangles=1, **plain).surfaces
    assert wall.normal == pytest.approx([0, -1, 0], abs=1e-9)
    assert wall.to_shapely(in_plane=True).area == pytest.approx(1)


def layouts(array):
    yield from (array.astype(dtype) for dtype in ["f4", "f8", ">f4", ">f8", "i2", "u2", ">u2", "i4", "u8", "g"])
    yield np.asfortranarray(array)
    yield np.repeat(array, 2, axis=0)[::2]
    yield array[::-1].copy()[::-1]
    yield np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    yield array.tolist()


def test_type_order_and_stride_do_not_matter(frame, plain, steps, camera):
    grid = np.dstack([*np.mgrid[:30, :20], np.full((30, 20), 7.0)])
    for array, options in [
        (frame, plain),
        (frame[:, :2], plain),
        (np.column_stack([frame, frame]), plain),
        (grid, plain),
        (steps, {"intrinsics": camera, "depth_scale": 1000}),
    ]:
        expected = extract(array, **options)
        assert expected.surfaces
        for variant in layouts(array):
            assert summary(extract(variant, **options)) == summary(expected)


def test_contiguous_arrays_are_borrowed(camera):
    for dtype, shape, options in [
        ("f4", (10**5, 3), {}),
        ("f8", (300, 300, 3), {}),
        ("u2", (999, 999), {"intrinsics": camera}),
    ]:
        array = np.ones(shape, dtype)
        tracemalloc.start()
        cloud = Cloud(array, **options)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < array.nbytes / 10
        array[0] = 2000
        assert cloud.points[0].max() >= 2


def test_depth_in_any_unit_with_a_pose(steps, camera):
    matrix = [[200, 0, 79.5], [0, 200, 59.5], [0, 0, 1]]
    pose = np.eye(4)
    pose[2, 3] = 10
    for depth, options in [
        (steps, {}),
        (steps / 1000, {}),
        (steps * 5.0, {"depth_scale": 5000}),
        (steps * 40.0, {"depth_scale": 4e4}),
    ]:
        scene = extract(depth, "rgbd", intrinsics=matrix, pose=pose, laplacian_iterations=0, **options)
        assert [surface.centroid[2] for surface in scene.surfaces] == pytest.approx([13, 12])
        assert scene.labels[60, [120, 40]].tolist() == [surface.segment for surface in scene.surfaces]


def test_masks_and_units(frame, plain):
    beyond = np.broadcast_to(frame[:, :1] > 10, frame.shape)
    assert extract(np.ma.array(frame, mask=beyond), **plain).surfaces[0].area == pytest.approx(400)
    assert extract(frame, mask=~beyond[:, 0], **plain).surfaces[0].area == pytest.approx(420)
    assert extract(frame * 100, unit=0.01, **plain).surfaces[0].area == pytest.approx(FRAME_AREA * 1e4)


def test_a_file_gives_what_its_array_gives(frame, plain, tmp_path):
    np.save(tmp_path / "frame.npy", frame)
    assert summary(extract(tmp_path / "frame.npy", **plain)) == summary(extract(frame, **plain))
    (tmp_path / "numbered.txt").write_text("1 0 0 5\n2 1 0 5\n3 0 1 5\n")
    with pytest.warns(UserWarning, match="numbered.txt: column 1 numbers the rows"):
        assert Cloud(str(tmp_path / "numbered.txt")).points.tolist() == [[0, 0, 5], [1, 0, 5], [0, 1, 5]]


def test_real_files(data):
    scene = extract(data / "airborne/ign_77050_627755.laz", "rooftop", classes=6)
    assert "Lambert-93" in scene.crs
    assert scene.surfaces
    assert all(surface.to_shapely(in_plane=True).is_valid for surface in scene.surfaces)


def test_saving_and_pictures(frame, plain, tmp_path):
    np.save(tmp_path / "frame.npy", frame + np.array([155000, 463000, 0]))
    scene = extract(tmp_path / "frame.npy", crs=28992, **plain)
    scene.save(tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["surfaces"][0]["shell"] == scene.surfaces[0].shell.tolist()
    scene.save(tmp_path / "a.geojson")
    (feature,) = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"][0][0][:2] == pytest.approx([5.387, 52.155], abs=0.01)
    assert scene._repr_png_().startswith(b"\x89PNG")
    with pytest.warns(UserWarning, match="crs="):
        extract(frame, **plain).save(tmp_path / "b.geojson")
    with pytest.raises(ValueError, match="never overwritten"):
        scene.save(tmp_path / "frame.npy")
    with pytest.raises(ValueError, match="unknown output format"):
        scene.save(tmp_path / "a.doc")
    with pytest.raises(FileNotFoundError, match="absent"):
        scene.save(tmp_path / "absent" / "a.json")


def test_every_spelling_of_a_key(tmp_path):
    (tmp_path / "c.toml").write_text("[segment]\r\nmax_edge = 0.25\r\n", encoding="utf-16")
    config = Config("rgbd", max_edge=np.float32(0.25))
    assert config.to_dict()["segment"]["max_edge"] == 0.25
    assert config == Config("rgbd", segment_max_edge=0.25) == Config("rgbd", segment={"max_edge": 0.25})
    assert (
        config == Config("rgbd", **{"segment.max_edge": "0.25"}) == Extractor("rgbd", config=tmp_path / "c.toml").config
    )
    assert config != Config("rgbd")
    assert repr(Config(up=np.array([0, 1, 0]), weld=False)) == "Config(input_up=[0.0, 1.0, 0.0], input_weld=False)"


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (np.zeros(5), {}, "n x 2, n x 3"),
        (np.zeros((3, 100)), {}, "n x 2, n x 3"),
        (np.zeros((48, 64), np.uint16), {}, "intrinsics"),
        (np.zeros((5, 3), complex), {}, "floats or integers"),
        (None, {}, "floats or integers"),
        (np.zeros((5, 3)), {"preset": "best"}, "unknown preset"),
        (np.zeros((5, 3)), {"max_egde": 1}, "segment.max_edge"),
        (np.zeros((5, 3)), {"iterations": 1}, "laplacian_iterations or bilateral_iterations"),
        (np.zeros((5, 3)), {"max_edge": -1}, "segment.max_edge"),
        (np.zeros((5, 3)), {"max_edge": None}, "segment.max_edge"),
        (np.zeros((5, 3)), {"triangles": [[0, 1, 5]]}, "triangle 0 names vertex 5"),
        (np.zeros((5, 3)), {"triangles": [[0, 1, 2], [0, 1, 2**32]]}, "triangle 1 names vertex 4294967296"),
        (np.zeros((5, 3)), {"mask": [True]}, "1 flags for 5 points"),
        (np.zeros((5, 3)), {"classes": [6]}, "does not apply"),
        (np.zeros((5, 3)), {"crs": "home"}, "EPSG"),
        (np.zeros((5, 3)), {"device": "tpu"}, "cpu"),
        (np.ones((48, 64), np.uint8), {"intrinsics": (1, 1, 1, 1)}, "8-bit"),
        (np.full((48, 64), 2000.0), {"intrinsics": (1, 1, 1, 1)}, "depth_scale=1000"),
        (np.ones((48, 64)), {"intrinsics": (0, 1, 1, 1)}, "fx"),
        (np.ones((48, 64)), {"intrinsics": (1, 1, 1)}, "3 numbers"),
        (__file__, {}, "names no format"),
    ],
)
def test_bad_input_names_its_cause(source, options, cause):
    with pytest.raises(ValueError, match=cause):
        extract(source, **options)


def test_a_missing_file_is_an_os_error():
    with pytest.raises(FileNotFoundError, match=r"absent\.laz"):
        extract("absent.laz")


@pytest.mark.parametrize("shape", [(0, 2), (0, 3), (2, 3), (50, 3), (0, 0, 3), (1, 9, 3), (9, 9, 3)])
@pytest.mark.parametrize("value", [1, np.nan, np.inf])
def test_finding_nothing_is_no_error(shape, value):
    scene = extract(np.full(shape, value))
    assert scene.surfaces == []
    assert scene.why_empty
    assert scene.labels.shape == shape[:-1]
    assert scene.to_png(64)


def test_configs_extractors_and_scenes_pickle(frame, plain):
    def copy(value):
        return pickle.loads(pickle.dumps(value))

    for preset in polylidar3d.PRESETS:
        assert copy(Config(preset, max_edge=0.1 + 0.2)) == Config(preset, max_edge=0.1 + 0.2)
    scene = copy(Extractor(**plain)).extract(frame, crs=2263)
    assert summary(copy(scene)) == summary(scene)
    assert (copy(scene).timings, copy(scene).crs, copy(scene).unit) == (scene.timings, "EPSG:2263", 1200 / 3937)
    assert copy(scene).to_png(64)


def test_merging_keeps_segments_apart(frame, plain):
    small, large = extract(frame[:300], **plain), extract(frame, **plain)
    merged = polylidar3d.merge([small, large])
    assert [(s.segment, s.area) for s in merged.surfaces] == [(1, large.surfaces[0].area), (0, small.surfaces[0].area)]
    with pytest.raises(ValueError, match="another coordinate reference system"):
        polylidar3d.merge([small, extract(frame, crs=28992, **plain)])


def test_only_a_sequence_remembers_earlier_frames(steps, camera):
    extractor = Extractor("rgbd", temporal=True, temporal_alpha=0.5, laplacian_iterations=0)
    frames = [steps, steps + 20]
    apart = [extractor.extract(frame, intrinsics=camera).surfaces[0].offset for frame in frames]
    together = [scene.surfaces[0].offset for scene in extractor.extract_sequence(frames, intrinsics=camera)]
    assert apart + together == pytest.approx([3, 3.02, 3, 3.01], abs=1e-3)


def test_threads_may_share_an_extractor(frame, plain):
    extractor = Extractor(**plain)
    expected = summary(extractor.extract(frame))
    for count in [1, 3, 0]:
        polylidar3d.set_threads(count)
        with ThreadPoolExecutor(4) as pool:
            assert [summary(scene) for scene in pool.map(extractor.extract, [frame] * 8)] == [expected] * 8


def test_the_gil_is_released():
    cloud, extractor = Cloud(np.random.default_rng(0).random((200_000, 2))), Extractor("hull")
    go, ran = threading.Event(), []
    thread = threading.Thread(target=lambda: (go.wait(), ran.append(True)))
    thread.start()
    # With no forced switches, the other thread runs only if the extraction lets go of the lock.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        go.set()
        extractor.extract(cloud)
        assert ran
    finally:
        sys.setswitchinterval(usual)
        thread.join()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork here")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_starts_its_own_threads(frame, plain):
    expected = summary(extract(frame, **plain))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert summary(pool.apply_async(extract, [frame], plain).get(timeout=120)) == expected
