"""Recordings, against what the `rosbags` and `mcap` packages write and read."""

import struct
import zlib
from contextlib import closing

import numpy as np
import polylidar3d as pl
import pytest
from bags import CAMERA, CONTAINERS, START, TIMES, Bag, depth_at, write_walk
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore


def points_of(message):
    """x, y and z of a PointCloud2, by NumPy."""
    fields = [next(field for field in message.fields if field.name == axis) for axis in "xyz"]
    shape, strides = (message.height, message.width), (message.row_step, message.point_step)
    axes = [
        np.ndarray(shape, {7: "<f4", 8: "<f8"}[field.datatype], message.data, field.offset, strides) for field in fields
    ]
    return np.dstack(axes).reshape(-1, 3)


@pytest.fixture(scope="module")
def of_arrays():
    world = pl.Map()
    world.extend(*zip(*map(depth_at, TIMES)), intrinsics=CAMERA)
    return world.scene()


@pytest.mark.parametrize("container", CONTAINERS)
def test_each_container_gives_the_map_of_its_frames(tmp_path, container, of_arrays):
    recording = pl.Recording(write_walk(tmp_path, container, odometry="-" in container))
    assert [topic.name for topic in recording.topics if topic.has_frames] == ["/camera/depth/image_raw"]
    frames = list(recording.frames(frame="auto"))
    assert [frame.stamp - START for frame in frames] == pytest.approx(TIMES, abs=1e-6)
    for frame, (depth, pose) in zip(frames, map(depth_at, TIMES)):
        assert np.array_equal(frame.points, pl.Cloud(depth, intrinsics=CAMERA).points)
        assert frame.pose == pytest.approx(pose, abs=1e-8)
    world = pl.Map()
    world.extend(frames)
    assert (world.scene().frame_id, len(world.scene().surfaces)) == ("odom", len(of_arrays.surfaces))
    for surface, expected in zip(world.scene().surfaces, of_arrays.surfaces):
        assert surface.shell == pytest.approx(expected.shell, abs=1e-6)


@pytest.mark.parametrize("container", ["bag", "bag-lz4", "db3", "mcap"])
def test_a_recording_that_was_cut_off_gives_its_whole_frames(tmp_path, container):
    path = write_walk(tmp_path, container)
    path = path if path.is_file() else next(path.glob(f"*.{container}"))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    with pytest.warns(UserWarning, match="cut off"):
        frames = list(pl.Recording(path).frames())
    assert 2 < len(frames) < len(TIMES)
    assert np.array_equal(frames[-1].points, pl.Cloud(depth_at(TIMES[len(frames) - 1])[0], intrinsics=CAMERA).points)


def test_a_database_of_many_pages_keeps_its_order(tmp_path):
    with closing(Bag(tmp_path, "db3")) as bag:
        fields = [bag.make("sensor_msgs/PointField", axis, 4 * place, 7, 1) for place, axis in enumerate("xyz")]
        for count in range(1, 1500):
            data = np.full(3 * count, count, "<f4").view(np.uint8)
            values = 1, count, fields, False, 12, 12 * count, data, True
            bag.write("/points", count, "sensor_msgs/PointCloud2", bag.header(count, "lidar"), *values)
    for count, frame in enumerate(pl.Recording(bag.path).frames(), 1):
        assert np.array_equal(frame.points, np.full((count, 3), count))
    assert count == 1499


def test_lz4_chunks_of_the_mcap_package(tmp_path):
    plain = next(write_walk(tmp_path, "mcap").glob("*.mcap"))
    with plain.open("rb") as source, (tmp_path / "lz4.mcap").open("wb") as target:
        writer, channels = Writer(target, chunk_size=70_000, compression=CompressionType.LZ4), {}
        writer.start("ros2")
        for schema, channel, message in make_reader(source).iter_messages():
            if channel.id not in channels:
                kind = writer.register_schema(schema.name, schema.encoding, schema.data)
                channels[channel.id] = writer.register_channel(channel.topic, "cdr", kind)
            writer.add_message(channels[channel.id], message.log_time, message.data, message.log_time)
        writer.finish()
    repacked, original = ([frame.points for frame in pl.Recording(path).frames()] for path in (target.name, plain))
    assert len(original) == len(TIMES)
    assert np.array_equal(repacked, original)


