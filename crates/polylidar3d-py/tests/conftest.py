import os
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def frame():
    """A 40 x 40 square of whole-numbered points at z = 7, with a 10 x 10 hole whose corners get cut."""
    flat = np.mgrid[:41, :41].reshape(2, -1).T
    flat = flat[np.abs(flat - 20).max(axis=1) >= 5]
    return np.column_stack([flat, np.full(len(flat), 7)]).astype(float)


@pytest.fixture
def plain():
    """The paper's method with no smoothing and no clean-up, whose areas can be worked out by hand."""
    return {"preset": "hull", "max_edge": 1.5}


@pytest.fixture
def steps():
    """A depth image in millimetres: two walls that face the camera, at 2 m and at 3 m."""
    return np.repeat(np.array([[2000, 3000]], np.uint16), 80, axis=1).repeat(120, axis=0)


@pytest.fixture
def camera():
    return 200.0, 200.0, 79.5, 59.5


@pytest.fixture
def data():
    if "POLYLIDAR3D_DATA" not in os.environ:
        pytest.skip("POLYLIDAR3D_DATA is not set")
    return Path(os.environ["POLYLIDAR3D_DATA"])
