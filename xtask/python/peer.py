"""Drives the authors' Polylidar3D wheels, Patchwork++'s and Open3D's, for the benchmarks of `cargo xtask`.

Usage: peer.py FOLDER THREADS. Each line of input is a JSON request and gets one line of JSON back;
arrays are exchanged as NPY files in FOLDER. Only calls into the wheels and into GEOS are timed.
"""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable
from importlib import import_module, metadata
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

# Imported by name: the wheels have no type stubs, and exist only in the benchmark's environment.
fastgac: Any = import_module("fastgac")
np: Any = import_module("numpy")
filters: Any = import_module("organizedpointfilters")
patchwork: Any = import_module("pypatchworkpp")
polylidar: Any = import_module("polylidar")
shapely: Any = import_module("shapely")

T = TypeVar("T")
Array = Any
Mesh = Any
Config = dict[str, Any]


class Stopwatch:
    """Adds up the milliseconds of calls, stage by stage."""

    def __init__(self) -> None:
        self.times: dict[str, float] = {}

    def __call__(self, stage: str, function: Callable[..., T], *arguments: object) -> T:
        start = perf_counter()
        result = function(*arguments)
        elapsed = 1000 * (perf_counter() - start)
        for key in (stage, "total"):
            self.times[key] = self.times.get(key, 0.0) + elapsed
        return result


def doubles(array: Array) -> Any:
    return polylidar.MatrixDouble(np.ascontiguousarray(array, np.float64), copy=True)


