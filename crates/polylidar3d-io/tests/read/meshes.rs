//! PLY, OBJ and STL.

use std::collections::HashSet;

use polylidar3d::{Cloud, Kind};
use polylidar3d_io::{Format, ReadOptions};
use proptest::prelude::*;

use crate::clouds::floats;
use crate::{assert_refused, load, ordered, points, seeded};

pub const SQUARE: [[f64; 3]; 4] = [[0.0, 0.0, 0.5], [1.0, 0.0, 0.5], [1.0, 1.0, 0.5], [0.0, 1.0, 0.5]];

/// One face over all the vertices, listed before them, with properties to skip on both.
pub fn ply(encoding: &str, vertices: &[[f64; 3]]) -> Vec<u8> {
    let (count, big) = (vertices.len(), encoding.contains("big"));
    let mut bytes = format!(
        "ply\r\nformat {encoding} 1.0\r\ncomment x\r\nelement face 1\r\nproperty list uchar uchar tags\r\n\
         property list uchar int vertex_index\r\nelement vertex {count}\r\nproperty uchar red\r\n\
         property double x\r\nproperty double y\r\nproperty double z\r\nend_header\r\n"
    )
    .into_bytes();
    if encoding == "ascii" {
        bytes.extend(format!("2 7 7 {count}{}\n", (0..count).map(|i| format!(" {i}")).collect::<String>()).bytes());
        bytes.extend(vertices.iter().flat_map(|[x, y, z]| format!("9 {x} {y} {z}\n").into_bytes()));
    } else {
        bytes.extend([2, 7, 7, count as u8]);
        bytes.extend((0..count as i32).flat_map(|index| ordered(index.to_le_bytes(), big)));
        bytes.extend(
            vertices.iter().flat_map(|p| [vec![9], p.map(|v| ordered(v.to_le_bytes(), big)).concat()].concat()),
        );
    }
    bytes
}

fn obj(vertices: &[[f64; 3]]) -> Vec<u8> {
    let mut text: String = vertices.iter().map(|[x, y, z]| format!("v {x} {y} {z} 1 0 0\nvn 0 0 1\n")).collect();
    text += "f 1//1 \\\n";
    text.extend((1..vertices.len()).rev().map(|back| format!(" -{back}/1")));
    text.into_bytes()
}

pub fn binary_stl() -> Vec<u8> {
    let facet = |corners: [f32; 9]| [floats(&[0.0; 3]), floats(&corners), vec![0; 2]].concat();
    let (first, second) = ([0., 0., 0.5, 1., 0., 0.5, 1., 1., 0.5], [-0., 0., 0.5, 1., 1., 0.5, 0., 1., 0.5]);
    [format!("{:80}", "solid but binary").into_bytes(), vec![2, 0, 0, 0], facet(first), facet(second)].concat()
}

pub const ASCII_STL: &str = "SOLID vertex\nfacet normal 0 0 1\nouter loop\nvertex 0 0 .5\nvertex 1 0 .5\nvertex 1 1 .5\n\
    endloop\nendfacet\nFACET NORMAL 0 0 1 OUTER LOOP VERTEX 0 0 .5 VERTEX 1 1 .5 VERTEX 0 1 .5 ENDLOOP ENDFACET\nendsolid\n";

/// Twice the area of each triangle, seen along -y.
fn areas(cloud: &Cloud<'_>) -> Vec<f64> {
    let area = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| cloud.point(corner as usize));
        (b[0] - a[0]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[0] - a[0])
    };
    cloud.triangles().unwrap().iter().map(area).collect()
}

proptest! {
    #![proptest_config(seeded(128))]

    /// A bar chart's outline is concave, and has corners in the middle of straight sides.
    #[test]
    fn a_concave_face_keeps_its_area_winding_and_edges(
        bars in prop::collection::vec(1..4_u8, 1..8), start in 0..32_usize, reversed: bool,
    ) {
        let mut outline: Vec<_> = (0..=bars.len()).map(|x| [x as f64, 3.0, 0.0]).collect();
        for (x, &bar) in bars.iter().enumerate().rev() {
            outline.extend([x + 1, x].map(|x| [x as f64, 3.0, bar.into()]));
        }
        outline.dedup();
        let count = outline.len();
        outline.rotate_left(start % count);
        if reversed {
            outline.reverse();
        }
        let files = ["ascii", "binary_little_endian", "binary_big_endian"].map(|encoding| (ply(encoding, &outline), Format::Ply));
        for (bytes, format) in files.into_iter().chain([(obj(&outline), Format::Obj)]) {
            let cloud = load(bytes, format).cloud;
            prop_assert_eq!(&points(&cloud), &outline);
            let areas: Vec<_> = areas(&cloud).iter().map(|area| if reversed { -area } else { *area }).collect();
            prop_assert!(areas.iter().all(|&area| area > 0.0), "{areas:?}");
            prop_assert_eq!(areas.iter().sum::<f64>(), 2.0 * f64::from(bars.iter().sum::<u8>()));
            let edges: HashSet<_> = cloud.triangles().unwrap().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
            let unpaired: HashSet<_> = edges.iter().copied().filter(|&(a, b)| !edges.contains(&(b, a))).collect();
            prop_assert_eq!(unpaired, (0..count as u32).map(|at| (at, (at + 1) % count as u32)).collect::<HashSet<_>>());
        }
    }
}

#[test]
fn stl_is_welded() {
    for bytes in [binary_stl(), ASCII_STL.into()] {
        let cloud = load(bytes, Format::Stl).cloud;
        assert_eq!(points(&cloud), SQUARE);
        assert_eq!(cloud.triangles().unwrap(), [[0, 1, 2], [0, 2, 3]]);
    }
}

#[test]
fn ply_strips_alternate_and_files_without_faces_are_clouds() {
    let header = "ply\nformat ascii 1.0\nelement vertex 4\nproperty int x\nproperty int y\nproperty int z\n";
    let body = "end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n";
    let strips = format!("{header}element tristrips 1\nproperty list int int vertex_indices\n{body}5 0 1 2 3 -1\n");
    assert_eq!(load(strips, Format::Ply).cloud.triangles().unwrap(), [[0, 1, 2], [2, 1, 3]]);
    assert_eq!(load(format!("{header}element face 0\n{body}"), Format::Ply).cloud.kind(), Kind::Points);
    assert_eq!(load("v 1 2 3\n", Format::Obj).cloud.kind(), Kind::Points);
}

#[test]
fn a_face_with_no_such_vertex_is_named() {
    for (face, cause) in [("1 2 4", "face 2 uses vertex 4"), ("0 1 2", "line 5: \"0\""), ("-4 1 2", "line 5: \"-4\"")] {
        assert_refused(
            format!("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf {face}\n"),
            Format::Obj,
            &ReadOptions::default(),
            cause,
        );
    }
}
