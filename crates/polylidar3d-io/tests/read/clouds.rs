//! NPY, PCD, KITTI and JSON.

use polylidar3d::Kind;
use polylidar3d_io::{Format, ReadOptions, read_bytes};
use proptest::prelude::*;

use crate::{assert_refused, load, options, ordered, points, seeded, with_camera};

pub fn npy(descr: &str, fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &Vec::from_iter(data)].concat()
}

/// A cloud with a label and a three-byte field around x, y and z, which are out of order.
pub fn pcd(encoding: &str, cols: usize, cloud: &[[f32; 3]]) -> Vec<u8> {
    let (count, rows) = (cloud.len(), cloud.len() / cols);
    let mut bytes = format!(
        "# café\nVERSION .7\nFIELDS tag z x y label\nSIZE 1 4 4 4 2\nTYPE U F F F I\nCOUNT 3 1 1 1 1\n\
         WIDTH {cols}\nHEIGHT {rows}\nVIEWPOINT 1 2 3 1 0 0 0\nPOINTS {count}\nDATA {encoding}\n"
    )
    .into_bytes();
    let field = |index: usize, field: usize| match field {
        0 => vec![1, 2, 3],
        4 => (-(index as i16)).to_le_bytes().into(),
        _ => cloud[index][(field + 1) % 3].to_le_bytes().into(),
    };
    match encoding {
        "ascii" => bytes
            .extend(cloud.iter().zip(0..).flat_map(|([x, y, z], i)| format!("1 2 3 {z} {x} {y} -{i}\n").into_bytes())),
        "binary" => bytes.extend((0..5 * count).flat_map(|at| field(at / 5, at % 5))),
        _ => {
            let plain: Vec<u8> = (0..5 * count).flat_map(|at| field(at % count, at / count)).collect();
            // LZF of nothing but literal runs.
            let packed: Vec<u8> = plain.chunks(32).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect();
            bytes.extend([packed.len(), plain.len()].into_iter().flat_map(|size| (size as u32).to_le_bytes()));
            bytes.extend(packed);
        }
    }
    bytes
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn grid() -> impl Strategy<Value = (usize, usize, Vec<[f32; 3]>)> {
    (1..5_usize, 1..5_usize).prop_flat_map(|(rows, cols)| {
        (Just(rows), Just(cols), prop::collection::vec(prop::array::uniform3(-99.0..99.0_f32), rows * cols))
    })
}

fn widen(cloud: &[[f32; 3]]) -> Vec<[f64; 3]> {
    cloud.iter().map(|point| point.map(f64::from)).collect()
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn npy_round_trips((rows, cols, cloud) in grid(), [fortran, big, double, organized] in any::<[bool; 4]>()) {
        // Four values a point, of which the last is to be ignored.
        let value = |(index, axis): (usize, usize)| cloud[index].get(axis).copied().unwrap_or(7.0);
        let count = rows * cols;
        let stored = (0..4 * count).map(|at| match (fortran, organized) {
            (false, _) => (at / 4, at % 4),
            (true, false) => (at % count, at / count),
            (true, true) => (at % rows * cols + at % count / rows, at / count),
        });
        let data = stored.map(value).flat_map(|v| if double { ordered(f64::from(v).to_le_bytes(), big) } else { ordered(v.to_le_bytes(), big) });
        let descr = format!("{}f{}", if big { '>' } else { '<' }, if double { 8 } else { 4 });
        let shape = if organized { format!("{rows}, {cols}, 4") } else { format!("{count}, 4") };
        let loaded = load(npy(&descr, fortran, &shape, data), Format::Npy);
        prop_assert_eq!(points(&loaded.cloud), widen(&cloud));
        prop_assert_eq!(loaded.cloud.shape(), organized.then_some((rows, cols)));
    }

    #[test]
    fn pcd_round_trips((rows, cols, cloud) in grid()) {
        for encoding in ["ascii", "binary", "binary_compressed"] {
            let options = options(|o| o.field = Some("label".into()));
            let loaded = read_bytes(&pcd(encoding, cols, &cloud), Format::Pcd, &options).unwrap();
            prop_assert_eq!(points(&loaded.cloud), widen(&cloud));
            prop_assert_eq!(loaded.cloud.shape(), (rows > 1 && cols > 1).then_some((rows, cols)));
            prop_assert_eq!(loaded.cloud.sensor(), [1.0, 2.0, 3.0]);
            prop_assert_eq!(loaded.field.unwrap(), (0..cloud.len()).map(|i| -(i as f64)).collect::<Vec<_>>());
        }
    }
}

#[test]
fn npy_takes_other_types_and_refuses_other_shapes() {
    let halves = [0x3c00_u16, 0xc100].map(u16::to_le_bytes).concat();
    let flat = load(npy("<f2", false, "1L, 2L", halves), Format::Npy).cloud;
    assert_eq!((flat.kind(), flat.point(0)), (Kind::Points2d, [1.0, -2.5, 0.0]));
    assert_eq!(load(npy("|i1", false, "1, 3", [1, 255, 3]), Format::Npy).cloud.point(0), [1.0, -1.0, 3.0]);
    let none = ReadOptions::default();
    assert_refused(npy("<f4", false, "3,", [0; 12]), Format::Npy, &none, "n x 2, n x 3");
    assert_refused(npy("<f4", false, "3, 100", [0; 1200]), Format::Npy, &none, "transpose");
    assert_refused(npy("|O", false, "1, 3", [0; 24]), Format::Npy, &none, "|O");
    assert_refused(npy("<u2", false, "20, 20", [0; 800]), Format::Npy, &none, "--intrinsics");
}

#[test]
fn npy_depth_is_in_millimetres_or_metres_by_type() {
    for bytes in [
        npy("<u2", true, "4, 20", [2000_u16.to_le_bytes(); 80].concat()),
        npy("<f4", false, "4, 20", floats(&[2.0; 80])),
    ] {
        let cloud = read_bytes(&bytes, Format::Npy, &with_camera()).unwrap().cloud;
        assert_eq!((cloud.shape(), cloud.point(3 * 20 + 5)), (Some((4, 20)), [4.0, -1.0, 2.0]));
    }
}

#[test]
fn ascii_pcd_keeps_survey_coordinates_that_were_declared_single() {
    let text = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 2\nDATA ascii\n665187.522 5648349.895 1\nnan nan nan\n";
    assert_eq!(load(text, Format::Pcd).cloud.point(0), [665187.522, 5648349.895, 1.0]);
    assert_refused(
        text.replace("POINTS 2", "POINTS 1"),
        Format::Pcd,
        &ReadOptions::default(),
        "more than the 1 points",
    );
}

#[test]
fn bin_scans_have_any_number_of_columns() {
    for record in [&[-5.0, -6.0, -2.0, 0.5][..], &[-5.0, -6.0, -2.0, 40.0, 31.0]] {
        let cloud = load(floats(&record.repeat(20)), Format::Kitti).cloud;
        assert_eq!(points(&cloud), [[-5.0, -6.0, -2.0]; 20]);
    }
    // The points of a room in no order, with colours and normals.
    let mut state = 1_u32;
    let mut random = move || {
        state = state.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
        ((state ^ state >> 15).wrapping_mul(277_803_737) >> 8) as f32 / 16_777_216.0
    };
    for width in [3, 4, 5, 6, 7, 9] {
        let sizes = [5.0, 4.0, 2.5, 255.0, 255.0, 255.0, -1.0, -1.0, -1.0];
        let values: Vec<f32> = (0..2520 * width).map(|at| sizes[at % width] * random()).collect();
        let cloud = load(floats(&values), Format::Kitti).cloud;
        assert_eq!((cloud.len(), cloud.point(1)[0]), (2520, values[width].into()), "{width}");
        assert_refused(floats(&values[1..]), Format::Kitti, &ReadOptions::default(), "cut off");
    }
    // A laser that sees the ground nearby fires in turn with one that sees far walls.
    let ray = |at: u16| {
        let ((sin, cos), (range, z)) =
            ((f32::from(at / 2) / 200.0).sin_cos(), [(3.0, -1.7), (40.0, 5.0)][usize::from(at % 2)]);
        [range * cos, range * sin, z]
    };
    assert_eq!(load(floats(&(0..2520).flat_map(ray).collect::<Vec<_>>()), Format::Kitti).cloud.len(), 2520);
    let cube = floats(&(0..6000).map(|_| random()).collect::<Vec<_>>());
    assert_refused(&cube, Format::Kitti, &ReadOptions::default(), "pass --columns");
    assert_eq!(read_bytes(&cube, Format::Kitti, &options(|o| o.columns = Some(6))).unwrap().cloud.len(), 1000);
    let doubles: Vec<u8> = (0..6000).flat_map(|_| (f64::from(random()) / 3.0).to_le_bytes()).collect();
    assert_refused(doubles, Format::Kitti, &ReadOptions::default(), "32-bit floats");
}

#[test]
fn npy_takes_a_leading_channel_axis() {
    let values: Vec<f32> = (1..=120_u8).map(f32::from).collect();
    for shape in ["3, 2, 20", "1, 3, 2, 20"] {
        let cloud = load(npy("<f4", false, shape, floats(&values)), Format::Npy).cloud;
        assert_eq!((cloud.shape(), cloud.point(21)), (Some((2, 20)), [22.0, 62.0, 102.0]), "{shape}");
    }
    assert_eq!(load(npy("<f4", true, "3, 2, 20", floats(&values)), Format::Npy).cloud.point(21), [10.0, 11.0, 12.0]);
    for shape in ["1, 6, 20", "1, 1, 6, 20", "1, 6, 20, 1"] {
        let cloud = read_bytes(&npy("<f4", false, shape, floats(&values)), Format::Npy, &with_camera()).unwrap().cloud;
        assert_eq!((cloud.shape(), cloud.point(21)[2]), (Some((6, 20)), 22.0), "{shape}");
    }
}

#[test]
fn npy_takes_named_fields() {
    let with_fields = |fields: &str, shape: &str| {
        let header = format!("{{'descr': [{fields}], 'fortran_order': False, 'shape': ({shape}), }}\n");
        let values: Vec<f32> = (0..24_u8).map(f32::from).collect();
        [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &floats(&values)].concat()
    };
    let named = with_fields(
        "('Z', '<f4'), ('', '|V4'), ('x', '<f4'), ('y', '<f4'), ('rgba', '|u1', (4,)), ('i', '<f4')",
        "2, 2",
    );
    let loaded = read_bytes(&named, Format::Npy, &options(|o| o.field = Some("i".into()))).unwrap();
    assert_eq!((loaded.cloud.shape(), loaded.cloud.point(1)), (Some((2, 2)), [8.0, 9.0, 6.0]));
    assert_eq!(loaded.field.unwrap(), [5.0, 11.0, 17.0, 23.0]);
    let nested = with_fields("('name', '<U1'), ('xyz', '<f4', (3,))", "6,");
    assert_eq!(load(nested, Format::Npy).cloud.point(5), [21.0, 22.0, 23.0]);
    assert_refused(with_fields("('a', '<f4'), ('b', '<f4')", "2,"), Format::Npy, &ReadOptions::default(), "no x and y");
}

#[test]
fn json_is_an_array_of_points() {
    assert_eq!(load("[[1, 2], [3.5, 4]]", Format::Json).cloud.kind(), Kind::Points2d);
    assert_eq!(points(&load("\u{feff}[[1, 2, 3]]", Format::Json).cloud), [[1.0, 2.0, 3.0]]);
    assert_refused("[[1, 2], [3, 4, 5]]", Format::Json, &ReadOptions::default(), "point 1 has 3 coordinates");
    assert_refused("{}", Format::Json, &ReadOptions::default(), "an array of [x, y]");
}
