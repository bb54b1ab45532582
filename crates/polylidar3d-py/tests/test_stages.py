import numpy as np
import polylidar3d
import pytest
import shapely


@pytest.fixture
def noisy_floor():
    heights = 2 + np.random.default_rng(0).normal(0, 0.001, (40, 50))
    points = np.dstack([*np.mgrid[:40, :50] * 0.02, heights])
    points[5, 5] = np.nan
    return points


def test_laplacian_flattens_noise_and_keeps_gaps(noisy_floor):
    smoothed = polylidar3d.laplacian(noisy_floor, iterations=3)
    assert np.array_equal(np.isnan(smoothed), np.isnan(noisy_floor))
    assert np.nanstd(smoothed[3:-3, 3:-3, 2]) < 0.0004
    assert np.array_equal(polylidar3d.laplacian(np.asfortranarray(noisy_floor), iterations=3), smoothed, equal_nan=True)


def test_bilateral_smooths_the_plain_normals(noisy_floor):
    plain = polylidar3d.bilateral(noisy_floor, iterations=0)
    a, b, c = noisy_floor[0, 0], noisy_floor[1, 0], noisy_floor[1, 1]
    lower_left = np.cross(b - a, c - a)
    assert plain.shape == (39, 49, 2, 3)
    assert plain[0, 0, 1] == pytest.approx(lower_left / np.linalg.norm(lower_left), abs=1e-4)
    assert np.isnan(plain[..., 0]).sum() == 6
    assert np.nanstd(polylidar3d.bilateral(noisy_floor)[..., 0]) < np.nanstd(plain[..., 0]) / 2


def test_dominant_normals_go_by_count_or_weight():
    normals = np.repeat([[0, 0, 1], [1, 0, 0], [np.nan] * 3], [200, 100, 500], axis=0)
    directions, weights = polylidar3d.dominant_normals(normals.reshape(-1, 2, 3))
    assert directions == pytest.approx(np.array([[0, 0, 1], [1, 0, 0]]), abs=1e-3)
    assert weights == pytest.approx([1, 0.5], abs=0.01)
    directions, _ = polylidar3d.dominant_normals(normals, np.repeat([1, 4, 1], [200, 100, 500]))
    assert directions[0] == pytest.approx([1, 0, 0], abs=1e-3)


def test_concave_hull_gives_coordinates_and_indices(frame):
    (hull,) = polylidar3d.concave_hull(frame[:, :2], 1.5)
    assert hull.to_shapely().area == 1502
    assert np.array_equal(frame[hull.hole_indices[0], :2], hull.holes[0])
    assert polylidar3d.concave_hull(frame[:, :2], np.inf)[0].to_shapely().area == 1600


def test_clean_polygon_repairs_buffers_and_filters():
    bowtie = [[0, 0], [2, 2], [2, 0], [0, 2]]
    assert [piece.to_shapely().area for piece in polylidar3d.clean_polygon(bowtie)] == pytest.approx([1, 1])
    pierced = shapely.box(0, 0, 10, 10) - shapely.box(4, 4, 5, 5)
    assert polylidar3d.clean_polygon(pierced, shrink=1)[0].to_shapely().area == pytest.approx(64 - 9)
    assert polylidar3d.clean_polygon(pierced, min_hole_area=2)[0].holes == []
    assert polylidar3d.clean_polygon(pierced, min_area=200) == []


@pytest.mark.parametrize(
    ("stage", "array", "options", "cause"),
    [
        (polylidar3d.laplacian, np.ones((5, 3)), {}, "rows x cols x 3"),
        (polylidar3d.laplacian, np.ones((5, 5, 3)), {"kernel": 4}, "odd"),
        (polylidar3d.bilateral, np.ones((5, 5, 3)), {"iterations": -1}, "iterations"),
        (polylidar3d.dominant_normals, np.ones((5, 3)), {"level": 99}, "level"),
        (polylidar3d.dominant_normals, np.ones((5, 3)), {"weights": [1]}, "weights"),
        (polylidar3d.concave_hull, np.ones((5, 2)), {"max_edge": -1}, "max_edge"),
        (polylidar3d.clean_polygon, np.ones((5, 2)), {"grow": np.nan}, "grow"),
    ],
)
def test_bad_input_names_its_cause(stage, array, options, cause):
    with pytest.raises(ValueError, match=cause):
        stage(array, **options)
