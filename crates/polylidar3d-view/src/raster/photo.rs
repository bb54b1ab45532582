//! A colour image to draw surfaces over.

use std::io::Cursor;

use polylidar3d::Cloud;

use crate::Error;
use crate::viewpoint::{View, pinhole_of};

/// The most pixels that an image file may have.
const MAX_PIXELS: usize = 150_000_000;
/// How far the proportions of a photo and its depth image may differ.
const ASPECT_SLACK: f64 = 0.02;

/// A colour image of the scene, for the PNG picture's background.
///
/// It must either be registered to the depth image or organized cloud, at any resolution, or have
/// a [projection](Self::with_projection).
///
/// ```
/// use polylidar3d::{Camera, Cloud, Config, Extractor, Intrinsics};
/// use polylidar3d_view::{Photo, Picture};
///
/// let camera = Camera::new(Intrinsics::new(60.0, 60.0, 31.5, 23.5)?, 1000.0);
/// let wall = Cloud::depth(48, 64, vec![2000; 48 * 64], camera)?;
/// let scene = Extractor::new(Config::default())?.extract(&wall)?;
///
/// let photo = Photo::new(128, 96, vec![[180, 60, 40]; 128 * 96])?;
/// let png = Picture::new(&scene).with_cloud(&wall).with_photo(&photo).with_size(200).png()?;
/// assert_eq!(Photo::decode(&png)?.size(), (200, 150));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Photo {
    width: usize,
    height: usize,
    pixels: Vec<[u8; 3]>,
    projection: Option<[[f64; 4]; 3]>,
}

impl Photo {
    /// An image from its red, green and blue pixels, row after row.
    pub fn new(width: usize, height: usize, pixels: Vec<[u8; 3]>) -> Result<Self, Error> {
        if pixels.is_empty() || width.checked_mul(height) != Some(pixels.len()) {
            return Err(Error::Photo(format!("{} pixels do not fill a {width}x{height} image", pixels.len())));
        }
        Ok(Self { width, height, pixels, projection: None })
    }

    /// Decodes the contents of a PNG or JPEG file.
    pub fn decode(bytes: &[u8]) -> Result<Self, Error> {
        let decoded = match bytes {
            [0x89, b'P', b'N', b'G', ..] => decode_png(bytes),
            [0xFF, 0xD8, ..] => decode_jpeg(bytes),
            _ => Err("a colour image must be a PNG or JPEG file".into()),
        };
        decoded.map_err(|cause| Error::Decoding(cause.to_string()))
    }

    /// Gives the camera's 3×4 matrix, which takes a point of the cloud to (column, row, 1) times its depth.
    #[must_use]
    pub fn with_projection(mut self, matrix: [[f64; 4]; 3]) -> Self {
        self.projection = Some(matrix);
        self
    }

    /// The width and height in pixels.
    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// The view in which the scene falls on this image.
    pub(super) fn view(&self, cloud: Option<&Cloud>, size: usize) -> Result<View, Error> {
        let refuse = |cause: &str| Error::Photo(cause.to_owned());
        if let Some(matrix) = &self.projection {
            let view = View::from_projection(matrix).ok_or_else(|| refuse("its projection matrix is singular"))?;
            return Ok(view.framing_image(self.width, self.height, size));
        }
        let ((rows, columns), view) = cloud
            .and_then(|cloud| cloud.shape().zip(pinhole_of(cloud)))
            .ok_or_else(|| refuse("the input is no camera's image, so a calibration (--calib) is needed"))?;
        let stretch = (self.width as f64 * rows as f64) / (self.height as f64 * columns as f64);
        if (stretch - 1.0).abs() > ASPECT_SLACK {
            let (width, height) = self.size();
            return Err(refuse(&format!(
                "it is {width}x{height}, which is not registered to an input of {columns}x{rows}"
            )));
        }
        Ok(view.framing_image(columns, rows, size))
    }

    /// The colour at shares of the width and the height, interpolated.
    pub(super) fn at(&self, across: f32, down: f32) -> [f32; 3] {
        let neighbours = |share: f32, count: usize| {
            let at = (share * count as f32 - 0.5).max(0.0);
            [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())]
                .map(|(index, weight)| (index.min(count - 1), weight))
        };
        let mut colour = [0.0; 3];
        for (row, of_row) in neighbours(down, self.height) {
            for (column, of_column) in neighbours(across, self.width) {
                for (sum, channel) in colour.iter_mut().zip(self.pixels[row * self.width + column]) {
                    *sum += of_row * of_column * f32::from(channel);
                }
            }
        }
        colour
    }
}

type Decoded<T> = Result<T, Box<dyn std::error::Error>>;

fn decode_png(bytes: &[u8]) -> Decoded<Photo> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let (width, height) = checked_size(reader.info().width, reader.info().height)?;
    let mut samples = vec![0; reader.output_buffer_size().ok_or("the image is too large")?];
    let frame = reader.next_frame(&mut samples)?;
    from_samples(width, height, &samples[..frame.buffer_size()], frame.color_type.samples())
}

fn decode_jpeg(bytes: &[u8]) -> Decoded<Photo> {
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    decoder.read_info()?;
    let info = decoder.info().ok_or("the JPEG file has no image")?;
    let (width, height) = checked_size(info.width.into(), info.height.into())?;
    let channels = match info.pixel_format {
        jpeg_decoder::PixelFormat::L8 => 1,
        jpeg_decoder::PixelFormat::RGB24 => 3,
        _ => return Err("only 8-bit RGB and grey JPEG files are read".into()),
    };
    from_samples(width, height, &decoder.decode()?, channels)
}

fn checked_size(width: u32, height: u32) -> Decoded<(usize, usize)> {
    if u64::from(width) * u64::from(height) > MAX_PIXELS as u64 {
        return Err(format!("{width}x{height} is over the limit of {MAX_PIXELS} pixels").into());
    }
    Ok((width as usize, height as usize))
}

fn from_samples(width: usize, height: usize, samples: &[u8], channels: usize) -> Decoded<Photo> {
    let rgb = |pixel: &[u8]| if channels < 3 { [pixel[0]; 3] } else { [pixel[0], pixel[1], pixel[2]] };
    Ok(Photo::new(width, height, samples.chunks_exact(channels).map(rgb).collect())?)
}
