//! XYZ, CSV and PTS as people save them.

use polylidar3d::Kind;
use polylidar3d_io::{Format, ReadOptions, is_readable, read, read_bytes, read_text};
use proptest::prelude::*;

use crate::{assert_refused, load, options, points, seeded, utf16};

const CLEAN: [[f64; 3]; 3] = [[1234.5, -2.25, 3.125], [4.5, 5.75, 0.5], [7.25, 8.5, 9.0]];

#[test]
fn every_spelling_gives_the_clean_files_points() {
    for text in [
        "1234.5 -2.25 3.125\n4.5 5.75 0.5\n7.25 8.5 9",
        "  1234.5\t -2.25  3.125 \r4.5 5.75 .5\r7.25 +8.5 9e0\r",
        "\u{feff}Z, X ,y\r\n3.125, 1234.5, -2.25\r\n\r\n0.5, 4.5, 5.75\r\n,,\r\n9, 7.25, 8.5\r\n\x1a",
        "sep=;\nSurvey 3 of 5\n\nx;y;z\n1.234,5;-2,25;3,125\n4,5;5,75;0,5\n7,25;8,5;9\n",
        "1234,5 \u{2212}2,25 3,125\n4,5 5,75 0,5\n7,25 8,5 9\n",
        "\"1,234.5\",\"(2.25)\",3.125\n4.5,5.75,0.5\n7.25,8.5,9\n",
        "\"1234,5\",\"-2,25\",\"3,125\"\n\"4,5\",\"5,75\",\"0,5\"\n\"7,25\",\"8,5\",9\n",
        "1\u{a0}234,5\t-2,25\t3,125\n4,5\t5,75\t0,5\n7,25\t8,5\t9\n",
        "//Nx,Y,X,Z\n3\n0,-2.25,1234.5,3.125\n0,5.75,4.5,0.5\n0,8.5,7.25,9\n",
        "# x is east and y is north of the gate\n1234.5 -2.25 3.125 # gate\n% next\n4.5 5.75 0.5\n7.25 8.5 9\n",
        "Point,Northing,Easting,Elevation,Note\n,m,m,m,\nA,-2.25,1234.5,3.125,\"a, \"\"b\"\"\"\nB,5.75,4.5,0.5,\nC,8.5,7.25,9,top of kerb\n",
        "Y (m) X (m) Z (m)\n-2.25 1234.5 3.125\n5.75 4.5 0.5\n8.5 7.25 9\n",
        "101 1234.5 -2.25 3.125 iron pin\n102 4.5 5.75 0.5 kerb\n103 7.25 8.5 9\n",
        ",0,1,2\n0,1234.5,-2.25,3.125\n1,4.5,5.75,0.5\n2,7.25,8.5,9.0\n",
        "\"x\" \"y\" \"z\"\n\"1\" 1234.5 -2.25 3.125\n\"2\" 4.5 5.75 0.5\n\"3\" 7.25 8.5 9\n",
        "x|y|z\n-+-+-\n1234.5|-2.25|3.125\nx|y|z\n4.5|5.75|0.5\n7.25|8.5|9\n(3 rows)\n",
        "note,x,y,z\n\"two\nlines\",1234.5,-2.25,3.125\n6\" pipe,4.5,5.75,0.5\n,7.25,8.5,9\nTotal,1246.25,12,12.625\n",
        "i,Points:0,Points:1,Points:2\n5,1234.5,-2.25,3.125,\n5,4.5,5.75,0.5,\n5,7.25,8.5,9,\n",
    ] {
        let loaded = read_bytes(text.as_bytes(), Format::Text, &ReadOptions::default());
        assert_eq!(loaded.map(|loaded| points(&loaded.cloud)).map_err(|e| e.to_string()), Ok(CLEAN.into()), "{text:?}");
    }
}

#[test]
fn what_could_mean_two_things_is_refused_with_its_line() {
    for (text, cause) in [
        ("x,y,z\n1,5,2,25,3,5\n4,5,5,5,6,5\n", "line 2: commas seem to be both"),
        ("1,5,2,05,3,5\n4,5,5,5,6,5\n", "line 1: commas seem to be both"),
        ("0,5;2,5;3,5\n1.234;5,5;6,5\n", "line 2, column 1: \"1.234\" could be a fraction or thousands"),
        ("1 2 3\n4 five 6\n7 8 9\n", "line 2, column 2: \"five\" is not a number"),
        ("1 2 3\nfour 5 6\n7 8 9\n", "line 2, column 1"),
        ("1,oops,3\n4,5,6\n7,8,9\n", "line 1"),
        ("1 2 3 0\n4 6 0\n7 8 9 0\n", "line 2 has 3 values"),
        ("1.5,2.5,3.5\n4.5,5.5,6.5\n7.5,8.", "cut off"),
        ("x,y,z\nabout 1,2,3\n4,5,6\n7,8,9\n", "line 2"),
        ("1,2,3\n#DIV/0!,5,6\n7,8,9\n", "line 2, column 1"),
        ("1,2,3,\"open\n4,5,6,a\n", "line 1 opens a quotation"),
        ("x,y,z\n", "no row of two or more numbers"),
        ("PK\x03\x04\0\0", "not a text file"),
    ] {
        assert_refused(text, Format::Text, &ReadOptions::default(), cause);
    }
}