class Pipeline:
    """The paper's stages, with the values of one of our configurations."""

    def __init__(self, config: Config, threads: int) -> None:
        self.config = config
        self.timed = Stopwatch()
        self.accumulator = fastgac.GaussianAccumulatorS2Beta(level=config["normals"]["level"])
        segment = config["segment"]
        self.extractor = polylidar.Polylidar3D(
            alpha=0.0,
            lmax=segment["max_edge"],
            min_triangles=segment["min_triangles"],
            min_hole_vertices=config["polygon"]["min_hole_vertices"],
            z_thresh=segment["max_distance"],
            norm_thresh=segment["min_similarity"],
            norm_thresh_min=segment["min_similarity"],
            task_threads=threads,
        )

    def run(self, points: Array, triangles: Array | None) -> tuple[Array, int]:
        """A label for each point and the number of surfaces. The times are left in `timed`."""
        self.timed = Stopwatch()
        if triangles is not None:
            corners = polylidar.MatrixInt(triangles, copy=True)
            mesh = self.timed("mesh", polylidar.create_tri_mesh_copy, doubles(points), corners)
            found = self.along_dominant_normals(mesh)
        elif points.ndim == 3:
            mesh = self.image_mesh(points)
            found = self.along_dominant_normals(mesh)
        else:
            mesh, segments, polygons = self.level_planes(doubles(points))
            found = [(np.array([0.0, 0.0, 1.0]), segments, polygons)]

        vertices = np.asarray(mesh.vertices)
        faces = np.asarray(mesh.triangles).reshape(-1, 3)
        labels = np.full(len(vertices), -1, np.int32)
        next_label = surfaces = 0
        for normal, segments, polygons in found:
            for segment in segments:
                labels[faces[np.asarray(segment)]] = next_label
                next_label += 1
            axes = plane_axes(normal)[: vertices.shape[1]]
            surfaces += sum(self.count_surfaces(polygon, vertices, axes) for polygon in polygons)
        return labels, surfaces

    def bilateral_arguments(self) -> list[float]:
        return [self.config["bilateral"][key] for key in ("iterations", "sigma_length", "sigma_angle")]

    def image_mesh(self, image: Array) -> Mesh:
        laplacian = self.config["laplacian"]
        smooth = getattr(filters.filter, f"laplacian_K{laplacian['kernel']}")
        raw = image.astype(np.float32)
        passes = (laplacian["lambda"], laplacian["iterations"])
        smoothed = np.asarray(self.timed("laplacian", smooth, filters.Matrix3fRef(raw), *passes))
        view = filters.Matrix3fRef(smoothed)
        normals = self.timed("bilateral", filters.filter.bilateral_K3, view, *self.bilateral_arguments())

        build = polylidar.extract_tri_mesh_from_organized_point_cloud
        rows, cols, _ = image.shape
        mesh, numbers = self.timed("mesh", build, doubles(smoothed.reshape(-1, 3)), rows, cols, 1, False)
        # A triangle with a missing corner has the largest integer for its number.
        exists = np.asarray(numbers) < 2 * rows * cols
        mesh.set_triangle_normals(doubles(np.asarray(normals).reshape(-1, 3)[exists]))
        return mesh

    def level_planes(self, points: Any) -> Any:
        """The mesh, segments and polygons of unorganized points."""
        extract = self.extractor.extract_planes_and_polygons
        laplacian = self.config["laplacian"]
        if laplacian["iterations"] == 0:
            # One call triangulates and extracts, so the two cannot be timed apart.
            return self.timed("mesh", extract, points)
        mesh = self.timed("mesh", polylidar.Delaunator, points)
        self.timed("mesh", mesh.triangulate)
        passes = (laplacian["iterations"], laplacian["lambda"])
        self.timed("laplacian", polylidar.laplacian_filter_vertices, mesh, *passes)
        self.timed("bilateral", mesh.compute_triangle_normals)
        self.timed("bilateral", polylidar.bilateral_filter_normals, mesh, *self.bilateral_arguments())
        return (mesh, *self.timed("extract", extract, mesh))

    def along_dominant_normals(self, mesh: Mesh) -> list[tuple[Array, Any, Any]]:
        """Each dominant normal with its segments and polygons."""
        options = self.config["normals"]
        votes = np.asarray(mesh.triangle_normals)[:: round(1 / options["sample"])]
        votes = fastgac.MatX3d(votes[~np.isnan(votes).any(axis=1)])
        self.timed("normals", self.accumulator.clear_count)
        self.timed("normals", self.accumulator.integrate, votes)
        limits = (options["min_height"], False, options["merge_distance"], options["min_weight"])
        normals = np.array(self.timed("normals", self.accumulator.find_peaks, *limits)).reshape(-1, 3)
        extract = self.extractor.extract_planes_and_polygons_optimized
        segments, polygons = self.timed("extract", extract, mesh, doubles(normals))
        return [(normal, segments[index], polygons[index]) for index, normal in enumerate(normals)]

    def count_surfaces(self, polygon: Any, vertices: Array, axes: Array) -> int:
        """Cleans a polygon up, if the configuration asks for that, and counts what is left."""
        options = self.config["polygon"]
        if len(polygon.shell) < 3:
            return 0
        if not any(options[key] for key in ("simplify", "grow", "shrink", "min_area")):
            return 1
        shell, *holes = (vertices[np.asarray(ring)] @ axes for ring in (polygon.shell, *polygon.holes))
        shape = shapely.Polygon(shell, [hole for hole in holes if len(hole) >= 3])
        return len(self.timed("cleanup", clean, shape, options))


def plane_axes(normal: Array) -> Array:
    """Two unit columns, square to each other and to `normal`."""
    first = np.cross(normal, np.eye(3)[np.argmin(np.abs(normal))])
    axes = np.column_stack([first, np.cross(normal, first)])
    return axes / np.linalg.norm(axes, axis=0)


def clean(shape: Any, options: Config) -> list[Any]:
    """The paper's polygon filter."""
    if shape.area < options["min_area"]:
        return []
    shape = shapely.simplify(shape, options["simplify"])
    for distance in (options["grow"], -options["shrink"]):
        if distance:
            shape = shapely.buffer(shape, distance, quad_segs=4, join_style="mitre")
    kept = []
    for part in shapely.get_parts(shape):
        if part.area >= options["min_area"]:
            holes = [ring for ring in part.interiors if shapely.Polygon(ring).area >= options["min_hole_area"]]
            kept.append(shapely.Polygon(part.exterior, holes))
    return kept


