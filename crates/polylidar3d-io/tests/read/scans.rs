//! E57 and PTX: grids and poses.

use std::io::Cursor;

use e57::{E57Writer, Quaternion, Record, RecordDataType, RecordName, RecordValue, Transform, Translation};
use polylidar3d::Kind;
use polylidar3d_io::{Format, read_bytes};

use crate::{assert_refused, load, options};

/// Both files hold a 2x3 grid of (row, col, 1) without its second cell, turned a quarter about z and
/// moved to (10, 20, 30).
pub const PTX: &str = "2\n3\n10 20 30\n0 1 0\n-1 0 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 20 30 1\n\
    0 0 1 .5\n0 0 0 .5\n0 2 1 .5\n1 0 1 .5\n1 1 1 .5\n1 2 1 .5\n";

pub fn e57(scans: usize) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut file = E57Writer::new(&mut bytes, "file").unwrap();
    let index = |name| Record { name, data_type: RecordDataType::Integer { min: 0, max: 9 } };
    for scan in 0..scans {
        let mut prototype = vec![Record::CARTESIAN_X_F64, Record::CARTESIAN_Y_F64, Record::CARTESIAN_Z_F64];
        prototype.extend([index(RecordName::RowIndex), index(RecordName::ColumnIndex)]);
        let mut writer = file.add_pointcloud(&scan.to_string(), prototype).unwrap();
        writer.set_transform(Some(Transform {
            rotation: Quaternion { w: 0.5_f64.sqrt(), x: 0.0, y: 0.0, z: 0.5_f64.sqrt() },
            translation: Translation { x: 10.0, y: 20.0, z: 30.0 },
        }));
        for (row, col) in [(0, 0), (1, 0), (1, 1), (0, 2), (1, 2)] {
            let mut values = Vec::from([row as f64, col as f64, 1.0].map(RecordValue::Double));
            values.extend([row + 3, col + 1].map(RecordValue::Integer));
            writer.add_point(values).unwrap();
        }
        writer.finalize().unwrap();
    }
    file.finalize().unwrap();
    drop(file);
    bytes.into_inner()
}

#[test]
fn a_scan_is_a_grid_placed_by_its_pose() {
    let second = options(|o| o.scan = Some(2));
    for loaded in [
        load(PTX, Format::Ptx),
        load(e57(1), Format::E57),
        read_bytes(PTX.repeat(3).as_bytes(), Format::Ptx, &second).unwrap(),
        read_bytes(&e57(3), Format::E57, &second).unwrap(),
    ] {
        assert_eq!((loaded.cloud.shape(), loaded.cloud.sensor()), (Some((2, 3)), [10.0, 20.0, 30.0]));
        assert!(loaded.cloud.point(1)[0].is_nan());
        assert_eq!(loaded.cloud.point(5).map(|v| v as f32), [8.0, 21.0, 31.0]);
    }
}

#[test]
fn several_scans_are_merged_with_a_warning() {
    for (bytes, format, count) in [(PTX.repeat(2).into_bytes(), Format::Ptx, 12), (e57(2), Format::E57, 10)] {
        let loaded = load(&bytes, format);
        assert_eq!((loaded.cloud.kind(), loaded.cloud.len()), (Kind::Points, count));
        assert!(loaded.warnings[0].contains("--scan"));
        assert_refused(bytes, format, &options(|o| o.scan = Some(3)), "from 1 to 2");
    }
}
