//! Pictures are `polylidar3d-view`'s. Here they must get every option, and keep this crate's errors.

use polylidar3d::Cloud;
use polylidar3d_io::write::{Export, Format, Photo, WriteError, encode};
use polylidar3d_view::Picture;

use crate::shapes::{bytes, frame_at, text};

#[test]
fn every_option_reaches_the_picture() {
    let (scene, cloud, up) = (frame_at([0.0; 3]), Cloud::points(vec![[9.0, 1.0, 0.0]]), [0.0, 1.0, 1.0]);
    let export = Export::new(&scene).with_cloud(&cloud).with_unit(0.3).with_name("yard").with_up(up).with_size(40);
    let picture = Picture::new(&scene).with_cloud(&cloud).with_unit(0.3).with_title("yard").with_up(up).with_size(40);
    assert_eq!(bytes(Format::Png, &export), picture.png().unwrap());
    assert_eq!(text(Format::Svg, &export), picture.svg());
    assert_eq!(text(Format::Html, &export), picture.html());
}

#[test]
fn a_photo_is_read_from_a_file_or_refused_by_name() {
    let (folder, scene) = (tempfile::tempdir().unwrap(), frame_at([0.0, 0.0, 5.0]));
    let (path, export) = (folder.path().join("photo.png"), Export::new(&scene).with_size(40));
    std::fs::write(&path, bytes(Format::Png, &export)).unwrap();
    let photo = Photo::read(&path).unwrap();
    assert_eq!(photo.size(), (40, 40));
    assert!(matches!(encode(Format::Png, &export.with_photo(&photo)), Err(WriteError::Photo(_))));
    let placed = photo.with_projection([[10.0, 0.0, 19.5, 0.0], [0.0, 10.0, 19.5, 0.0], [0.0, 0.0, 1.0, 0.0]]);
    assert_ne!(bytes(Format::Png, &export.with_photo(&placed)), bytes(Format::Png, &export));

    std::fs::write(&path, "GIF89a").unwrap();
    let refusal = Photo::read(&path).unwrap_err().to_string();
    assert!(refusal.ends_with("photo.png: a colour image must be a PNG or JPEG file"), "{refusal}");
}