#[test]
fn a_last_number_that_lost_digits_is_reported() {
    let text = "1.25 2.25 3.25\n".repeat(20);
    assert!(load(text.trim_end(), Format::Text).warnings.is_empty());
    assert!(load(&text[..text.len() - 2], Format::Text).warnings[0].contains("line 20 ends in a short number"));
}

#[test]
fn two_columns_are_2d_and_gaps_keep_their_slot() {
    assert_eq!(load("x, Y\n1,5\n2,6\n", Format::Text).cloud.kind(), Kind::Points2d);
    let cloud = load("1,2,3\n4,,6\n7,8,NA\n1,1,1\n", Format::Text).cloud;
    assert!(cloud.point(1)[1].is_nan() && cloud.point(2)[2].is_nan());
    assert_eq!(cloud.point(3), [1.0; 3]);
}

#[test]
fn a_coordinate_that_no_row_has_is_refused() {
    let options = ReadOptions::default();
    assert_refused("x,y,z\n1,2,\n4,5,\n", Format::Text, &options, "column 3 (z) holds no number");
    assert_refused("z;x;y\n1;NA;3\n4;NA;6\n", Format::Text, &options, "column 2 (x) holds no number");
}

#[test]
fn a_header_gives_units_and_fields() {
    let text = b"x [cm],y [cm],z [m],Plane\n1,2,3,7\n4,5,6,8\n";
    for field in ["plane", "4"] {
        let loaded = read_bytes(text, Format::Text, &options(|o| o.field = Some(field.into()))).unwrap();
        assert_eq!((loaded.cloud.unit(), loaded.cloud.point(1)), (0.01, [4.0, 5.0, 600.0]));
        assert_eq!(loaded.field, Some(vec![7.0, 8.0]));
    }
    assert_refused(text, Format::Text, &options(|o| o.field = Some("rgb".into())), "no field \"rgb\"");
    assert_refused(text, Format::Text, &options(|o| o.classes = vec![6]), "--classes");
}

#[test]
fn pts_has_blocks_that_must_be_whole() {
    let loaded = load("2\n1234.5 -2.25 3.125 -9\n4.5 5.75 0.5 -9\n1\n7.25 8.5 9 -9\n", Format::Pts);
    assert_eq!(points(&loaded.cloud), CLEAN);
    assert_eq!(load("1 2 3\n4 5 6\n", Format::Pts).cloud.len(), 2);
    assert_refused("3\n1.5 2.5 3.5\n4.5 5.5 6.5\n", Format::Pts, &ReadOptions::default(), "2 of the 3 points");
    assert_refused("1\n1 2 3\n4 5 6\n", Format::Pts, &ReadOptions::default(), "more points");
}

#[test]
fn files_are_found_by_extension_and_named_in_errors() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Scan.XYZ");
    std::fs::write(&path, "").unwrap();
    assert!(
        read(&path, &ReadOptions::default())
            .unwrap_err()
            .to_string()
            .ends_with("Scan.XYZ: the file is cut off: it is empty")
    );
    assert!(is_readable(&path) && is_readable("a.copc.laz"));
    assert!(!is_readable("a.jpg") && !is_readable("a_metadata.csv") && !is_readable("csv"));

    let encodings =
        [b"h\xf6he = \x80\r\n".to_vec(), utf16("\u{feff}höhe = €\r", u16::to_be_bytes), "\u{feff}höhe = €\n".into()];
    for bytes in encodings {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read_text(&path).unwrap(), "höhe = €\n");
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn any_dialect_round_trips(
        rows in prop::collection::vec(prop::array::uniform3(-7e6..7e6_f64), 1..20),
        separator in prop::sample::select(vec![",", ", ", ";", "\t", " ", "   ", "|"]),
        ending in prop::sample::select(vec!["\n", "\r\n", "\r", "\n\n"]),
        order in prop::option::of(Just(vec![0, 1, 2]).prop_shuffle()),
        (comma, quoted, titled, encoding) in (any::<bool>(), any::<bool>(), any::<bool>(), 0..4),
    ) {
        let mut lines = Vec::from_iter(titled.then(|| "Export of 12 May, site 4".to_owned()));
        lines.extend(order.iter().map(|order| order.iter().map(|&axis| ["X", "y", "Z"][axis]).collect::<Vec<_>>().join(separator)));
        for row in &rows {
            let cells = order.clone().unwrap_or(vec![0, 1, 2]).into_iter().map(|axis| {
                let mark = if comma && (quoted || !separator.contains(',')) { "," } else { "." };
                format!("{0}{1}{0}", if quoted { "\"" } else { "" }, row[axis].to_string().replace('.', mark))
            });
            lines.push(cells.collect::<Vec<_>>().join(separator));
        }
        let text = lines.join(ending);
        let bytes = match encoding {
            0 => text.into_bytes(),
            1 => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            2 => utf16(&text, u16::to_be_bytes),
            _ => format!("\u{feff}{text}").chars().flat_map(|c| (c as u32).to_le_bytes()).collect(),
        };
        prop_assert_eq!(points(&load(bytes, Format::Text).cloud), rows);
    }
}
