import numpy as np
import pytest
import shapely
from polylidar3d import compat
from polylidar3d.compat import MatrixDouble, Polylidar3D

NONE = np.iinfo(np.uint64).max


@pytest.fixture
def corner():
    """A 4 x 4 floor and a 4 x 2 wall on it, as a 7 x 5 image."""
    return np.array([[min(row, 4), col, max(row - 4, 0)] for row in range(7) for col in range(5)], float)


@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize("normal", [[0, 0, 1], [0, 0, -1]])
def test_indices_lead_back_to_the_callers_points(frame, columns, normal):
    points = np.vstack([[np.nan] * 3, np.random.default_rng(0).permutation(frame), frame[:9]])[:, :columns]
    mesh, (plane,), (polygon,) = Polylidar3D(lmax=1.5).extract_planes_and_polygons(MatrixDouble(points), normal)
    outline = shapely.Polygon(points[polygon.shell], [points[hole] for hole in polygon.holes])
    triangles = shapely.polygons(points[np.asarray(mesh.triangles)[np.asarray(plane)]])
    assert outline.is_valid
    assert outline.area == shapely.area(triangles).sum() == 1502
    assert polygon.shell[0] != polygon.shell[-1]


def test_the_parameters_keep_their_meaning(frame):
    def holes(**parameters):
        return [len(p.holes) for p in Polylidar3D(**parameters).extract_planes_and_polygons(frame[:, :2])[2]]

    assert holes() == []
    assert holes(lmax=0) == [0]
    assert holes(lmax=0, alpha=0.8) == [1]
    assert holes(lmax=1.5, min_hole_vertices=37) == [0]
    assert holes(lmax=1.5, min_triangles=3005) == []


def test_z_thresh_and_the_angle_limit_a_ramp(frame):
    frame[:, 2] = frame[:, 0] / 4
    counts = [
        len(Polylidar3D(lmax=2, **limit).extract_planes_and_polygons(frame)[1])
        for limit in [{}, {"norm_thresh_min": 0.98}, {"z_thresh": 1}]
    ]
    assert counts[:2] == [1, 0]
    assert counts[2] > 1


def test_meshes_with_several_normals(corner):
    organized, kept = compat.extract_tri_mesh_from_organized_point_cloud(MatrixDouble(corner), 7, 5, stride=1)
    copied = compat.create_tri_mesh_copy(MatrixDouble(corner), compat.MatrixInt(organized.triangles))
    assert kept.tolist() == list(range(48))
    extractor, normals = Polylidar3D(lmax=2, min_triangles=1), MatrixDouble([[1, 0, 0], [0, 1, 0], [0, 0, 1]])
    for mesh in [organized, copied]:
        planes, polygons = extractor.extract_planes_and_polygons_optimized(mesh, normals)
        assert [[len(plane) for plane in group] for group in planes] == [[16], [], [32]]
        assert shapely.Polygon(corner[polygons[0][0].shell][:, 1:]).area == 8
        assert len(extractor.extract_planes_and_polygons(mesh)[0][0]) == 32
        assert extractor.extract_tri_set(mesh, normals).tolist() == [3] * 32 + [1] * 16
        twins = mesh.halfedges.ravel()
        assert (twins == NONE).sum() == 20
        assert np.array_equal(twins[twins[twins != NONE]], np.flatnonzero(twins != NONE))

        mesh.set_vertex_classes(compat.MatrixUInt8(corner[:, 0] <= 2), True)
        assert len(extractor.extract_planes_and_polygons_optimized_classified(mesh, normals)[0][2][0]) == 20
        mesh.set_triangle_normals(MatrixDouble([[0, 0, -1]] * 32 + [[0, 1, 0]] * 16))
        assert len(extractor.extract_planes_and_polygons(mesh, plane_normal=[0, 0, 1])[0][0]) == 32


def test_a_depth_image_with_stride_and_extrinsics():
    depth, extrinsics = np.full((5, 5), 1.5), np.eye(4)
    depth[0, 0], extrinsics[0, 3] = 0, 10
    camera = MatrixDouble([[2, 0, 2], [0, 2, 2], [0, 0, 1]])
    mesh = compat.extract_tri_mesh_from_float_depth(compat.MatrixFloat(depth), camera, MatrixDouble(extrinsics))
    assert np.isnan(mesh.vertices[0]).all()
    assert mesh.vertices[[2, 8]].tolist() == [[11.5, -1.5, 1.5], [11.5, 1.5, 1.5]]
    assert mesh.triangle_normals.tolist() == [[0, 0, -1]] * 6


def test_the_filters_smooth_a_triangulation(frame):
    frame[:, 2] += np.random.default_rng(0).normal(0, 0.05, len(frame))
    given = frame.copy()
    mesh = compat.Delaunator(MatrixDouble(frame))
    mesh.triangulate()
    compat.laplacian_filter_vertices(mesh, 2, 1.0)
    assert mesh.vertices[:, 2].std() < 0.03
    assert np.median(np.abs(mesh.vertices - frame)) < 0.5
    assert np.array_equal(frame, given)
    mesh.compute_triangle_normals()
    before = np.nanmedian(np.abs(mesh.triangle_normals[:, 0]))
    compat.bilateral_filter_normals(mesh, 3, 5.0, 0.3)
    assert np.nanmedian(np.abs(mesh.triangle_normals[:, 0])) < before


def test_degenerate_and_bad_input(corner):
    for points in [np.empty((0, 2)), np.ones((9, 3)), [[0, 0], [1, 1], [2, 2]]]:
        assert Polylidar3D().extract_planes_and_polygons(points)[1:] == ([], [])
    with pytest.raises(ValueError, match="12 x 3"):
        compat.extract_tri_mesh_from_organized_point_cloud(corner, 7, 5)
    with pytest.raises(ValueError, match="99"):
        compat.create_tri_mesh_copy(corner, [[0, 1, 99]])
    with pytest.raises(ValueError, match="direction"):
        Polylidar3D().extract_planes_and_polygons(corner, [0, 0, 0])
