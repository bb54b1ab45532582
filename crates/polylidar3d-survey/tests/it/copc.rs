//! COPC is read by its index.

use std::io::Cursor;

use laz::{LasZipCompressor, LazVlrBuilder};
use polylidar3d::Config;
use polylidar3d_survey::Stage;

use crate::field::{CORNER, Points, Site, assert_same, estate, extract};

const HEADER: usize = 375;
const RECORD: usize = 34;

/// The points as COPC, in a cube of 128 m. The root has every tenth, and the rest are in nodes of 16 m, whose entries
/// are on a second page and name a place `shift` nodes east of the true one.
fn copc(site: &Site, points: &Points, shift: i32) -> Vec<u8> {
    let plain = std::fs::read(site.put("all.copc.las", points, None)).unwrap();
    std::fs::remove_file(site.path("tiles/all.copc.las")).unwrap();
    let node = |index: usize| match index % 10 {
        0 => [0; 4],
        _ => [
            3,
            ((points[index][0] - CORNER[0]) / 16.0) as i32 + shift,
            ((points[index][1] - CORNER[1]) / 16.0) as i32,
            0,
        ],
    };
    let mut order = Vec::from_iter(0..points.len());
    order.sort_by_key(|&index| node(index));

    let head = |owner: &str, id: u16, size: usize| {
        [format!("\0\0{owner:\0<16}").as_bytes(), &id.to_le_bytes(), &(size as u16).to_le_bytes(), &[0; 32]].concat()
    };
    let packing = LazVlrBuilder::default().with_point_format(6, 4).unwrap().with_variable_chunk_size().build();
    let mut description = Vec::new();
    packing.write_to(&mut description).unwrap();
    let start = [
        &plain[..HEADER],
        &head("copc", 1, 160),
        &[0; 160],
        &head("laszip encoded", 22204, description.len()),
        &description,
    ];
    let (mut file, records) = (Cursor::new(start.concat()), &plain[plain.len() - RECORD * points.len()..]);
    let data_start = file.get_ref().len();
    file.set_position(data_start as u64);
    let mut packer = LasZipCompressor::new(file, packing).unwrap();
    let entry = |node: [i32; 4], start: usize, bytes: usize, count: i32| {
        [
            node.map(i32::to_le_bytes).as_flattened(),
            &(start as u64).to_le_bytes(),
            &(bytes as i32).to_le_bytes(),
            &count.to_le_bytes(),
        ]
        .concat()
    };
    let (mut page, mut chunk_start) = (Vec::new(), data_start + 8);
    for chunk in order.chunk_by(|&a, &b| node(a) == node(b)) {
        chunk.iter().for_each(|&index| packer.compress_one(&records[RECORD * index..][..RECORD]).unwrap());
        packer.finish_current_chunk().unwrap();
        let end = packer.get().position() as usize;
        page.extend(entry(node(chunk[0]), chunk_start, end - chunk_start, chunk.len() as i32));
        chunk_start = end;
    }
    packer.done().unwrap();

    let mut file = packer.into_inner().into_inner();
    let root = [&page[..32], &entry([1, 0, 0, 0], file.len() + 64, page.len() - 32, -1)].concat();
    let cube = [CORNER[0] + 64.0, CORNER[1] + 64.0, 63.0, 64.0, 1.0].map(f64::to_le_bytes);
    let info = [cube.as_flattened(), &(file.len() as u64).to_le_bytes(), &64_u64.to_le_bytes()].concat();
    file[HEADER + 54..][..info.len()].copy_from_slice(&info);
    file[96..105].copy_from_slice(&[&(data_start as u32).to_le_bytes()[..], &[2, 0, 0, 0, 128 | 6]].concat());
    [&file, &root, &page[32..]].concat()
}

#[test]
fn copc_gives_the_same_surfaces_and_is_not_copied() {
    let (mut site, points) = (Site::new(), estate());
    site.options.labels = true;
    std::fs::write(site.path("tiles/all.copc.laz"), copc(&site, &points, 0)).unwrap();
    let mut survey = site.open().unwrap();
    survey.pending().unwrap().iter().for_each(|task| task.run().unwrap());
    assert_eq!(survey.pending().unwrap()[0].stage(), Stage::Measure);
    let stored: u64 = survey.folder().read_dir().unwrap().map(|file| file.unwrap().metadata().unwrap().len()).sum();
    assert!(stored < 8 * points.len() as u64, "{stored}");

    let outcome = survey.run(|_| {}).unwrap();
    assert!(outcome.blocks() > 2 && outcome.failures().count() == 0);
    assert_same(&outcome.scene().unwrap(), &extract(&points, &Config::default()));
    let cloud = polylidar3d_io::read(site.path("tiles/all.copc.laz"), &Default::default()).unwrap().cloud;
    let labels = site.labels(&outcome);
    let wrong = (0..cloud.len()).filter(|&index| (labels[index] == 0) != (cloud.point(index)[2] < 1.0));
    assert!(wrong.count() < points.len() / 500);
}

#[test]
fn an_index_that_lies_is_a_failure() {
    let site = Site::new();
    std::fs::write(site.path("tiles/all.copc.laz"), copc(&site, &estate(), 1)).unwrap();
    assert!(site.run().failures().any(|(_, cause)| cause.contains("COPC index")));
}
