//! `cargo xtask samples`: makes the small inputs in `datasets/samples`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use polylidar3d_io::recording::{Stamp, Writer};

use crate::rng::Rng;
use crate::sim::{self, SampleRoom};
use crate::{files, picture};

#[derive(clap::Args)]
pub struct Args {
    /// Write nothing, and fail if a sample differs from what would be written.
    #[arg(long)]
    check: bool,
    /// The samples' folder [default: datasets/samples in the repository].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let folder = args.out.clone().unwrap_or_else(|| files::repository().join("datasets/samples"));
    for (name, bytes) in samples()? {
        let path = folder.join(name);
        if args.check {
            ensure!(files::read(&path)? == bytes, "{} is out of date: run `cargo xtask samples`", path.display());
        } else {
            files::write(&path, &bytes)?;
            println!("{}: simulated, {} bytes", path.display(), bytes.len());
        }
    }
    Ok(())
}

fn samples() -> Result<[(&'static str, Vec<u8>); 7]> {
    let room = SampleRoom::default();
    let frame = room.depth_frame(240, 320);
    let depth: Vec<u8> = frame.depth_millimetres().into_iter().flat_map(u16::to_be_bytes).collect();
    let [fx, fy, cx, cy] = sim::intrinsics(frame.rows, frame.cols);
    Ok([
        ("room.pcd", room.scan(168, 200).to_pcd()),
        ("depth.png", picture::png(frame.cols, frame.rows, png::ColorType::Grayscale, png::BitDepth::Sixteen, &depth)?),
        ("depth_intrinsics.txt", format!("{fx} 0 {cx}\n0 {fy} {cy}\n0 0 1\n").into()),
        ("room.obj", obj(&room.faces()).into()),
        ("roofs.las", las(sim::town(12_000))),
        ("points2d.csv", horseshoe().into()),
        ("walk.mcap", walk()?),
    ])
}

/// A ROS 2 recording of a walk around a room: small depth images, their calibration, and tf.
fn walk() -> Result<Vec<u8>> {
    const FRAMES: u32 = 40;
    let (walk, mut errors, mut writer) = (sim::Walk::new(sim::Seeds::Tuning, 0), Rng::new(1), Writer::default());
    for frame in 0..FRAMES {
        let (time, stamp) = (f64::from(frame) / f64::from(FRAMES), Stamp::from_seconds(1e9 + f64::from(frame)));
        let (pose, image) = (walk.pose(time, &mut errors), walk.frame(time, 120, 160));
        let ([x, y, z], [i, j, k, w]) = (pose.translation.vector.into(), pose.rotation.coords.into());
        // Rounded, since the last digits of a sine differ between platforms.
        writer.transform(
            Some(stamp),
            "odom",
            "camera",
            [x, y, z, i, j, k, w].map(|value: f64| (value * 1e6).round() / 1e6),
        );
        let intrinsics = sim::intrinsics(image.rows, image.cols);
        writer.depth("/camera/depth", stamp, "camera", intrinsics, image.cols, &image.depth_millimetres())?;
    }
    Ok(writer.finish())
}

/// Each face is a fan of triangles with vertices of its own, as CAD programs write them.
fn obj(faces: &[Vec<[f64; 3]>]) -> String {
    let (mut text, mut first) = (String::from("# A simulated room, in metres.\n"), 1);
    for face in faces {
        text.extend(face.iter().map(|[x, y, z]| format!("v {x:.4} {y:.4} {z:.4}\n")));
        text.extend((first + 2..first + face.len()).map(|last| format!("f {first} {} {last}\n", last - 1)));
        first += face.len();
    }
    text
}

/// A horseshoe with two round holes.
fn horseshoe() -> String {
    let inside = |[x, y]: [f64; 2]| {
        let in_gap = x > 0.0 && y.abs() < 3.0;
        let in_hole = (x + 3.0).hypot(y.abs() - 6.3) < 1.3;
        (4.0..10.0).contains(&x.hypot(y)) && !in_gap && !in_hole
    };
    let rows = sim::scatter(5000, [-10.0; 2], [10.0; 2], inside).into_iter();
    std::iter::once("x,y\n".to_owned()).chain(rows.map(|[x, y]| format!("{x:.3},{y:.3}\n"))).collect()
}

/// LAS 1.2, point format 0, in millimetres, with the coordinate system as GeoTIFF keys.
fn las((points, classes): (Vec<[f64; 3]>, Vec<u8>)) -> Vec<u8> {
    const HEADER: u16 = 227;
    const RECORD_HEADER: u32 = 54;
    const SCALE: f64 = 0.001;
    const FIRST_OF_ONE_RETURN: u8 = 0b001_001;
    // Two keys: the model is projected, and the projection is WGS 84 / UTM zone 31N.
    let keys = [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32631].map(u16::to_le_bytes).concat();
    let text = |text: &str, length: usize| format!("{text:\0<length$}").into_bytes();
    let count = points.len() as u32;
    let stored: Vec<[i32; 3]> = (points.iter())
        .map(|point| [0, 1, 2].map(|axis| ((point[axis] - sim::TOWN_CORNER[axis]) / SCALE).round() as i32))
        .collect();
    let bounds = [0, 1, 2].map(|axis| {
        let values = || stored.iter().map(|point| point[axis]);
        [values().max(), values().min()].map(|end| f64::from(end.unwrap_or(0)) * SCALE + sim::TOWN_CORNER[axis])
    });

    let mut file = text("LASF", 24);
    file.extend([1, 2]);
    file.extend(text("simulated", 32));
    file.extend(text("cargo xtask samples", 32));
    file.extend([0, 0, HEADER].map(u16::to_le_bytes).concat()); // no date
    file.extend([u32::from(HEADER) + RECORD_HEADER + keys.len() as u32, 1].map(u32::to_le_bytes).concat());
    file.extend([0, 20, 0]); // the point format and its length
    file.extend([count, count, 0, 0, 0, 0].map(u32::to_le_bytes).concat()); // in all, and by return
    file.extend([SCALE; 3].into_iter().chain(sim::TOWN_CORNER).chain(bounds.concat()).flat_map(f64::to_le_bytes));

    file.extend(text("\0\0LASF_Projection", 18));
    file.extend([34735, keys.len() as u16].map(u16::to_le_bytes).concat());
    file.extend(text("GeoTIFF keys", 32));
    file.extend(keys);

    for (point, class) in stored.into_iter().zip(classes) {
        file.extend(point.map(i32::to_le_bytes).concat());
        file.extend([0, 0, FIRST_OF_ONE_RETURN, class, 0, 0, 0, 0]);
    }
    file
}
