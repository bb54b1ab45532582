"""Reference systems, calibrations and layouts mean the same for an array as for a file."""

import json

import numpy as np
import pytest
from polylidar3d import Cloud, extract


@pytest.fixture(params=["array", "file"])
def given(request, tmp_path):
    def give(array):
        np.save(tmp_path / "input.npy", array)
        return array if request.param == "array" else tmp_path / "input.npy"

    return give


def measures(scene, folder):
    scene.save(folder / "out.geojson")
    found = json.loads((folder / "out.geojson").read_text())["features"][0]["properties"]
    return round(found["slope"]), round(found["area"])


@pytest.fixture
def roof():
    """20 m by 20 m, rising by 30 degrees along x."""
    x, y = np.mgrid[:41, :41].reshape(2, -1) / 2
    return np.column_stack([x, y, x * np.tan(np.radians(30))])


def test_a_compound_system_converts_heights(given, roof, tmp_path):
    in_feet = roof * [3937 / 1200, 3937 / 1200, 1] + [988_000, 211_000, 0]
    with pytest.warns(UserWarning, match="heights were converted"):
        scene = extract(given(in_feet), crs="EPSG:2263+5703")
    assert measures(scene, tmp_path) == pytest.approx((30, 462), rel=0.06)


def test_degrees_are_extracted_in_metres_and_given_back(given, roof, tmp_path):
    with pytest.warns(UserWarning, match="not true lengths"):
        scene = extract(given(roof / [78_846.8, 111_131.8, 1] + [-93, 45, 0]), crs=4326)
    assert scene.surfaces[0].centroid[:2] == pytest.approx([-93 + 10 / 78_846.8, 45 + 10 / 111_131.8], abs=1e-6)
    assert measures(scene, tmp_path) == pytest.approx((30, 462), rel=0.06)


def test_a_calibration_brings_its_scale_and_size(given, steps, tmp_path):
    matrix = [200, 0, 0, 0, 200, 0, 79.5, 59.5, 1]
    camera = tmp_path / "camera.json"
    camera.write_text(json.dumps({"width": 160, "height": 90, "intrinsic_matrix": matrix, "depth_scale": 4000}))
    with pytest.warns(UserWarning, match="160x90"):
        assert Cloud(given(steps), intrinsics=camera).points[0, 0, 2] == 0.5


def test_channels_may_come_first_and_fields_be_named(given, steps, camera):
    points = Cloud(given(steps[None]), intrinsics=camera).points
    assert points.shape == (120, 160, 3)
    assert np.array_equal(Cloud(given(np.moveaxis(points, -1, 0))).points, points)
    records = np.rec.fromarrays([steps, *np.moveaxis(points, -1, 0)], names="raw,x,y,z")
    assert np.array_equal(Cloud(given(records)).points, points)


def test_columns_are_named_where_the_values_do_not_show_them(tmp_path):
    np.random.default_rng(1).random(6000, np.float32).tofile(tmp_path / "cube.bin")
    with pytest.raises(ValueError, match="pass columns"):
        Cloud(tmp_path / "cube.bin")
    assert Cloud(tmp_path / "cube.bin", columns=6).shape == (1000,)