def integrate(normals: Array, level: int, runs: int) -> list[dict[str, float]]:
    accumulator = fastgac.GaussianAccumulatorS2Beta(level=level)
    votes = fastgac.MatX3d(normals)
    watches = [Stopwatch() for _ in range(runs)]
    for timed in watches:
        timed("normals", accumulator.integrate, votes)
    return [watch.times for watch in watches]


def find_ground(points: Array, runs: int) -> tuple[Array, list[dict[str, float]]]:
    """Patchwork++'s labels and times. Its filter of reflections is off, since it needs intensities."""
    parameters = patchwork.Parameters()
    parameters.enable_RNR = False
    finder = patchwork.patchworkpp(parameters)
    cloud = np.asfortranarray(points, np.float32)
    watches = [Stopwatch() for _ in range(runs)]
    for timed in watches:
        timed("extract", finder.estimateGround, cloud)
    labels = np.full(len(points), -1, np.int32)
    labels[finder.getGroundIndices()] = 0
    return labels, [watch.times for watch in watches]


def find_patches(points: Array, runs: int) -> tuple[Array, int, list[dict[str, float]]]:
    """Open3D's labels, patches and times. A patch is a flat box; a point goes to the nearest of those around it."""
    open3d: Any = import_module("open3d")
    labels = np.full(len(points), -1, np.int32)
    valid = np.flatnonzero(np.isfinite(points).all(axis=1))
    points = points[valid] - points[valid].mean(axis=0)
    watches = [Stopwatch() for _ in range(runs)]
    for timed in watches:
        cloud = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(points))
        timed("normals", cloud.estimate_normals)
        boxes = timed("extract", cloud.detect_planar_patches)
    nearest, owners = np.full(len(points), np.inf), np.full(len(points), -1, np.int32)
    for label, box in enumerate(boxes):
        inside = np.array(box.get_point_indices_within_bounding_box(cloud.points), int)
        distances = np.abs((points[inside] - box.center) @ box.R[:, 2])
        wins = distances < nearest[inside]
        nearest[inside[wins]], owners[inside[wins]] = distances[wins], label
    labels[valid] = owners
    return labels, len(boxes), [watch.times for watch in watches]


def answer(request: dict[str, Any], folder: Path, threads: int) -> object:
    if request["task"] == "versions":
        wheels = ("polylidar", "fastgac", "organizedpointfilters", "pypatchworkpp", "shapely")
        return ", ".join(
            [*(f"{name} {metadata.version(name)}" for name in wheels), f"GEOS {shapely.geos_version_string}"]
        )
    points = np.load(folder / "points.npy")
    if request["task"] == "integrate":
        return integrate(points, request["level"], request["runs"])
    if request["task"] == "ground":
        labels, times = find_ground(points, request["runs"])
        np.save(folder / "labels.npy", labels)
        return {"runs": times, "surfaces": 0}
    if request["task"] == "patches":
        labels, surfaces, times = find_patches(points.reshape(-1, 3), request["runs"])
        np.save(folder / "labels.npy", labels)
        return {"runs": times, "surfaces": surfaces}
    triangles = np.load(folder / "triangles.npy") if request["task"] == "mesh" else None
    pipeline = Pipeline(request["config"], threads)
    runs = []
    for _ in range(request["runs"]):
        labels, surfaces = pipeline.run(points, triangles)
        runs.append(pipeline.timed.times)
    np.save(folder / "labels.npy", labels)
    return {"runs": runs, "surfaces": surfaces}


if __name__ == "__main__":
    # Patchwork++ prints to standard output, so the answers keep that stream to themselves.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line), Path(sys.argv[1]), int(sys.argv[2]))), file=answers, flush=True)
