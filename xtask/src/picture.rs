//! Just enough drawing for the benchmarks' pictures.

use std::collections::BTreeSet;
use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result};

use crate::files;
use crate::metrics::Verdict;
use crate::rng::Rng;

pub type Colour = [u8; 3];

const RED: Colour = [230, 0, 0];
const WHITE: Colour = [255; 3];

pub struct Picture {
    width: usize,
    pixels: Vec<Colour>,
}

impl Picture {
    pub fn black(width: usize, height: usize) -> Self {
        Self { width, pixels: vec![[0; 3]; width * height] }
    }

    pub fn open(path: &Path) -> Result<Self> {
        let context = || format!("cannot decode {}", path.display());
        let mut decoder = png::Decoder::new(Cursor::new(files::read(path)?));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().with_context(context)?;
        let mut bytes = vec![0; reader.output_buffer_size().with_context(context)?];
        let frame = reader.next_frame(&mut bytes).with_context(context)?;
        let pixels = bytes[..frame.buffer_size()].chunks(frame.color_type.samples()).map(|pixel| match *pixel {
            [red, green, blue, ..] => [red, green, blue],
            _ => [pixel[0]; 3],
        });
        Ok(Self { width: frame.width as usize, pixels: pixels.collect() })
    }

    /// One colour a label, black where it is negative, and red stripes on the `marked` ones.
    pub fn labels(width: usize, labels: &[i32], marked: &BTreeSet<i32>) -> Self {
        let pixels = labels.iter().enumerate().map(|(index, label)| match label {
            ..0 => [0; 3],
            _ if marked.contains(label) && (index % width + index / width) % 6 < 3 => RED,
            _ => {
                // Little red, so that the marks stand out.
                let mut rng = Rng::new(*label as u64).fork();
                [150.0, 255.0, 255.0].map(|most| rng.between(50.0, most) as u8)
            }
        });
        Self { width, pixels: pixels.collect() }
    }

    /// The truth with its missed planes marked, beside the result with its spurious ones.
    pub fn comparison(width: usize, truth: &[i32], found: &[i32], verdict: &Verdict) -> Self {
        const GAP: [Colour; 6] = [WHITE; 6];
        let (left, right) =
            (Self::labels(width, truth, &verdict.missed), Self::labels(width, found, &verdict.spurious));
        let rows = left.pixels.chunks(width).zip(right.pixels.chunks(width));
        Self { width: 2 * width + GAP.len(), pixels: rows.flat_map(|(a, b)| [a, &GAP, b].concat()).collect() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// Adds a picture of the same width below.
    pub fn stack(&mut self, below: Self) {
        assert_eq!(self.width, below.width);
        self.pixels.extend(below.pixels);
    }

    /// Colours `size` × `size` pixels, as far as they lie in the picture.
    pub fn dot(&mut self, [x, y]: [f64; 2], size: usize, colour: Colour) {
        if (0.0..self.width as f64).contains(&x) && y >= 0.0 {
            for row in self.pixels.chunks_mut(self.width).skip(y as usize).take(size) {
                row[x as usize..].iter_mut().take(size).for_each(|pixel| *pixel = colour);
            }
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let height = self.pixels.len() / self.width;
        files::write(
            path,
            png(self.width, height, png::ColorType::Rgb, png::BitDepth::Eight, self.pixels.as_flattened())?,
        )
    }
}

pub fn png(width: usize, height: usize, colour: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    // This level is png's own compressor, so the bytes do not depend on which zlib is linked.
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(data)?;
    writer.finish()?;
    Ok(bytes)
}
