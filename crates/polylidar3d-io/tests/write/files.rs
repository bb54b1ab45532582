use std::fs;

use polylidar3d::Cloud;
use polylidar3d_io::write::{AtomicFile, Export, Format, WriteError, write, write_labels};

use crate::shapes::{bytes, frame_at, scene};

#[test]
fn an_unfinished_file_leaves_the_older_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.json");
    fs::write(&path, "older").unwrap();
    let mut file = AtomicFile::create(&path).unwrap();
    file.append(b"half").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"older");
    drop(file);
    assert_eq!(fs::read(&path).unwrap(), b"older");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_permissions_stay() {
    use std::os::unix::fs::PermissionsExt;
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real.json"), folder.path().join("link.json"));
    fs::write(&real, "older").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink(&real, &link).unwrap();
    write(&link, &Export::new(&scene([]))).unwrap();
    assert!(link.is_symlink() && fs::read(&real).unwrap().starts_with(b"{\"format\""));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn the_extension_picks_the_format_in_any_case() {
    let (folder, scene) = (tempfile::tempdir().unwrap(), frame_at([0.0; 3]));
    for &format in Format::ALL {
        let path = folder.path().join("result").with_extension(format.extension().to_uppercase());
        write(&path, &Export::new(&scene).with_size(64)).unwrap();
        assert_eq!(fs::read(&path).unwrap(), bytes(format, &Export::new(&scene).with_size(64)), "{format:?}");
    }
    let refusal = write(folder.path().join("result.shp"), &Export::new(&scene));
    assert!(matches!(refusal, Err(WriteError::UnknownFormat { .. })));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), Format::ALL.len());
}

#[test]
fn every_format_takes_an_empty_result_of_degenerate_input() {
    let nothing = [f64::NAN; 3];
    let clouds = [
        Cloud::points(Vec::<[f64; 3]>::new()),
        Cloud::points(vec![[1.0, 2.0, 3.0]; 5]),
        Cloud::points(vec![nothing, [f64::INFINITY; 3], [1e308, 0.0, 0.0], [-1e308, 1.0, 1e300]]),
        Cloud::points_2d(vec![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]),
        Cloud::organized(0, 0, Vec::<[f64; 3]>::new()).unwrap(),
        Cloud::organized(3, 3, vec![nothing; 9]).unwrap(),
        Cloud::organized(3, 3, vec![[1.0; 3]; 9]).unwrap(),
        Cloud::organized(1, 3, vec![[0.0, 0.0, 1.0], [0.1, 0.0, 1.0], [0.2, 0.0, 1.0]]).unwrap(),
        Cloud::mesh(vec![nothing, [0.0; 3], [1.0; 3]], vec![[0, 1, 2], [1, 1, 2]]).unwrap(),
    ];
    let empty = scene([]);
    for (cloud, &format) in clouds.iter().flat_map(|cloud| Format::ALL.iter().map(move |format| (cloud, format))) {
        let file = bytes(format, &Export::new(&empty).with_cloud(cloud).with_size(32));
        assert!(!file.is_empty(), "{format:?} of {cloud:?}");
    }
}

#[test]
fn labels_are_an_npy_array_of_int32() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("labels.npy");
    write_labels(&path, &[-1, 258]).unwrap();
    let file = fs::read(path).unwrap();
    assert!(file.starts_with(b"\x93NUMPY\x01\x00\x76\x00{'descr': '<i4', 'fortran_order': False, 'shape': (2,), } "));
    assert_eq!(file[127..], [b'\n', 255, 255, 255, 255, 2, 1, 0, 0]);
}
