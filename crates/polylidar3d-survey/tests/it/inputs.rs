//! Tiles that are damaged, differ, or are no LAS.

use polylidar3d::Config;
use polylidar3d_io::write::parse_crs;
use polylidar3d_survey::{Error, parse_size};

use crate::field::{Points, Site, assert_same, extract, field};

/// Ten metres of level ground, so far east.
fn plot(east: f64) -> Points {
    field([10, 10], |_, _| 0.0).into_iter().map(|[x, y, z]| [x + east, y, z]).collect()
}

#[test]
fn damaged_tiles_are_named_and_the_rest_finish() {
    let mut site = Site::new();
    site.options.labels = true;
    let paths = [0, 1, 2, 3].map(|tile| site.put(&format!("{tile}.laz"), &plot(10.0 * f64::from(tile)), None));
    let mut damaged = [1, 3].map(|tile| std::fs::read(&paths[tile]).unwrap());
    // One is cut off, which its header shows. The other's chunk claims fewer points, which only unpacking does.
    damaged[0].truncate(2000);
    let chunk = u32::from_le_bytes(damaged[1][96..100].try_into().unwrap()) as usize + 8;
    damaged[1][chunk + 34..][..4].fill(0);
    [1, 3].into_iter().zip(damaged).for_each(|(tile, bytes)| std::fs::write(&paths[tile], bytes).unwrap());

    let outcome = site.run();
    assert_eq!(Vec::from_iter(outcome.failures().map(|(path, _)| path)), [&paths[1], &paths[3]]);
    assert_same(&outcome.scene().unwrap(), &extract(&[plot(0.0), plot(20.0)].concat(), &Config::default()));
    let labels = site.labels(&outcome);
    assert!(labels.len() == 3 * 1600 && labels[3200..] == [-1; 1600]);
    outcome.close();

    [0, 2].into_iter().for_each(|tile| std::fs::write(&paths[tile], "").unwrap());
    assert!(matches!(site.open().unwrap().run(|_| {}), Err(Error::NoTile(causes)) if causes.len() == 4));
    assert!(!site.path("result.json.survey").exists());
}

#[test]
fn differing_systems_are_an_error_that_names_both_files() {
    let (mut site, [dutch, french]) = (Site::new(), ["EPSG:28992", "EPSG:2154"].map(|code| parse_crs(code).unwrap()));
    site.put("a.las", &plot(0.0), Some(&dutch));
    site.put("b.las", &plot(10.0), None);
    let outcome = site.run();
    assert!(outcome.count() == 1 && outcome.warnings()[0].contains("b.las names no reference system"));
    outcome.close();

    site.put("c.las", &plot(20.0), Some(&french));
    let message = site.open().unwrap_err().to_string();
    assert!(["a.las is in EPSG:28992", "c.las is in EPSG:2154"].iter().all(|part| message.contains(part)), "{message}");
    site.options.reading.crs = Some(dutch);
    assert_eq!(site.run().count(), 1);
}

#[cfg(feature = "formats")]
#[test]
fn tiles_of_text_are_joined_too() {
    let (site, points) = (Site::new(), field([80, 30], |x, _| 0.1 * x));
    for (tile, half) in points.chunks(points.len() / 2).enumerate() {
        let text: String = half.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")).collect();
        std::fs::write(site.path(&format!("tiles/{tile}.xyz")), text).unwrap();
    }
    let outcome = site.run();
    assert!(outcome.blocks() > 1);
    assert_same(&outcome.scene().unwrap(), &extract(&points, &Config::default()));
}

#[test]
fn strays_and_a_heap_of_copies_do_not_upset_the_plan() {
    let ground = field([60, 40], |_, _| 0.0);
    let site = Site::of(&ground);
    site.put("zeros.las", &vec![[0.0; 3]; 30_000], None);
    site.put("stray.las", &vec![[9e8, -9e8, 1e7]], None);
    site.put("empty.las", &Vec::new(), None);
    assert_same(&site.run().scene().unwrap(), &extract(&ground, &Config::default()));
}

#[test]
fn sizes_need_a_known_unit_and_a_megabyte() {
    assert_eq!(["2G", "2 gb", "2000000000"].map(|text| parse_size(text).unwrap()), [2_000_000_000; 3]);
    assert!(["", "GB", "2", "-1GB", "2 bags", "NaN", "1e30", "2é"].iter().all(|text| parse_size(text).is_err()));
}
