import numpy as np
import polylidar3d as pl
import pytest
from bags import CAMERA, TIMES, depth_at
from mcap.reader import make_reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from shapely.geometry import Point


@pytest.fixture(scope="module")
def world():
    world = pl.Map()
    world.extend(*zip(*map(depth_at, TIMES)), intrinsics=CAMERA)
    return world


def test_the_floor_and_the_wall_come_out_once(world):
    [floor] = [surface for surface in world.scene().surfaces if abs(surface.centroid[2]) < 0.05]
    [wall] = [surface for surface in world.scene().surfaces if surface.centroid[0] > 2.3]
    assert (*wall.normal, wall.offset) == pytest.approx((-1, 0, 0, 2.5), abs=0.002)
    assert [floor.to_shapely().contains(Point(x, 0.2)) for x in (1.1, 1.25, 1.55)] == [True, False, False]


def test_the_grid_on_disk_is_the_one_in_memory(world, tmp_path):
    grid = world.occupancy()
    column, row = ((np.array([1.4, 0.2]) - grid.origin[:2]) / grid.resolution).astype(int)
    assert [grid.cells[row, column + ahead] for ahead in (-7, 0, 6)] == [0, 100, -1]

    world.save(tmp_path / "floor.yaml")
    keys = dict(line.split(": ") for line in (tmp_path / "floor.yaml").read_text().splitlines())
    assert (keys["image"], float(keys["resolution"])) == ('"floor.pgm"', 0.05)
    assert [float(part) for part in keys["origin"][1:-1].split(",")] == pytest.approx([*grid.origin[:2], 0])
    magic, size, _, pixels = (tmp_path / "floor.pgm").read_bytes().split(b"\n", 3)
    # As the map server reads it.
    darkness = 1 - np.frombuffer(pixels, np.uint8).reshape([int(side) for side in size.split()][::-1])[::-1] / 255
    loaded = np.select([darkness > float(keys["occupied_thresh"]), darkness < float(keys["free_thresh"])], [100, 0], -1)
    assert magic == b"P5"
    assert np.array_equal(loaded, grid.cells)


def test_markers_decode_by_their_own_schema_and_by_ros_s(world, tmp_path):
    world.save(tmp_path / "map.mcap")
    with (tmp_path / "map.mcap").open("rb") as file:
        [(schema, _, message)] = make_reader(file, validate_crcs=True).iter_messages()
    own = get_typestore(Stores.EMPTY)
    own.register(get_types_from_msg(schema.data.decode(), schema.name))
    for types in own, get_typestore(Stores.ROS2_JAZZY):
        faces = [marker for marker in types.deserialize_cdr(message.data, schema.name).markers if marker.type == 11]
        corners = np.array([(point.x, point.y, point.z) for marker in faces for point in marker.points]).reshape(
            -1, 3, 3
        )
        area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1).sum() / 2
        assert area == pytest.approx(sum(surface.area for surface in world.scene().surfaces))
        assert {marker.id for marker in faces} == {surface.segment for surface in world.scene().surfaces}


def test_poses_must_be_there_and_be_rigid(tmp_path):
    depth, pose = depth_at(0.1)
    world = pl.Map()
    with pytest.raises(ValueError, match="needs a pose"):
        world.update(depth, intrinsics=CAMERA)
    with pytest.raises(ValueError, match="transposed"):
        world.update(depth, pose.T, intrinsics=CAMERA)
    assert world.scene().surfaces == []
    np.savetxt(tmp_path / "poses.txt", [pose[:3].ravel()] * 2)
    assert pl.read_poses(tmp_path / "poses.txt") == pytest.approx(np.array([pose] * 2))
    with pytest.raises(ValueError, match="more poses than frames"):
        world.extend([depth], pl.read_poses(tmp_path / "poses.txt"), intrinsics=CAMERA)