def png(pixels):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    rows = np.pad(pixels.astype(">u2").view(np.uint8), [(0, 0), (1, 0)])
    parts = b"IHDR" + struct.pack(">IIBxxxx", 160, 120, 16), b"IDAT" + zlib.compress(rows.tobytes()), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, parts))


def test_every_depth_encoding_gives_the_same_points(tmp_path):
    depth = depth_at(0.1)[0]
    packed = {
        "16UC1": bytes(12) + png(depth),
        "32FC1": struct.pack("<iff", 0, 50_000, -4000) + png(np.round(50_000 / (depth / 1000) - 4000)),
    }
    with closing(Bag(tmp_path, "mcap")) as bag:
        bag.image("/big_endian", 0, "16UC1", depth.astype(">u2"))
        bag.image("/metres", 0, "32FC1", (depth / 1000).astype("<f4"))
        for encoding, data in packed.items():
            values = bag.header(0, "camera"), f"{encoding}; compressedDepth png", np.frombuffer(data, np.uint8)
            bag.write(f"/packed_{encoding}", 0, "sensor_msgs/CompressedImage", *values)
        # The images are a binned copy of what was calibrated.
        bag.camera_info("/camera_info", 0, scale=2)
    recording = pl.Recording(bag.path)
    with pytest.raises(ValueError, match=r"(?s)topic=.*/big_endian.*/metres.*/packed_16UC1.*/packed_32FC1"):
        recording.frames()
    for topic in ["/big_endian", "/metres", "/packed_16UC1", "/packed_32FC1"]:
        [frame] = recording.frames(topic)
        assert frame.points == pytest.approx(pl.Cloud(depth, intrinsics=CAMERA).points, abs=2e-4)
    with pytest.raises(ValueError, match='no transform leads from "camera" to "map"'):
        next(recording.frames("/metres", frame="map"))


@pytest.mark.parametrize(
    "name", ["embag_test.bag", "ouster_os1_ros1.mcap", "truck_icp_ros2.mcap", "pointcloud2_ros2_message.cdr"]
)
def test_real_recordings_give_the_points_that_others_read(data, name):
    path, expected = data / "formats/ros" / name, {}
    ros1, ros2, kind = (
        get_typestore(Stores.ROS1_NOETIC),
        get_typestore(Stores.ROS2_HUMBLE),
        "sensor_msgs/msg/PointCloud2",
    )
    if path.suffix == ".cdr":
        messages = [("message", ros2.deserialize_cdr(path.read_bytes(), kind))]
    elif path.suffix == ".bag":
        with AnyReader([path]) as reader:
            raw = reader.messages([connection for connection in reader.connections if connection.msgtype == kind])
            messages = [(connection.topic, reader.deserialize(message, kind)) for connection, _, message in raw]
    else:
        decode = {"ros1": ros1.deserialize_ros1, "cdr": ros2.deserialize_cdr}
        with path.open("rb") as file:
            raw = [entry[1:] for entry in make_reader(file).iter_messages() if entry[0].name.endswith("PointCloud2")]
        messages = [(channel.topic, decode[channel.message_encoding](message.data, kind)) for channel, message in raw]
    for topic, message in messages:
        expected.setdefault(topic, []).append(points_of(message))
    recording = pl.Recording(path)
    assert {topic.name for topic in recording.topics if topic.has_frames} == set(expected) != set()
    for topic, clouds in expected.items():
        frames = [frame.points.reshape(-1, 3) for frame in recording.frames(topic)]
        assert len(frames) == len(clouds)
        assert all(np.array_equal(ours, theirs, equal_nan=True) for ours, theirs in zip(frames, clouds))
