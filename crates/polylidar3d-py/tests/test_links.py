"""Neighbours and parts."""

import json
from pathlib import Path

import numpy as np
import polylidar3d
import pytest


def gable(length: float) -> polylidar3d.Scene:
    rng = np.random.default_rng(0)
    x, y = (rng.random((3000, 2)) * (length, 9) - (0, 4)).T
    return polylidar3d.extract(np.c_[x, y, rng.normal(-0.5 * abs(y), 0.01)])


def test_two_slopes_share_a_ridge_and_a_part() -> None:
    scene = gable(12)
    assert [surface.part for surface in scene.surfaces] == [0, 0]
    (ridge,) = scene.surfaces[0].neighbours
    assert (ridge.surface, ridge.kind, ridge.length) == (1, "ridge", pytest.approx(12, abs=0.1))
    assert scene.__geo_interface__["features"][1]["properties"]["neighbours"][0]["surface"] == 0


def test_links_hold_after_merging_and_filtering(tmp_path: Path) -> None:
    merged = polylidar3d.merge([gable(12), gable(11)])
    assert [(surface.part, surface.neighbours[0].surface) for surface in merged.surfaces] == [
        (0, 2),
        (1, 3),
        (0, 0),
        (1, 1),
    ]
    del merged.surfaces[0]
    merged.save(tmp_path / "kept.json")
    saved = json.loads((tmp_path / "kept.json").read_text())["surfaces"]
    assert [[other["surface"] for other in surface["neighbours"]] for surface in saved] == [[2], [], [0]]
